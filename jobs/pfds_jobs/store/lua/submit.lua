-- Store all that one request makes, or none of it: data sets, jobs, and perhaps their batch.
-- ARGV[1] is the JSON that store/deposit.py writes. Each of its `payloads` was staged, or comes
-- along as the argument `at`. Returns {outcome, the id of the job, batch or data set}.
local plan = cjson.decode(ARGV[1])
local owner, id, kind = plan.owner, plan.id, KINDS[plan.kind]
if kind ~= dataset and exists(kind(id)) then return {'created', id} end -- a second try

local idem = plan.key and P .. 'idem:' .. owner .. ':' .. plan.key
local earlier = idem and redis.call('GET', idem)
if earlier and hidden(owner, earlier, kind) then
  for _, each in ipairs(jobs_in(kind, earlier)) do remove(each, true) end
elseif earlier then
  local same = redis.call('HGET', kind(earlier), 'fingerprint') == plan.fingerprint
  return {same and 'repeated' or 'conflict', earlier}
end
if not plan.fits or not has_room(plan.bytes) then return {'no_room'} end
if #plan.jobs > 0 then
  local list = P .. 'list:' .. owner
  local own = redis.call('ZCARD', list .. ':queued') + redis.call('ZCARD', list .. ':running')
  if redis.call('SCARD', P .. 'active') + #plan.jobs > plan.most then return {'queue_full'} end
  if own + #plan.jobs > plan.most_own then return {'share_full'} end
end
for _, payload in ipairs(plan.payloads) do
  local key = P .. payload.key
  local found = redis.call('HLEN', key) - redis.call('HEXISTS', key, 'users')
  if not payload.at and found ~= payload.chunks then return {'incomplete'} end
end

for _, payload in ipairs(plan.payloads) do
  if payload.at then redis.call('HSETNX', P .. payload.key, 0, ARGV[payload.at]) end
  redis.call('PERSIST', P .. payload.key)
end

local function create(key, fields)
  local flat = {'owner', owner, 'created', now, 'retention', plan.retention}
  for name, value in pairs(fields) do
    table.insert(flat, name)
    table.insert(flat, value)
  end
  redis.call('HSET', key, unpack(flat))
end

for _, each in ipairs(plan.datasets) do
  if not exists(dataset(each.id)) then
    create(dataset(each.id), each.fields)
    for _, file in ipairs(cjson.decode(each.fields.files)) do
      redis.call('HINCRBY', blob(owner, file.digest), 'users', 1)
    end
    redis.call('ZREM', P .. 'gone', tombstone(owner, each.id))
  end
end
if kind == dataset then
  redis.call('HSET', dataset(id), 'posted', 1)
  redis.call('ZADD', P .. 'datasets:' .. owner, redis.call('INCR', P .. 'seq'), id)
  keep_dataset_until(id, now + plan.retention)
end
if kind == batch then create(batch(id), plan.batch) end

for _, each in ipairs(plan.jobs) do
  local seq, fields = redis.call('INCR', P .. 'seq'), each.fields
  fields.seq = seq
  for _, name in ipairs({'dataset', 'based_on'}) do
    -- One that was deleted while this request was read stays deleted.
    if fields[name] and exists(dataset(fields[name])) then
      redis.call('ZADD', dataset(fields[name]) .. ':jobs', seq, each.id)
      redis.call('HINCRBY', dataset(fields[name]), 'active', 1)
    else
      fields[name] = nil
    end
  end
  create(job(each.id), fields)
  if fields.name then redis.call('ZADD', named(owner, fields.name), seq, each.id) end
  if kind == batch then redis.call('ZADD', batch(id) .. ':jobs', seq, each.id) end
  redis.call('ZADD', P .. 'list:' .. owner, seq, each.id)
  redis.call('SADD', P .. 'active', each.id)
  enqueue(each.id)
  count('submitted')
  set_status(each.id, 'queued')
end
if idem then
  redis.call('SET', idem, id)
  redis.call('HSET', kind(id), 'idem', idem, 'fingerprint', plan.fingerprint)
end
wake_workers()
return {'created', id}
