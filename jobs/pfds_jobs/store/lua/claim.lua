-- Lease the unit that is first in the queue. Returns {unit, whether it has a checkpoint, whether
-- it is to finish early}, or nothing.
local token, lease = unpack(ARGV)
local unit
local holders = redis.call('HGETALL', P .. 'holders')
for k = 2, #holders, 2 do
  if holders[k] == token then unit = holders[k - 1] end
end
adopt_earlier_queue()
unit = unit or first_in_line()
if not unit then return {} end
dequeue(unit)

local id = job_of(unit)
redis.call('HSET', P .. 'holders', unit, token)
redis.call('HSET', P .. 'since', unit, now, unit .. '+', now)
redis.call('ZADD', P .. 'leases', now + lease, unit)
if redis.call('HSETNX', job(id), 'started', now) == 1 then
  observe('wait', now - redis.call('HGET', job(id), 'created'))
  set_status(id, 'running')
end
return {unit, redis.call('EXISTS', job(id) .. ':checkpoint'), redis.call('HEXISTS', job(id), 'finish')}
