-- Drop these staged keys, unless they have come into use.
for _, name in ipairs(ARGV) do
  if not is_in_use(name) then redis.call('UNLINK', P .. name) end
end
return 1
