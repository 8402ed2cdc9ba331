-- Store a piece's state, then 'keep' the lease, 'yield' the slot, or be 'done'. The last piece to
-- be done makes the job itself ready, to gather them.
local unit, token, next, state, share = unpack(ARGV)
if not holds(unit, token) then return 0 end
local id, piece = string.match(unit, '^(.+)/(%d+)$')
redis.call('HSET', job(id) .. ':pieces', piece, state)
redis.call('HDEL', P .. 'losses', unit)
if next ~= 'keep' then release(unit) end
if next == 'yield' then redis.call('ZADD', P .. 'ready', now + SECOND_TURN, unit) end
if next == 'done' then
  count('pieces')
  local progress = cjson.decode(redis.call('HGET', job(id), 'progress'))
  progress.fraction = progress.fraction + share
  redis.call('HSET', job(id), 'progress', cjson.encode(progress))
  announce(id)
  redis.call('SREM', job(id) .. ':open', piece)
  if redis.call('EXISTS', job(id) .. ':open') == 0 then
    redis.call('ZADD', P .. 'ready', now + SECOND_TURN, id)
  end
end
prompt()
return 1
