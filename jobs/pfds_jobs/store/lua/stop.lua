-- Cancel or delete a job. Its holders learn of it at their next renewal.
local owner, id, delete = unpack(ARGV)
local reason = hidden(owner, id)
if reason then return reason end
if redis.call('SISMEMBER', P .. 'active', id) == 1 then finish(id, 'cancelled') end
if delete == '1' then remove(id) end
return {}
