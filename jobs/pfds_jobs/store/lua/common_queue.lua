-- The queue is a tree. Slots' time is shared equally among owners; within an owner, among its
-- batches and its single jobs together; and within each of those, among sizes of job. A path
-- OWNER/GROUP/SIZE is a lane, whose jobs run to their end in the order of their submission. Only
-- single jobs of the largest size take turns, since they may never end.
--
-- Each inner node is a zset of the children that have work waiting, by the time that they have had.
-- One that joins starts just behind the first, so waiting idle earns nothing.

local ENDLESS = '/single/4'
-- A job that had a slot to itself for an hour must not owe an hour.
local MOST_OWED = 5000

local function lane_of(id)
  local owner, group, size, finishing =
    unpack(redis.call('HMGET', job(id), 'owner', 'batch', 'size', 'finish'))
  return '/' .. owner .. '/' .. (group or 'single') .. '/' .. (finishing and 0 or size or 0)
end

local function node(path) return P .. 'turns' .. path end
local function takes_turns(lane) return string.sub(lane, -#ENDLESS) == ENDLESS end

-- Call `visit` with each node above a lane and its child on the way there, from the bottom up.
local function upwards(lane, visit)
  while lane ~= '' do
    local parent, child = string.match(lane, '^(.*)/([^/]*)$')
    visit(node(parent), child, node(lane))
    lane = parent
  end
end

local function dequeue(unit)
  redis.call('ZREM', P .. 'ready', unit)
  local lane = redis.call('HGET', P .. 'lanes', unit)
  if not lane then return false end
  redis.call('HDEL', P .. 'lanes', unit)
  redis.call('ZREM', node(lane), unit)
  upwards(lane, function(parent, child, own)
    if not exists(own) then redis.call('ZREM', parent, child) end
  end)
  return true
end

local function enqueue(unit)
  local id = job_of(unit)
  local lane = lane_of(id)
  local seq, started, finishing = unpack(redis.call('HMGET', job(id), 'seq', 'started', 'finish'))
  local place = finishing and 0 or started and takes_turns(lane) and now or seq
  -- In the order of their numbers, since a stage puts its short tasks last.
  local task = math.min(tonumber(string.match(unit, '/(%d+)$') or 0), 999)
  redis.call('HSET', P .. 'lanes', unit, lane)
  redis.call('ZADD', node(lane), string.format('%d.%03d', place, task), unit)
  upwards(lane, function(parent, child)
    if redis.call('ZSCORE', parent, child) then return end
    redis.call('ZADD', parent, (redis.call('ZRANGE', parent, 0, 0, 'WITHSCORES')[2] or 0) + 0.5, child)
  end)
end

local function adopt_earlier_queue()
  local units = redis.call('ZPOPMIN', P .. 'ready', 1000)
  for k = 1, #units, 2 do enqueue(units[k]) end
end

local function first_in_line()
  local path = ''
  for _ = 1, 3 do
    local child = redis.call('ZRANGE', node(path), 0, 0)[1]
    if not child then return nil end
    path = path .. '/' .. child
  end
  return redis.call('ZRANGE', node(path), 0, 0)[1]
end

local function waiting_units()
  return redis.call('HLEN', P .. 'lanes') + redis.call('ZCARD', P .. 'ready')
end

-- Who has a claim on this job's slot: 2 if one of them has not started or is finishing, 1 for other
-- work, and 0 for nobody. It looks at no more than some dozens of lanes.
local function rivals_of(id)
  local own, found, left = lane_of(id), 0, 64
  local function visit(path, depth)
    for _, child in ipairs(redis.call('ZRANGE', node(path), 0, 63)) do
      if found == 2 or left == 0 then return end
      if depth < 3 then
        visit(path .. '/' .. child, depth + 1)
      elseif job_of(child) ~= id then
        local started, finishing = unpack(redis.call('HMGET', job(job_of(child)), 'started', 'finish'))
        if path ~= own or takes_turns(own) or finishing then
          found = (finishing or not started) and 2 or 1
        end
        left = left - 1
        return
      end
    end
  end
  visit('', 0)
  return found
end

-- A message in Celery's protocol for each waiting unit that lacks one. Writing it here makes it part
-- of the change that needs it, and works when Redis is too full to take a client's LPUSH.
local function wake_workers()
  local lacking = waiting_units() - redis.call('LLEN', P .. 'prompts')
  for k = 1, math.min(lacking, 64) do
    local id = time[1] .. '-' .. time[2] .. '-' .. k
    redis.call('LPUSH', P .. 'prompts', cjson.encode({
      ['body'] = '[[], {}, null]',
      ['content-type'] = 'application/json',
      ['content-encoding'] = 'utf-8',
      ['headers'] = {lang = 'py', task = 'pfds.work', id = id, ignore_result = true},
      ['properties'] = {
        correlation_id = id,
        delivery_tag = id,
        delivery_info = {exchange = '', routing_key = P .. 'prompts'},
      },
    }))
  end
end

-- Add the time that a held unit has had since this was last called to its job's.
local function count_time(unit)
  local counted = redis.call('HGET', P .. 'since', unit .. '+')
  if not counted then return end
  local spent = math.max(now - counted, 0)
  redis.call('HSET', P .. 'since', unit .. '+', now)
  redis.call('HINCRBY', job(job_of(unit)), 'computing', spent)
  redis.call('HINCRBY', P .. 'counters', 'computing', spent)
end

-- End a lease, and charge its lane. Whatever it leaves to do must be in the queue by then.
local function release(unit)
  local claimed = redis.call('HGET', P .. 'since', unit)
  if claimed then
    count_time(unit)
    local owed = math.min(math.max(now - claimed, 1), MOST_OWED)
    upwards(lane_of(job_of(unit)), function(parent, child)
      redis.call('ZADD', parent, 'XX', 'INCR', owed, child)
    end)
    redis.call('HDEL', P .. 'since', unit, unit .. '+')
  end
  redis.call('ZREM', P .. 'leases', unit)
  redis.call('HDEL', P .. 'holders', unit)
  redis.call('SREM', P .. 'excused', unit)
end
