/** How many keys a request may delete, beyond two for each of its own reports. */
export const SWEPT_KEYS = 100;

/**
 * Reads and writes keys. Under a `volatile-*` policy Redis evicts any key that has an expiry, so the tally of a long limit
 * gets none. A sorted set, the last of KEYS, says when each such key is due, and later requests delete it.
 */
export const KEYS = `
local dueKey = KEYS[#KEYS]

local function read(key)
  local text = redis.call('GET', key)
  if not text then return nil end
  local isJson, value = pcall(cjson.decode, text)
  if not isJson or type(value) ~= 'table' then error('THROTTLE_DAMAGED') end
  return value, text
end

local function write(key, text, expires)
  redis.call('SET', key, text, 'PX', string.format('%.0f', max(1, min(ceil(expires - now), 1e13))))
end

-- Where an access list allows no sorted set, the key gets an expiry after all.
local function writeTally(key, text, state)
  local isLong = state.pausedUntil > now + SHORT_LIMIT_MS or
    find(state.meters, function(meter) return meter.kind == 'calendar' or meter.span > SHORT_LIMIT_MS end)
  local isListed = isLong and type(redis.pcall('ZADD', dueKey, string.format('%.0f', state.expires), key)) == 'number'
  if isListed then redis.call('SET', key, text) else write(key, text, state.expires) end
end

local function sweep()
  local due = redis.pcall('ZRANGE', dueKey, '-inf', string.format('%.0f', floor(now)), 'BYSCORE', 'LIMIT', 0,
    SWEPT_KEYS + 2 * #request.reports)
  for _, key in ipairs(due) do
    -- A key that has been given an expiry since, as an earlier release does, is due at that.
    if redis.pcall('PTTL', key) == -1 then redis.pcall('DEL', key) end
    redis.pcall('ZREM', dueKey, key)
  end
end
`;
