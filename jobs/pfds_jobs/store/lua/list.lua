-- An owner's jobs before a cursor, newest first: {id, seq, the named fields...} for each.
local owner, status, name, before, limit = unpack(ARGV)
local key = P .. 'list:' .. owner .. (status ~= '' and ':' .. status or '')
if name ~= '' then key = named(owner, name) end
local jobs, skipped = {}, 0
repeat
  local ids = redis.call('ZREVRANGEBYSCORE', key, '(' .. before, 0, 'LIMIT', skipped, limit)
  for _, id in ipairs(ids) do
    if status == '' or redis.call('HGET', job(id), 'status') == status then
      table.insert(jobs, {id, unpack(redis.call('HMGET', job(id), 'seq', unpack(ARGV, 6)))})
    end
  end
  skipped = skipped + #ids
until #ids < tonumber(limit) or #jobs >= tonumber(limit)
return jobs
