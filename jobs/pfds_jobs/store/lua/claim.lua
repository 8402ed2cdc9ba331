-- Lease the unit that is first in the queue. Returns {unit, whether it has a checkpoint, whether
-- it is to finish early}, or nothing.
local token, lease = unpack(ARGV)
local unit
local holders = redis.call('HGETALL', P .. 'holders')
for k = 2, #holders, 2 do
  if holders[k] == token then unit = holders[k - 1] end
end
unit = unit or redis.call('ZPOPMIN', P .. 'ready')[1]
if not unit then return {} end

local id = job_of(unit)
redis.call('HSET', P .. 'holders', unit, token)
redis.call('ZADD', P .. 'leases', now + lease, unit)
if redis.call('HSETNX', job(id), 'started', now) == 1 then
  observe('wait', now - redis.call('HGET', job(id), 'created'))
  set_status(id, 'running')
end
return {unit, redis.call('EXISTS', job(id) .. ':checkpoint'), redis.call('HEXISTS', job(id), 'finish')}
