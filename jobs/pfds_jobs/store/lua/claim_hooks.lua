-- Take up to `most` webhooks that are due: {member, the named fields...} for each. Unless it is
-- reported on, each is due again after `lease`, so a courier that dies loses none.
local most, lease = unpack(ARGV)
local due = {}
for _, id in ipairs(redis.call('ZRANGEBYSCORE', P .. 'hooks', 0, now, 'LIMIT', 0, most)) do
  redis.call('ZADD', P .. 'hooks', now + lease, id)
  table.insert(due, {id, unpack(redis.call('HMGET', hook(id), unpack(ARGV, 3)))})
end
return due
