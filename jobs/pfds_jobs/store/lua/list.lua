-- An owner's jobs before a cursor, newest first: {id, seq, the named fields...} for each.
local owner, status, before, limit = unpack(ARGV)
local key = P .. 'list:' .. owner .. (status ~= '' and ':' .. status or '')
local jobs = {}
for _, id in ipairs(redis.call('ZREVRANGEBYSCORE', key, '(' .. before, 0, 'LIMIT', 0, limit)) do
  table.insert(jobs, {id, unpack(redis.call('HMGET', job(id), 'seq', unpack(ARGV, 5)))})
end
return jobs
