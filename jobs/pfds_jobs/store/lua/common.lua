-- Put in front of every script but denied.lua. Each is one atomic change of state, on Redis's
-- clock, and is safe to run twice. Every key, all under P, which is the namespace and a colon:
--
--   job:ID             hash  format, owner, seq, status, created, started, finished, expires,
--                            options, progress, error, result (JSON), details, idem, fingerprint,
--                            retention, saver and saves (whose checkpoint it has, and their count),
--                            given_options (JSON; absent if an earlier release stored the job),
--                            objects, stress_1, rounds, name, metadata (JSON), finish (if asked to),
--                            progress_at, best (JSON: the best map so far, until the job ends),
--                            webhook, hook_status, hook_attempts, hook_error, hook_at
--   job:ID:input       hash  chunk number -> bytes of the submission, until the job ends. If it
--                            has a table of pairs these stay, with "dN" -> a chunk of disparities
--   job:ID:checkpoint  list  chunks of the solver's state, until the job ends
--   job:ID:pieces      hash  task number -> state of a task that was handed out
--   job:ID:open        set   the numbers of the tasks not yet done
--   job:ID:table       bytes four little-endian doubles a row
--   job:ID:frames      bytes the configurations along the trajectory
--   ready              zset  units of work in the order of their claim to a slot. A unit is "ID" or "ID/TASK"
--   leases             zset  units being worked on, by the end of their lease
--   holders            hash  unit -> the token of the one slot that may write for it
--   losses             hash  unit -> points for the leases lost since its last checkpoint
--   excused            set   units whose lease ran through an outage, so its loss counts for less
--   active             set   jobs that are queued or running
--   list:OWNER[:STATUS] zset an owner's jobs, by seq
--   named:OWNER:HASH   zset  those of one name
--   hooks              zset  ended jobs whose webhook is due, by when to try next
--   hook:ID            hash  what such a webhook needs of a job that has been removed
--   idem:OWNER:KEY     text  the job that an idempotency key made
--   expiry             zset  ended jobs, by when they expire
--   gone               zset  hashes of the owner and id of expired jobs, to tell 410 from 404
--   workers            zset  "NAME/SLOTS" of live workers, by when they count as dead
--   counters           hash  for /metrics
--   seq, pulse         text  the last job's number; the time of the last sweep
--   prompts            list  Celery's queue of wake-up messages
--
-- The channel P .. "events" carries the id of each job that changes, and "ID ended".

local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
-- Work that has had a time slice queues behind new jobs for this long, so it is delayed but not starved.
local REQUEUE_DELAY = 30000
local BUCKETS = {0.01, 0.05, 0.25, 1, 5, 30, 120, 600, 3600}

local function job(id) return P .. 'job:' .. id end
local function job_of(unit) return string.match(unit, '^[^/]+') end
local function count(name) redis.call('HINCRBY', P .. 'counters', name, 1) end
-- Waiting requests also look for themselves, so a refusal here must not cut a change short.
local function announce(id) redis.pcall('PUBLISH', P .. 'events', id) end
local function tombstone(owner, id) return redis.sha1hex(owner .. '/' .. id) end
local function named(owner, name) return P .. 'named:' .. owner .. ':' .. redis.sha1hex(name) end
local function holds(unit, token) return redis.call('HGET', P .. 'holders', unit) == token end

-- New jobs may fill most of the memory; the rest is for the accepted ones to finish in.
local function has_room(bytes)
  local known, allowed = pcall(redis.acl_check_cmd, 'INFO', 'memory')
  if not (known and allowed) then return true end -- below_limit.lua has decided
  local memory = redis.call('INFO', 'memory')
  local most = tonumber(string.match(memory, '\nmaxmemory:(%d+)') or 0)
  return most == 0 or string.match(memory, 'used_memory:(%d+)') + bytes < 0.85 * most
end

local function observe(name, milliseconds)
  local seconds, bucket = math.max(milliseconds, 0) / 1000, '+Inf'
  for k = #BUCKETS, 1, -1 do
    if seconds <= BUCKETS[k] then bucket = BUCKETS[k] end
  end
  count(name .. ':' .. bucket)
  redis.call('HINCRBYFLOAT', P .. 'counters', name .. ':sum', seconds)
end

