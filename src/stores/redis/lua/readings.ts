/** Mirrors `state/readings.ts`. */
export const READINGS = `
local function applyReading(state, check, reading)
  local meter = check.meter
  local sentAt, resetAt, unstamped = now - reading.sentAgoMs, now + reading.resetMs, 0
  for _, holder in ipairs(state.holders) do unstamped = unstamped + holder.unstamped end
  if meter.kind == 'bucket' then
    local level = reading.used - reading.stampedAgoMs / meter.ms - unstamped
    meter.level = max(meter.level, level)
    return level < meter.level
  end

  local unknown = reading.used - spentAfter(state, sentAt - meter.ms) - unstamped
  if reading.resetMs <= 0 then return unknown <= TOLERANCE end
  if unknown > TOLERANCE then
    meter.debt, meter.debtUntil = max(meter.debt, unknown), max(meter.debtUntil, resetAt)
    return false
  end
  local forgotten = spentAfter(state, now - meter.ms) - spentAfter(state, sentAt - 1) - reading.usedBefore
  if forgotten > TOLERANCE then refundLog(state, forgotten, max(floor(now - meter.ms), state.logFrom) + 1) end
  if reading.used + 1 <= check.rule.capacity then return true end
  local oldest = reachedAt(state, sentAt - meter.ms, TOLERANCE, -huge)
  if oldest + meter.ms > resetAt + RESET_GRAIN_MS and oldest > state.logFrom then
    refundLog(state, 1, oldest)
    addToLog(state, 1, ceil(resetAt - meter.ms))
  end
  return true
end
`;
