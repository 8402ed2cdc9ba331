-- Store a job's checkpoint together with its new table rows, then: 'keep' the lease, 'yield' the
-- slot, or 'spread' the tasks that follow the chunks as pairs of number and state.
local id, token, number, next, progress, offset, rows, frames, best, chunks = unpack(ARGV, 1, 10)
if not holds(id, token) then return 0 end
-- A save that was given up on can still arrive, after a later one.
local saver, saves = unpack(redis.call('HMGET', job(id), 'saver', 'saves'))
if saver == token and tonumber(saves) > tonumber(number) then return 1 end
redis.call('HSET', job(id), 'saver', token, 'saves', number)
redis.call('UNLINK', job(id) .. ':checkpoint', job(id) .. ':pieces')
for k = 11, 10 + chunks do redis.call('RPUSH', job(id) .. ':checkpoint', ARGV[k]) end
write_trajectory(id, offset, rows, frames)
redis.call('HSET', job(id), 'progress', progress, 'progress_at', now)
if best ~= '' then redis.call('HSET', job(id), 'best', best) end
redis.call('HDEL', P .. 'losses', id)

if next ~= 'keep' then release(id) end
if next == 'yield' then redis.call('ZADD', P .. 'ready', now + REQUEUE_DELAY, id) end
for k = 11 + chunks, #ARGV, 2 do
  redis.call('HSET', job(id) .. ':pieces', ARGV[k], ARGV[k + 1])
  redis.call('SADD', job(id) .. ':open', ARGV[k])
  -- In the order of their numbers, since a stage puts its short tasks last.
  local place = string.format('%d.%03d', now + REQUEUE_DELAY, math.min(tonumber(ARGV[k]), 999))
  redis.call('ZADD', P .. 'ready', place, id .. '/' .. ARGV[k])
end
wake_workers()
announce(id)
return 1
