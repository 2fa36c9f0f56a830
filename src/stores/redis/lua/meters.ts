/** Mirrors `state/meters.ts`. */
export const METERS = `
local function advanceMeters(state)
  state.meters = filter(state.meters, function(it) return now < (it.kind == 'calendar' and it.to or it.expires) end)
  for _, meter in ipairs(state.meters) do
    if meter.debtUntil <= now then meter.debt = 0 end
    if meter.kind == 'bucket' then
      meter.level = max(0, meter.level - max(0, now - meter.from) / meter.ms)
      meter.from = now
    end
  end
end

local function levelOfLike(state, ms)
  local level, gap = huge, LIKE_RATE * ms
  for _, meter in ipairs(state.meters) do
    if string.sub(meter.id, 1, 7) == 'bucket:' and math.abs(meter.ms - ms) < gap then level, gap = meter.level, math.abs(meter.ms - ms) end
  end
  return level
end

local function meterFor(state, rule)
  local kind, ms = rule.kind, rule.ms
  local span = kind == 'window' and ms or kind == 'bucket' and ms * rule.capacity or 0
  local meter = find(state.meters, function(known) return known.id == rule.id end)
  if not meter then
    meter = { id = rule.id, kind = kind, ms = ms, span = span, level = 0, from = now, to = 0, debt = 0, debtUntil = 0,
      expires = 0 }
    if kind == 'bucket' then meter.level = min(rule.capacity, spentAfter(state, now - span), levelOfLike(state, ms)) end
    if kind == 'calendar' then
      local to, index = find(rule.bounds, function(bound) return bound > now end)
      if not to or index == 1 then return nil end
      meter.from, meter.to = rule.bounds[index - 1], to
      meter.level = spentAfter(state, meter.from - 1)
      for _, other in ipairs(state.meters) do
        if other.kind == kind and other.from >= meter.from then meter.level = max(meter.level, other.level) end
      end
    end
    table.insert(state.meters, meter)
  end
  meter.span = max(meter.span, span)
  return meter
end

local function record(state, amount, at, refilledMs)
  if amount > 0 then addToLog(state, amount, at) else refundLog(state, -amount, at) end
  for _, meter in ipairs(state.meters) do
    if meter.kind == 'bucket' and at > now - meter.span or meter.kind == 'calendar' and at >= meter.from then
      local regained = meter.kind == 'bucket' and min(math.abs(amount), (refilledMs or 0) / meter.ms) or 0
      meter.level = max(0, meter.level + amount + regained)
    end
  end
end

local function stampedUse(state, meter)
  return meter.kind == 'window' and spentAfter(state, now - meter.ms) or meter.level
end

local function restore(state, meter, lost)
  if not lost or lost['until'] <= now then return end
  if meter.kind == 'bucket' then
    meter.level = max(meter.level, (lost['until'] - now) / meter.ms)
  else
    local known = max(0, stampedUse(state, meter) - spentAfter(state, lost.at))
    meter.debt = max(meter.debt, lost.level - known)
    meter.debtUntil = max(meter.debtUntil, lost['until'])
  end
end

local function usedOf(state, rule, meter)
  local used = meter.debt + stampedUse(state, meter)
  for _, holder in ipairs(state.holders) do
    if rule.kind ~= 'concurrent' then
      used = used + holder.unstamped
    elseif now < holder.leaseUntil then
      used = used + (rule.perCall and holder.calls or holder.unfinished)
    end
  end
  return used
end

local function freeAt(book, check, lack)
  local rule, meter = check.rule, check.meter
  local at = now + min(LONGEST_POLL_MS, max(SHORTEST_POLL_MS, (now - book.since) / 4))
  if rule.kind == 'window' then at = reachedAt(book.state, now - rule.ms, lack - TOLERANCE, now) + rule.ms end
  if rule.kind == 'bucket' then at = now + lack * rule.ms end
  if rule.kind == 'calendar' then at = meter.to end
  return meter.debt > 0 and min(at, meter.debtUntil) or at
end

local function keepMs(check, stampBy)
  local rule, meter = check.rule, check.meter
  if rule.kind == 'bucket' then return max(meter.span, meter.level * rule.ms) end
  if rule.kind == 'calendar' and stampBy >= meter.to then return rule.ms end
  return max(meter.span, meter.to - stampBy)
end
`;
