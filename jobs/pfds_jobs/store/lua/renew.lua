-- Keep a lease. Returns nothing if it is lost, else {busy slots on this machine, its rivals,
-- whether to finish early}.
local unit, token, lease, machine = unpack(ARGV)
if not holds(unit, token) then return {} end
-- Most calls only look, which costs no write to the disk.
local left = redis.call('ZSCORE', P .. 'leases', unit) - now
if left < lease * 2 / 3 then redis.call('ZADD', P .. 'leases', now + lease, unit) end
redis.call('SREM', P .. 'excused', unit)

local busy = 0
for _, holder in ipairs(redis.call('HVALS', P .. 'holders')) do
  if string.sub(holder, 1, #machine) == machine then busy = busy + 1 end
end
return {busy, rivals_of(job_of(unit)), redis.call('HEXISTS', job(job_of(unit)), 'finish')}
