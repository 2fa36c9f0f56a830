/** Mirrors `state/book.ts`. */
export const BOOK = `
local function emptyTally()
  return { expires = 0, pausedUntil = 0, log = {}, logFrom = floor(now) - 1, meters = {}, holders = {} }
end

local function roundUp(time, grain) return ceil(time / grain) * grain end

local function applyReport(state, me, report)
  local counted = me.total
  for _, stamp in ipairs(report.stamps) do
    if stamp[1] > counted + TOLERANCE then record(state, stamp[1] - counted, ceil(now - stamp[2])) end
    counted = max(counted, stamp[1])
    me.total = stamp[1]
  end
  for _, refund in ipairs(report.refunds) do record(state, -refund[1], refund[2]) end
  for _, meter in ipairs(state.meters) do
    if meter.kind == 'spacing' and report.started then
      meter.to = max(meter.to, now - report.started[2] + report.started[1] * meter.ms)
    end
  end
  if report.pauseMs > 0 then state.pausedUntil = max(state.pausedUntil, ceil(now + report.pauseMs)) end
  if report.note then state.note = { text = report.note[1], expires = ceil(now + report.note[2]) } end
  if report.leaves then me.ticket = nil end
  me.serial, me.unstamped, me.unfinished, me.calls = request.serial, report.unstamped, report.unfinished, report.calls
  me.stampBy = roundUp(now + request.stampMs, STAMP_GRAIN_MS)
  me.leaseUntil = roundUp(now + request.leaseMs, ceil(request.leaseMs / POOLS_PER_LEASE))
end

local function dropEmpty(state, but)
  state.holders = filter(state.holders, function(it)
    return it == but or now < it.leaseUntil or it.unstamped > 0 or it.ticket
  end)
end

local function passBy(state, report)
  if #report.rules > 0 or report.pauseMs > 0 or report.note or #state.meters > 0 then return nil end
  return { state = state, report = report, me = emptyHolder(report.holder), checks = {}, line = {}, since = now,
    askAgain = false, isNews = true, isPassedBy = true }
end

local function openBook(state, report, receipt)
  for i = #state.log - 1, 1, -2 do
    if state.log[i] <= ceil(now) then break end
    state.log[i] = ceil(now)
    changed(state, i)
  end
  advanceMeters(state)
  local checks, line = {}, {}
  for _, rule in ipairs(report.rules) do
    local meter = meterFor(state, rule)
    if meter then
      table.insert(checks, { rule = rule, meter = meter, name = rule.id .. '=' .. rule.capacity, used = 0, taken = 0 })
    end
  end

  if state.note and now >= state.note.expires then state.note = nil end
  local isNews = (receipt and receipt.serial or 0) < request.serial
  local me = holderFor(state, report.holder)
  for _, holder in ipairs(state.holders) do
    if holder.ticket and holder.ticket.wake + TURN_MS <= now then holder.ticket = nil end
    stampOverdue(state, holder)
  end
  dropEmpty(state, me)
  me.total = receipt and receipt.total or report.counted
  if isNews and receipt then withdraw(state, receipt) end
  if isNews then applyReport(state, me, report) end
  local read = isNews and report.reading and find(checks, function(it) return it.rule.id == report.reading.rule end)
  local isExplained
  if read then isExplained = applyReading(state, read, report.reading) end

  for _, check in ipairs(checks) do
    restore(state, check.meter, check.rule.restore)
    check.used = usedOf(state, check.rule, check.meter)
  end
  for _, holder in ipairs(state.holders) do
    if holder ~= me and holder.ticket then table.insert(line, holder.ticket) end
  end
  return { state = state, report = report, me = me, checks = checks, line = line, oldTicket = me.ticket, since = now,
    askAgain = not isNews or #checks < #report.rules, isNews = isNews, isExplained = isExplained }
end

local function closeBook(book)
  local state, me, stampBy = book.state, book.me, now + request.stampMs + STAMP_GRAIN_MS
  for _, check in ipairs(book.checks) do
    local meter = check.meter
    meter.expires = ceil(max(meter.expires, meter.debtUntil, stampBy + keepMs(check, stampBy)))
  end
  compactLog(state)
  local expires = max(state.pausedUntil, state.note and state.note.expires or 0)
  for _, meter in ipairs(state.meters) do expires = max(expires, meter.expires) end
  for _, holder in ipairs(state.holders) do expires = max(expires, holder.leaseUntil, holder.stampBy) end
  state.expires = ceil(max(expires, state.expires))
  if book.isNews then
    local keptUntil = ceil(max(me.leaseUntil, now + (me.unstamped > 0 and OPEN_RECEIPT_MS or RECEIPT_MS)))
    book.receipt = { serial = me.serial, total = me.total, unstamped = me.unstamped, unfinished = me.unfinished,
      calls = me.calls, stampBy = me.stampBy, leaseUntil = me.leaseUntil, expires = min(keptUntil, state.expires) }
    deposit(state, me)
  end
  dropEmpty(state)
end
`;
