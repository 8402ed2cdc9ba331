-- Record attempt `number`. With a fault, the next is due after `delay`, unless the job ended more
-- than `patience` before that. Returns the webhook's status.
local id, number, fault, delay, patience = unpack(ARGV)
local key = hook(id)
if not redis.call('ZSCORE', P .. 'hooks', id) then return 'ended' end
local status, due = fault == '' and 'delivered' or 'pending', now + delay
if fault ~= '' and due > redis.call('HGET', key, 'finished') + patience then status = 'failed' end
redis.call('HSET', key, 'hook_status', status, 'hook_attempts', number, 'hook_error', fault,
  'hook_at', due)
if status == 'pending' then
  redis.call('ZADD', P .. 'hooks', due, id)
else
  redis.call('ZREM', P .. 'hooks', id)
  redis.call('UNLINK', P .. 'hook:' .. id)
  count('hooks:' .. status)
end
return status
