-- Store a task's state, then 'keep' the lease, 'yield' the slot, or be 'done'. The last task to
-- be done makes the job itself ready, to gather them.
local unit, token, next, state, share = unpack(ARGV)
if not holds(unit, token) then return 0 end
local id, task = string.match(unit, '^(.+)/(%d+)$')
redis.call('HSET', job(id) .. ':pieces', task, state)
redis.call('HDEL', P .. 'losses', unit)
if next == 'yield' then enqueue(unit) end
if next == 'done' then
  count('pieces')
  local progress = cjson.decode(redis.call('HGET', job(id), 'progress'))
  progress.fraction = progress.fraction + share
  redis.call('HSET', job(id), 'progress', cjson.encode(progress), 'progress_at', now)
  announce(id)
  redis.call('SREM', job(id) .. ':open', task)
  if not exists(job(id) .. ':open') then enqueue(id) end
end
if next == 'keep' then count_time(unit) else release(unit) end
wake_workers()
return 1
