-- Store a chunk of an input or a file ahead of submit.lua. It vanishes unless that takes it in time.
-- Returns 0 if the key is in use already, and so whole.
local name, seconds, number, chunk = unpack(ARGV)
if is_in_use(name) then return 0 end
redis.call('HSET', P .. name, number, chunk)
return redis.call('EXPIRE', P .. name, seconds)
