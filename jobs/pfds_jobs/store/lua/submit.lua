-- Make a job of an input that is already stored, or of a small one that comes along.
-- Returns {outcome, job id}.
local id, owner, key, fingerprint, chunks, most, retention, format, options, given, objects, name,
  metadata, webhook, small = unpack(ARGV)
local input = job(id) .. ':input'
if redis.call('EXISTS', job(id)) == 1 then
  -- A second try, which may have stored the input again.
  redis.call(redis.call('SISMEMBER', P .. 'active', id) == 1 and 'PERSIST' or 'UNLINK', input)
  return {'created', id}
end

local function refuse(outcome, other)
  redis.call('UNLINK', input)
  return {outcome, other or ''}
end

local idem = P .. 'idem:' .. owner .. ':' .. key
local earlier = key ~= '' and redis.call('GET', idem)
if earlier and hidden(owner, earlier) then
  expire(earlier)
elseif earlier then
  local same = redis.call('HGET', job(earlier), 'fingerprint') == fingerprint
  return refuse(same and 'repeated' or 'conflict', earlier)
end
if chunks == '0' or (small and not has_room(#small)) then return refuse('no_room') end
if redis.call('SCARD', P .. 'active') >= tonumber(most) then return refuse('queue_full') end
if small then redis.call('HSET', input, 0, small) end
if redis.call('HLEN', input) ~= tonumber(chunks) then return refuse('incomplete') end

local seq = redis.call('INCR', P .. 'seq')
redis.call('PERSIST', input)
redis.call('HSET', job(id), 'format', format, 'owner', owner, 'seq', seq, 'created', now,
  'retention', retention, 'options', options, 'given_options', given, 'objects', objects)
if name ~= '' then
  redis.call('HSET', job(id), 'name', name)
  redis.call('ZADD', named(owner, name), seq, id)
end
if metadata ~= '{}' then redis.call('HSET', job(id), 'metadata', metadata) end
if webhook ~= '' then redis.call('HSET', job(id), 'webhook', webhook) end
if key ~= '' then
  redis.call('SET', idem, id)
  redis.call('HSET', job(id), 'idem', idem, 'fingerprint', fingerprint)
end
redis.call('ZADD', P .. 'list:' .. owner, seq, id)
redis.call('SADD', P .. 'active', id)
-- The fraction keeps jobs of the same millisecond in order.
redis.call('ZADD', P .. 'ready', string.format('%d.%03d', now, time[2] % 1000), id)
count('submitted')
wake_workers()
set_status(id, 'queued')
return {'created', id}
