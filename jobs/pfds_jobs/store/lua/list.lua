-- An owner's jobs before a cursor that pass a filter, newest first. It looks at a few thousand at
-- most, and returns {the cursor from which to go on or false, {id, seq, the named fields...}...}.
local owner, filter, before, limit = ARGV[1], cjson.decode(ARGV[2]), ARGV[3], tonumber(ARGV[4])
local key = filter.batch and batch(filter.batch) .. ':jobs'
  or filter.dataset and dataset(filter.dataset) .. ':jobs'
  or filter.name and named(owner, filter.name)
  or P .. 'list:' .. owner .. (filter.status and ':' .. filter.status or '')

local function passes(id)
  local actual, status, name, metadata, own_batch =
    unpack(redis.call('HMGET', job(id), 'owner', 'status', 'name', 'metadata', 'batch'))
  if actual ~= owner or (filter.status or status) ~= status or (filter.name or name) ~= name then
    return false
  end
  if filter.dataset and not redis.call('ZSCORE', dataset(filter.dataset) .. ':jobs', id) then
    return false
  end
  if filter.one and own_batch and redis.call('ZRANGE', batch(own_batch) .. ':jobs', -1, -1)[1] ~= id then
    return false
  end
  metadata = next(filter.metadata) and cjson.decode(metadata or '{}')
  for field, value in pairs(filter.metadata) do
    if metadata[field] ~= value then return false end
  end
  return true
end

local jobs, looked = {false}, 0
while looked < 3000 do
  local found = redis.call('ZREVRANGEBYSCORE', key, '(' .. before, 0, 'WITHSCORES', 'LIMIT', 0, limit)
  for k = 1, #found, 2 do
    if passes(found[k]) then
      table.insert(jobs, {found[k], found[k + 1], unpack(redis.call('HMGET', job(found[k]), unpack(ARGV, 5)))})
    end
  end
  if #found < 2 * limit or #jobs > limit then return jobs end
  before, looked = found[#found], looked + limit
end
jobs[1] = before
return jobs
