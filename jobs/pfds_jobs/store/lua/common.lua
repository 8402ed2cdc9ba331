-- Put in front of every script but denied.lua; those that write also get the other common files.
-- Each script is one atomic change of state, on Redis's clock, and is safe to run twice. Every key,
-- all under P, which is the namespace and a colon:
--
--   job:ID             hash  format, owner, seq, status, created, started, finished, expires,
--                            options, progress, error, result (JSON), details, idem, fingerprint,
--                            retention, saver and saves (whose checkpoint it has, and their count),
--                            given_options (JSON; absent if an earlier release stored the job),
--                            objects, stress_1, rounds, name, metadata (JSON), finish (if asked to),
--                            progress_at, best (JSON: the best map so far, until the job ends),
--                            webhook, hook_status, hook_attempts, hook_error, hook_at,
--                            size (see common_queue.lua), computing (milliseconds), batch, dataset,
--                            and based_on (the data set that it named, if it has another)
--   job:ID:input       hash  chunk number -> bytes of the submission, until the job ends. If it
--                            has a table of pairs these stay, with "dN" -> a chunk of disparities
--   job:ID:checkpoint  list  chunks of the solver's state, until the job ends
--   job:ID:pieces      hash  task number -> state of a task that was handed out
--   job:ID:open        set   the numbers of the tasks not yet done
--   job:ID:table       bytes four little-endian doubles a row
--   job:ID:frames      bytes the configurations along the trajectory
--   batch:ID           hash  owner, created, finished, expires, retention, name, jobs (JSON), idem,
--                            fingerprint, a count for each status, and a webhook's fields as above
--   batch:ID:jobs      zset  those of its jobs that are still kept, by seq
--   dataset:ID         hash  owner, created, expires, retention, posted (if it was), name, and as
--                            JSON files, given_options and inspection; active (jobs not yet timed)
--   dataset:ID:jobs    zset  the jobs that use it, by seq
--   blob:OWNER:DIGEST  hash  chunk number -> bytes of a file; users -> how many data sets have it
--   datasets:OWNER     zset  an owner's posted data sets, by seq
--   dataset_expiry     zset  all posted data sets, by when they expire
--   lanes              hash  each unit of work that waits -> its lane. A unit is "ID" or "ID/TASK"
--   turns[/PATH]       zset  the queue, which common_queue.lua describes
--   ready              zset  units that an earlier release queued, until they are put in lanes
--   leases             zset  units being worked on, by the end of their lease
--   holders            hash  unit -> the token of the one slot that may write for it
--   since              hash  unit -> when it was claimed; "UNIT+" -> up to when its time is counted
--   losses             hash  unit -> points for the leases lost since its last checkpoint
--   excused            set   units whose lease ran through an outage, so its loss counts for less
--   active             set   jobs that are queued or running
--   list:OWNER[:STATUS] zset an owner's jobs, by seq
--   named:OWNER:HASH   zset  those of one name
--   hooks              zset  "ID" or "batch:ID" of those whose webhook is due, by when to try next
--   hook:MEMBER        hash  what such a webhook needs of a job or batch that has been removed
--   idem:OWNER:KEY     text  the job or batch that an idempotency key made
--   expiry             zset  ended jobs, by when they expire
--   gone               zset  hashes of the owner and id of what has expired, to tell 410 from 404
--   workers            zset  "NAME/SLOTS" of live workers, by when they count as dead
--   counters           hash  for /metrics
--   seq, pulse         text  the last number given out; the time of the last sweep
--   prompts            list  Celery's queue of wake-up messages
--
-- The channel P .. "events" carries the id of each job that changes, and "ID ended", also of batches.

local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local BUCKETS = {0.01, 0.05, 0.25, 1, 5, 30, 120, 600, 3600}

local function job(id) return P .. 'job:' .. id end
local function batch(id) return P .. 'batch:' .. id end
local function dataset(id) return P .. 'dataset:' .. id end
local function blob(owner, digest) return P .. 'blob:' .. owner .. ':' .. digest end
local KINDS = {job = job, batch = batch, dataset = dataset}
local function job_of(unit) return string.match(unit, '^[^/]+') end
local function count(name) redis.call('HINCRBY', P .. 'counters', name, 1) end
local function exists(key) return redis.call('EXISTS', key) == 1 end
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

-- Why this owner cannot see this job, or what `kind` names: 'unknown', 'expired', or nil if they can.
local function hidden(owner, id, kind)
  local actual, expires, active =
    unpack(redis.call('HMGET', (kind or job)(id), 'owner', 'expires', 'active'))
  if actual ~= owner then
    return redis.call('ZSCORE', P .. 'gone', tombstone(owner, id)) and 'expired' or 'unknown'
  end
  if expires and tonumber(expires) <= now and (active or '0') == '0' then return 'expired' end
end

-- Whether the input or the file with this name after P belongs to a job or a data set.
local function is_in_use(name)
  local id = string.match(name, '^job:(.+):input$')
  return id and exists(job(id)) or redis.call('HEXISTS', P .. name, 'users') == 1
end

-- Writing at an offset, not appending, is what keeps a row from ever being doubled.
local function write_trajectory(id, offset, rows, frames)
  if offset == '0' then redis.call('DEL', job(id) .. ':table', job(id) .. ':frames') end
  if rows ~= '' then
    redis.call('SETRANGE', job(id) .. ':table', offset, rows)
    redis.call('SET', job(id) .. ':frames', frames)
  end
end
