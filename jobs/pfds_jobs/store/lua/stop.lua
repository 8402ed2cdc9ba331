-- Cancel or delete a job, or all of a batch; or delete a data set. Holders learn of it at their
-- next renewal.
local owner, id, kind, delete = ARGV[1], ARGV[2], KINDS[ARGV[3]], ARGV[4] == '1'
local reason = hidden(owner, id, kind)
if reason then return reason end
if kind == dataset then
  remove_dataset(id)
  return {}
end
local ids = jobs_in(kind, id)
for _, each in ipairs(ids) do
  if redis.call('SISMEMBER', P .. 'active', each) == 1 then finish(each, 'cancelled') end
end
for _, each in ipairs(delete and ids or {}) do remove(each) end
return {}
