-- Store a job's checkpoint together with its new table rows, then: 'keep' the lease, 'yield' the
-- slot, or 'spread' the pieces that follow the chunks as pairs of number and state.
local id, token, next, progress, offset, rows, frames, chunks = unpack(ARGV, 1, 8)
if not holds(id, token) then return 0 end
redis.call('UNLINK', job(id) .. ':checkpoint', job(id) .. ':pieces')
for k = 9, 8 + chunks do redis.call('RPUSH', job(id) .. ':checkpoint', ARGV[k]) end
write_trail(id, offset, rows, frames)
redis.call('HSET', job(id), 'progress', progress)
redis.call('HDEL', P .. 'losses', id)

if next ~= 'keep' then release(id) end
if next == 'yield' then redis.call('ZADD', P .. 'ready', now + SECOND_TURN, id) end
for k = 9 + chunks, #ARGV, 2 do
  redis.call('HSET', job(id) .. ':pieces', ARGV[k], ARGV[k + 1])
  redis.call('SADD', job(id) .. ':open', ARGV[k])
  redis.call('ZADD', P .. 'ready', now + SECOND_TURN, id .. '/' .. ARGV[k])
end
announce(id)
return 1
