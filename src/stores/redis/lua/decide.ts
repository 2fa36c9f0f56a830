/** Mirrors `state/decide.ts`. */
export const DECIDE = `
local function addToTicket(book, amount, count)
  local ticket = book.me.ticket
  if ticket and not book.askAgain then ticket.total, ticket.calls = ticket.total + amount * count, ticket.calls + count end
end

local function refuse(charges, ask, count, since)
  for _, it in ipairs(charges) do
    it.book.since = since
    it.held = denial(it.book, it.amount)
  end
  local byScope = find(charges, function(it) return it.held and not it.book.report.root end)
  local places = filter(charges, function(it) return not (byScope and it.book.report.root) end)

  local blocker, readyAt = -1, -huge
  for _, it in ipairs(places) do
    if it.held and it.held.at > readyAt then blocker, readyAt = it.index, it.held.at end
  end
  if blocker < 0 then blocker, readyAt = charges[1].index, now end
  local isUnsure = find(places, function(it) return it.held and mayFreeEarly(it.book, it.amount) end)
  local askAt = min(readyAt, now + request.leaseMs, isUnsure and now + max(FIRST_RECHECK_MS, now - since) or huge)

  for _, it in ipairs(places) do
    local book, held, rules = it.book, it.held and it.held.rules or {}, {}
    local kept = book.oldTicket and book.oldTicket.since == since and book.oldTicket or {}
    for _, names in ipairs({ kept.rules or {}, held }) do
      for _, name in ipairs(names) do
        if not includes(rules, name) then table.insert(rules, name) end
      end
    end
    if #rules > 0 and not book.askAgain and not book.me.ticket then
      book.me.ticket = { since = since, wake = askAt, head = it.amount, total = it.amount * count, calls = count,
        rules = rules, soon = readyAt <= now + request.leaseMs and held[#held] or '', had = kept.had, yields = ask.yields or nil }
    end
  end
  return blocker, readyAt, askAt
end

local function goOnWithTurn(it, ask)
  local book, old, behind = it.book, it.book.oldTicket, ask.behind or 0
  if not old or behind == 0 or book.askAgain or book.me.ticket then return end
  local had = (old.had or 0) + it.amount * ask.count
  if had < shareOf(book, old) then
    book.me.ticket = { since = old.since, wake = old.wake, head = old.head, total = it.amount * behind, calls = behind,
      rules = old.rules, soon = '', had = had, yields = old.yields }
  end
end

local function decide(books, asks)
  for _, ask in ipairs(asks) do
    for _, charge in ipairs(ask.charges) do
      local book = books[charge[1] + 1]
      if not book.askAgain then book.me.ticket = nil end
    end
  end
  local heldGates = {}
  return map(asks, function(ask)
    local charges = map(ask.charges, function(it) return { book = books[it[1] + 1], index = it[1], amount = it[2] } end)
    if find(charges, function(it) return heldGates[it.book.report.holder] end) then
      for _, it in ipairs(charges) do addToTicket(it.book, it.amount, ask.count) end
      return { granted = 0 }
    end

    local turn = find(charges, function(it) return it.book.oldTicket and it.book.oldTicket.had end)
    local waitsSince = turn and turn.book.oldTicket.since or ask.since or now
    local granted = ask.count
    for _, it in ipairs(charges) do
      if ask.yields == false then it.book.line = filter(it.book.line, function(ticket) return not ticket.yields end) end
      it.book.since = min(it.book.since, waitsSince)
      granted = min(granted, admits(it.book, it.amount))
    end
    for _, it in ipairs(charges) do take(it.book, it.amount, granted) end
    if granted == ask.count then
      for _, it in ipairs(charges) do goOnWithTurn(it, ask) end
      return { granted = granted }
    end

    local left = ask.count - granted + (ask.behind or 0)
    local blocker, readyAt, askAt = refuse(charges, ask, left, granted > 0 and now or waitsSince)
    heldGates[books[blocker + 1].report.holder] = true
    return { granted = granted, blocker = blocker, readyAt = readyAt, askAt = askAt }
  end)
end
`;
