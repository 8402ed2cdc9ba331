-- How jobs, batches and data sets change their status, end, and are removed.

local function set_status(id, status)
  local owner, seq, old, group = unpack(redis.call('HMGET', job(id), 'owner', 'seq', 'status', 'batch'))
  if old then redis.call('ZREM', P .. 'list:' .. owner .. ':' .. old, id) end
  redis.call('ZADD', P .. 'list:' .. owner .. ':' .. status, seq, id)
  redis.call('HSET', job(id), 'status', status)
  if group then
    if old then redis.call('HINCRBY', batch(group), old, -1) end
    redis.call('HINCRBY', batch(group), status, 1)
  end
  announce(id)
end

local function units_of(id)
  local units = {id}
  for _, task in ipairs(redis.call('SMEMBERS', job(id) .. ':open')) do
    table.insert(units, id .. '/' .. task)
  end
  return units
end

local function drop_work(id, keep_input)
  for _, unit in ipairs(units_of(id)) do
    release(unit)
    dequeue(unit)
    redis.call('HDEL', P .. 'losses', unit)
  end
  redis.call('SREM', P .. 'active', id)
  local key = job(id)
  redis.call('HDEL', key, 'best')
  redis.call('UNLINK', key .. ':checkpoint', key .. ':pieces', key .. ':open')
  if not keep_input then redis.call('UNLINK', key .. ':input') end
end

local function datasets_of(id)
  local found = {}
  for _, each in ipairs(redis.call('HMGET', job(id), 'dataset', 'based_on')) do
    if each then table.insert(found, each) end
  end
  return found
end

local function keep_dataset_until(id, when)
  local posted, expires = unpack(redis.call('HMGET', dataset(id), 'posted', 'expires'))
  when = math.max(when, expires or 0)
  redis.call('HSET', dataset(id), 'expires', when)
  if posted then redis.call('ZADD', P .. 'dataset_expiry', when, id) end
end

local function start_retention(id)
  local expires = now + redis.call('HGET', job(id), 'retention')
  redis.call('HSET', job(id), 'expires', expires)
  redis.call('ZADD', P .. 'expiry', expires, id)
  for _, each in ipairs(datasets_of(id)) do
    redis.call('HINCRBY', dataset(each), 'active', -1)
    keep_dataset_until(each, expires)
  end
end

local function mark_ended(key, member)
  redis.call('HSET', key, 'finished', now)
  if redis.call('HEXISTS', key, 'webhook') == 1 then
    redis.call('HSET', key, 'hook_status', 'pending', 'hook_at', now)
    redis.call('ZADD', P .. 'hooks', now, member)
  end
end

-- A batch's jobs are kept until the last has ended, so that none expires before its batch is done.
local function finish_batch_if_done(id)
  local queued, running, retention = unpack(redis.call('HMGET', batch(id), 'queued', 'running', 'retention'))
  if queued + (running or 0) > 0 then return end
  mark_ended(batch(id), 'batch:' .. id)
  redis.call('HSET', batch(id), 'expires', now + retention)
  for _, each in ipairs(redis.call('ZRANGE', batch(id) .. ':jobs', 0, -1)) do start_retention(each) end
  announce(id .. ' ended')
end

local function finish(id, status, keep_input)
  drop_work(id, keep_input)
  local started, computing, group = unpack(redis.call('HMGET', job(id), 'started', 'computing', 'batch'))
  mark_ended(job(id), id)
  if started then
    observe('run', now - started)
    observe('computing', tonumber(computing or 0))
  end
  count('ended:' .. status)
  set_status(id, status)
  if group then finish_batch_if_done(group) else start_retention(id) end
  announce(id .. ' ended')
end

local function bury(owner, id) redis.call('ZADD', P .. 'gone', now, tombstone(owner, id)) end

-- Its jobs go on without it, since each has its own input.
local function remove_dataset(id, expired)
  local owner, files = unpack(redis.call('HMGET', dataset(id), 'owner', 'files'))
  for _, each in ipairs(redis.call('ZRANGE', dataset(id) .. ':jobs', 0, -1)) do
    redis.call('HDEL', job(each), redis.call('HGET', job(each), 'dataset') == id and 'dataset' or 'based_on')
  end
  for _, file in ipairs(cjson.decode(files)) do
    local key = blob(owner, file.digest)
    if redis.call('HINCRBY', key, 'users', -1) <= 0 then redis.call('UNLINK', key) end
  end
  redis.call('ZREM', P .. 'datasets:' .. owner, id)
  redis.call('ZREM', P .. 'dataset_expiry', id)
  redis.call('UNLINK', dataset(id), dataset(id) .. ':jobs')
  if expired then bury(owner, id) end
end

local function remove_dataset_if_unused(id, expired)
  local is_kept = redis.call('ZSCORE', P .. 'dataset_expiry', id)
  if not (is_kept or exists(dataset(id) .. ':jobs')) then remove_dataset(id, expired) end
end

-- Remove a job's or a batch's own hash, but for what a webhook that is still due needs.
local function remove_record(key, member)
  local idem = redis.call('HGET', key, 'idem')
  if idem then redis.call('DEL', idem) end
  if redis.call('ZSCORE', P .. 'hooks', member) then
    redis.call('HDEL', key, 'result', 'details')
    redis.call('HSET', P .. 'hook:' .. member, unpack(redis.call('HGETALL', key)))
  end
  redis.call('UNLINK', key)
end

local function hook(member)
  local key = string.find(member, ':') and P .. member or job(member)
  return exists(key) and key or P .. 'hook:' .. member
end

local function remove(id, expired)
  local owner, status, name, group, timed =
    unpack(redis.call('HMGET', job(id), 'owner', 'status', 'name', 'batch', 'expires'))
  drop_work(id)
  redis.call('ZREM', P .. 'expiry', id)
  if not owner then return end
  if expired then bury(owner, id) end
  redis.call('ZREM', P .. 'list:' .. owner, id)
  redis.call('ZREM', P .. 'list:' .. owner .. ':' .. status, id)
  if name then redis.call('ZREM', named(owner, name), id) end
  for _, each in ipairs(datasets_of(id)) do
    if not timed then redis.call('HINCRBY', dataset(each), 'active', -1) end
    redis.call('ZREM', dataset(each) .. ':jobs', id)
    remove_dataset_if_unused(each, expired)
  end
  if group then
    redis.call('ZREM', batch(group) .. ':jobs', id)
    if not exists(batch(group) .. ':jobs') then
      remove_record(batch(group), 'batch:' .. group)
      if expired then bury(owner, group) end
    end
  end
  remove_record(job(id), id)
  redis.call('UNLINK', job(id) .. ':table', job(id) .. ':frames')
  announce(id)
end

local function jobs_in(kind, id)
  return kind == batch and redis.call('ZRANGE', batch(id) .. ':jobs', 0, -1) or {id}
end
