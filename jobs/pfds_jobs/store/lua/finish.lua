-- Ask for a job's best map so far. Its holders learn of it at their next renewal, and what of it
-- waits for a slot goes ahead of the smallest jobs.
local owner, id = unpack(ARGV)
local reason = hidden(owner, id)
if reason then return reason end
if redis.call('SISMEMBER', P .. 'active', id) == 1 then
  redis.call('HSET', job(id), 'finish', 1)
  for _, unit in ipairs(units_of(id)) do
    if dequeue(unit) then enqueue(unit) end
  end
  announce(id)
end
return {}
