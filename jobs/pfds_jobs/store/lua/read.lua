-- One consistent view of a job: why it is hidden, or a value for each name. A name is a field of
-- the job, 'frames', or 'table:OFFSET'.
local owner, id = ARGV[1], ARGV[2]
local reason = hidden(owner, id)
if reason then return reason end
local values = {}
for k = 3, #ARGV do
  local offset = string.match(ARGV[k], '^table:(%d+)$')
  if offset then
    values[k - 2] = redis.call('GETRANGE', job(id) .. ':table', offset, -1)
  elseif ARGV[k] == 'frames' then
    values[k - 2] = redis.call('GET', job(id) .. ':frames')
  else
    values[k - 2] = redis.call('HGET', job(id), ARGV[k])
  end
end
return values
