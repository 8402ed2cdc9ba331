-- End a job as 'succeeded' (outcome is the result) or 'failed' (it is the error).
-- Any further arguments are the chunks of the disparities.
local unit, token, status, outcome, details, progress, offset, rows, frames, stress_1, rounds,
  objects, has_pairs = unpack(ARGV)
if not holds(unit, token) then return 0 end
local id = job_of(unit)
if status == 'succeeded' then
  write_trajectory(id, offset, rows, frames)
  redis.call('HSET', job(id), 'result', outcome, 'details', details, 'progress', progress,
    'stress_1', stress_1, 'rounds', rounds, 'objects', objects)
  for k = 14, #ARGV do redis.call('HSET', job(id) .. ':input', 'd' .. k - 14, ARGV[k]) end
else
  redis.call('HSET', job(id), 'error', outcome)
end
finish(id, status, has_pairs == '1')
return 1
