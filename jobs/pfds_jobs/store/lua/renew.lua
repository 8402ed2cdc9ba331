-- Keep a lease. Returns nothing if it is lost, else {busy slots on this machine, who waits,
-- whether to finish early}. Of those who wait, 2 is a job that has not started, 1 is other work, and 0 is nobody.
local unit, token, lease, machine = unpack(ARGV)
if not holds(unit, token) then return {} end
-- Most calls only look, which costs no write to the disk.
local left = redis.call('ZSCORE', P .. 'leases', unit) - now
if left < lease * 2 / 3 then redis.call('ZADD', P .. 'leases', now + lease, unit) end
redis.call('SREM', P .. 'excused', unit)

local busy, waiting = 0, 0
for _, holder in ipairs(redis.call('HVALS', P .. 'holders')) do
  if string.sub(holder, 1, #machine) == machine then busy = busy + 1 end
end
for _, other in ipairs(redis.call('ZRANGE', P .. 'ready', 0, 63)) do
  if job_of(other) ~= job_of(unit) then
    waiting = redis.call('HEXISTS', job(job_of(other)), 'started') == 1 and 1 or 2
    break
  end
end
return {busy, waiting, redis.call('HEXISTS', job(job_of(unit)), 'finish')}
