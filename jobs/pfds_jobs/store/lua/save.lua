-- Store a job's checkpoint together with its new table rows, then: 'keep' the lease, 'yield' the
-- slot, or 'spread' the tasks that follow the chunks as pairs of number and state.
local id, token, number, next, progress, offset, rows, frames, best, size, chunks = unpack(ARGV, 1, 11)
if not holds(id, token) then return 0 end
-- A save that was given up on can still arrive, after a later one.
local saver, saves = unpack(redis.call('HMGET', job(id), 'saver', 'saves'))
if saver == token and tonumber(saves) > tonumber(number) then return 1 end
redis.call('HSET', job(id), 'saver', token, 'saves', number)
redis.call('UNLINK', job(id) .. ':checkpoint', job(id) .. ':pieces')
for k = 12, 11 + chunks do redis.call('RPUSH', job(id) .. ':checkpoint', ARGV[k]) end
write_trajectory(id, offset, rows, frames)
redis.call('HSET', job(id), 'progress', progress, 'progress_at', now)
if best ~= '' then redis.call('HSET', job(id), 'best', best) end
redis.call('HDEL', P .. 'losses', id)

if tonumber(size) > tonumber(redis.call('HGET', job(id), 'size') or 0) then
  redis.call('HSET', job(id), 'size', size)
end
if next == 'yield' then enqueue(id) end
for k = 12 + chunks, #ARGV, 2 do
  redis.call('HSET', job(id) .. ':pieces', ARGV[k], ARGV[k + 1])
  redis.call('SADD', job(id) .. ':open', ARGV[k])
  enqueue(id .. '/' .. ARGV[k])
end
if next == 'keep' then count_time(id) else release(id) end
wake_workers()
announce(id)
return 1