-- A message in Celery's protocol for each ready unit that lacks one. Writing it here makes it part
-- of the change that needs it, and works when Redis is too full to take a client's LPUSH.
local function wake_workers()
  local lacking = redis.call('ZCARD', P .. 'ready') - redis.call('LLEN', P .. 'prompts')
  for k = 1, math.min(lacking, 64) do
    local id = time[1] .. '-' .. time[2] .. '-' .. k
    redis.call('LPUSH', P .. 'prompts', cjson.encode({
      ['body'] = '[[], {}, null]',
      ['content-type'] = 'application/json',
      ['content-encoding'] = 'utf-8',
      ['headers'] = {lang = 'py', task = 'pfds.work', id = id, ignore_result = true},
      ['properties'] = {
        correlation_id = id,
        delivery_tag = id,
        delivery_info = {exchange = '', routing_key = P .. 'prompts'},
      },
    }))
  end
end

local function set_status(id, status)
  local owner, seq, old = unpack(redis.call('HMGET', job(id), 'owner', 'seq', 'status'))
  if old then redis.call('ZREM', P .. 'list:' .. owner .. ':' .. old, id) end
  redis.call('ZADD', P .. 'list:' .. owner .. ':' .. status, seq, id)
  redis.call('HSET', job(id), 'status', status)
  announce(id)
end

local function release(unit)
  redis.call('ZREM', P .. 'leases', unit)
  redis.call('HDEL', P .. 'holders', unit)
  redis.call('SREM', P .. 'excused', unit)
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
    redis.call('ZREM', P .. 'ready', unit)
    redis.call('HDEL', P .. 'losses', unit)
  end
  redis.call('SREM', P .. 'active', id)
  local key = job(id)
  redis.call('HDEL', key, 'best')
  redis.call('UNLINK', key .. ':checkpoint', key .. ':pieces', key .. ':open')
  if not keep_input then redis.call('UNLINK', key .. ':input') end
end

local function finish(id, status, keep_input)
  local started, retention, webhook =
    unpack(redis.call('HMGET', job(id), 'started', 'retention', 'webhook'))
  drop_work(id, keep_input)
  if webhook then
    redis.call('HSET', job(id), 'hook_status', 'pending', 'hook_at', now)
    redis.call('ZADD', P .. 'hooks', now, id)
  end
  redis.call('HSET', job(id), 'finished', now, 'expires', now + retention)
  redis.call('ZADD', P .. 'expiry', now + retention, id)
  if started then observe('run', now - started) end
  count('ended:' .. status)
  set_status(id, status)
  announce(id .. ' ended')
end

local function remove(id)
  local owner, status, idem, name =
    unpack(redis.call('HMGET', job(id), 'owner', 'status', 'idem', 'name'))
  drop_work(id)
  redis.call('ZREM', P .. 'expiry', id)
  if not owner then return end
  redis.call('ZREM', P .. 'list:' .. owner, id)
  redis.call('ZREM', P .. 'list:' .. owner .. ':' .. status, id)
  if idem then redis.call('DEL', idem) end
  if name then redis.call('ZREM', named(owner, name), id) end
  if redis.call('ZSCORE', P .. 'hooks', id) then
    redis.call('HDEL', job(id), 'result', 'details')
    redis.call('HSET', P .. 'hook:' .. id, unpack(redis.call('HGETALL', job(id))))
  end
  redis.call('UNLINK', job(id), job(id) .. ':table', job(id) .. ':frames')
  announce(id)
end

local function hook(id)
  return redis.call('EXISTS', job(id)) == 1 and job(id) or P .. 'hook:' .. id
end

local function expire(id)
  local owner = redis.call('HGET', job(id), 'owner')
  if owner then redis.call('ZADD', P .. 'gone', now, tombstone(owner, id)) end
  remove(id)
end

-- Why this owner cannot see this job: 'unknown', 'expired', or nil if they can.
local function hidden(owner, id)
  local actual, expires = unpack(redis.call('HMGET', job(id), 'owner', 'expires'))
  if actual ~= owner then
    return redis.call('ZSCORE', P .. 'gone', tombstone(owner, id)) and 'expired' or 'unknown'
  end
  if expires and tonumber(expires) <= now then return 'expired' end
end

-- Writing at an offset, not appending, is what keeps a row from ever being doubled.
local function write_trajectory(id, offset, rows, frames)
  if offset == '0' then redis.call('DEL', job(id) .. ':table', job(id) .. ':frames') end
  if rows ~= '' then
    redis.call('SETRANGE', job(id) .. ':table', offset, rows)
    redis.call('SET', job(id) .. ':frames', frames)
  end
end
