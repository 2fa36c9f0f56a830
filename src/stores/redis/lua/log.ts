/** Mirrors `state/log.ts`. */
export const LOG = `
-- By tally: the first place in its log that this request has changed. What lies before it is written back as it was read.
local changedFrom = {}
local function changed(state, index) changedFrom[state] = min(index, changedFrom[state] or huge) end

local function addToLog(state, amount, at)
  local log = state.log
  local i = #log
  while i > 0 and log[i - 1] > at do i = i - 2 end
  if log[i - 1] == at then
    log[i] = log[i] + amount
    changed(state, i)
  else
    table.insert(log, i + 1, at)
    table.insert(log, i + 2, amount)
    changed(state, i + 1)
  end
end

local function refundLog(state, amount, at)
  if at <= state.logFrom then return end
  local log = state.log
  for i = 1, #log, 2 do
    if amount <= 0 then return end
    if log[i] >= at then
      local part = min(amount, log[i + 1])
      log[i + 1], amount = log[i + 1] - part, amount - part
      changed(state, i + 1)
    end
  end
end

local function spentAfter(state, time)
  local log, spent = state.log, 0
  for i = #log - 1, 1, -2 do
    if log[i] <= time then break end
    spent = spent + log[i + 1]
  end
  return spent
end

local function reachedAt(state, time, amount, otherwise)
  local log = state.log
  for i = 1, #log, 2 do
    if log[i] > time then
      amount = amount - log[i + 1]
      if amount <= 0 then return log[i] end
    end
  end
  return otherwise
end

local function compactLog(state)
  local log, meters, kept, n = state.log, state.meters, {}, 0
  if #log <= 2 * MOST_LOG_ENTRIES then return end
  for i = 1, #log, 2 do
    local at, amount, span = log[i], log[i + 1], huge
    for m = 1, #meters do
      local other = meters[m].span
      if other > now - at and other < span then span = other end
    end
    local grain = span / LOG_ENTRIES
    if span == huge and #log - i + 1 > 2 * LOG_ENTRIES then
      state.logFrom = at
    elseif span < huge and n > 0 and floor(kept[n - 1] / grain) == floor(at / grain) then
      kept[n - 1], kept[n] = at, kept[n] + amount
    else
      kept[n + 1], kept[n + 2], n = at, amount, n + 2
    end
  end
  state.log = kept
  changed(state, 1)
end
`;
