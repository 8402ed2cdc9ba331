-- Housekeeping, run every second by every API and worker. Returns {recovered, failed} units.
local lease, worker, failure, former = unpack(ARGV)
local SILENCE, REMEMBERED = 2500, 90 * 86400000
-- Three losses fail a job. One in an outage is rarely its fault, but a job that brings the whole
-- machine down must end too.
local LOSS, EXCUSED_LOSS, FATAL = 4, 1, 12
if former ~= worker then redis.call('ZREM', P .. 'workers', former) end
if worker ~= '' then redis.call('ZADD', P .. 'workers', now + 5000, worker) end
redis.call('ZREMRANGEBYSCORE', P .. 'workers', 0, now)

-- After a silence Redis itself was down, and nobody could renew: every lease starts afresh.
local pulse = tonumber(redis.call('SET', P .. 'pulse', now, 'GET'))
if pulse and now - pulse > SILENCE then
  for _, unit in ipairs(redis.call('ZRANGE', P .. 'leases', 0, -1)) do
    redis.call('ZADD', P .. 'leases', now + lease, unit)
    redis.call('SADD', P .. 'excused', unit)
  end
end

local recovered, failed = {}, {}
for _, unit in ipairs(redis.call('ZRANGEBYSCORE', P .. 'leases', 0, now)) do
  -- An earlier unit of this loop may have failed the whole job.
  if redis.call('HEXISTS', P .. 'holders', unit) == 1 then
    local counted = redis.call('SISMEMBER', P .. 'excused', unit) == 1 and EXCUSED_LOSS or LOSS
    redis.call('HDEL', P .. 'since', unit, unit .. '+') -- nobody knows when its worker stopped
    release(unit)
    if redis.call('HINCRBY', P .. 'losses', unit, counted) >= FATAL then
      redis.call('HSET', job(job_of(unit)), 'error', failure)
      finish(job_of(unit), 'failed')
      table.insert(failed, unit)
    else
      enqueue(unit)
      count('recovered')
      table.insert(recovered, unit)
    end
  end
end

for _, id in ipairs(redis.call('ZRANGEBYSCORE', P .. 'expiry', 0, now, 'LIMIT', 0, 1000)) do
  remove(id, true)
end
for _, id in ipairs(redis.call('ZRANGEBYSCORE', P .. 'dataset_expiry', 0, now, 'LIMIT', 0, 1000)) do
  -- One that a job still uses goes with the last of them, unless that job's end renews it.
  redis.call('ZREM', P .. 'dataset_expiry', id)
  if not exists(dataset(id) .. ':jobs') then remove_dataset(id, true) end
end
adopt_earlier_queue()
redis.call('ZREMRANGEBYSCORE', P .. 'gone', 0, now - REMEMBERED)
wake_workers()
return {recovered, failed}
