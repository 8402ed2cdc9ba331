-- One consistent view of a job, batch or data set: why it is hidden, or a value for each name.
-- A name is one of its fields; or for a job 'frames' or 'table:OFFSET'.
local owner, id, kind = ARGV[1], ARGV[2], KINDS[ARGV[3]]
local reason = hidden(owner, id, kind)
if reason then return reason end
local values = {}
for k = 4, #ARGV do
  local offset = string.match(ARGV[k], '^table:(%d+)$')
  if offset then
    values[k - 3] = redis.call('GETRANGE', job(id) .. ':table', offset, -1)
  elseif ARGV[k] == 'frames' then
    values[k - 3] = redis.call('GET', job(id) .. ':frames')
  else
    values[k - 3] = redis.call('HGET', kind(id), ARGV[k])
  end
end
return values
