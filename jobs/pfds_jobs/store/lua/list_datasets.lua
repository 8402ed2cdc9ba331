-- An owner's posted data sets before a cursor, newest first: {id, seq, the named fields...} for each.
local owner, before, limit = unpack(ARGV)
local key, rows = P .. 'datasets:' .. owner, {}
local found = redis.call('ZREVRANGEBYSCORE', key, '(' .. before, 0, 'WITHSCORES', 'LIMIT', 0, limit)
for k = 1, #found, 2 do
  table.insert(rows, {found[k], found[k + 1], unpack(redis.call('HMGET', dataset(found[k]), unpack(ARGV, 4)))})
end
return rows
