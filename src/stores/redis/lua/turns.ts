/** Mirrors `state/turns.ts`. */
export const TURNS = `
local function needOf(check, amount)
  return check.rule.perCall and 1 or check.rule.kind == 'spacing' and amount or min(amount, check.rule.capacity)
end

local function claims(book, check)
  local rule = check.rule
  local waiting = filter(book.line, function(ticket)
    return includes(ticket.rules, check.name)
      and (rule.kind ~= 'spacing' or ticket.wake <= max(now, check.meter.to) + rule.ms)
  end)
  local share = floor(rule.capacity / (#waiting + 1))
  local earlier, heads, all, firstWake = 0, 0, 0, huge
  for _, ticket in ipairs(waiting) do
    local claim = max(needOf(check, ticket.head), min(rule.perCall and ticket.calls or ticket.total, share - (ticket.had or 0)))
    all = all + claim
    if ticket.since < book.since then
      earlier, heads, firstWake = earlier + claim, heads + needOf(check, ticket.head), min(firstWake, ticket.wake)
    end
  end
  return earlier, all, share, heads, firstWake
end

local function heldUntil(book)
  if now < book.state.pausedUntil then return book.state.pausedUntil end
  if book.askAgain then return now end
  local stricter = find(book.line, function(it)
    return it.since < book.since and it.soon ~= ''
      and not find(book.checks, function(check) return check.name == it.soon end)
  end)
  return stricter and max(now, stricter.wake) + SHORTEST_POLL_MS
end

local function fits(book, check, amount)
  local need = needOf(check, amount)
  if need == 0 then return huge end
  local earlier, all, share = claims(book, check)
  if check.rule.kind == 'spacing' then return now >= check.meter.to and earlier == 0 and 1 or 0 end
  local free = check.rule.capacity - check.used
  local left = share - (book.oldTicket and book.oldTicket.had or 0)
  local turn = check.taken == 0 and max(left, need) or left - check.taken
  return max(0, floor((max(free - all, min(free - earlier, turn)) + TOLERANCE) / need))
end

local function turnAt(book, check, need)
  local earlier, _, _, heads, firstWake = claims(book, check)
  if check.rule.kind == 'spacing' then return max(now, check.meter.to) + earlier * check.rule.ms end
  local lack = check.used + need - check.rule.capacity
  local function after(amount) return amount > TOLERANCE and freeAt(book, check, amount) or now end
  local afterThem = max(firstWake, 2 * now - firstWake) + SHORTEST_POLL_MS
  return min(after(lack + earlier), max(after(lack + heads), afterThem), max(after(lack), firstWake + TURN_MS))
end

local function admits(book, amount)
  if heldUntil(book) then return 0 end
  local count = huge
  for _, check in ipairs(book.checks) do count = min(count, fits(book, check, amount)) end
  return count
end

local function take(book, amount, count)
  local me = book.me
  me.unstamped, me.unfinished, me.calls = me.unstamped + amount * count, me.unfinished + amount * count, me.calls + count
  for _, check in ipairs(book.checks) do
    local total = needOf(check, amount) * count
    check.used, check.taken = check.used + total, check.taken + total
    if check.rule.kind == 'spacing' and total > 0 then check.meter.to = now + total * check.rule.ms end
  end
end

local function shareOf(book, ticket)
  local least = huge
  for _, check in ipairs(book.checks) do
    if includes(ticket.rules, check.name) and check.rule.kind ~= 'concurrent' then
      least = min(least, (select(3, claims(book, check))))
    end
  end
  return least < huge and least or 0
end

local function mayFreeEarly(book, amount)
  local isFull = find(book.checks, function(it) return it.used + needOf(it, amount) > it.rule.capacity + TOLERANCE end)
  return find(book.state.holders, function(it) return it ~= book.me and (it.unfinished > 0 or not isFull and it.ticket) end)
end

local function denial(book, amount)
  local at, rules = heldUntil(book), {}
  for _, check in ipairs(book.checks) do
    if fits(book, check, amount) == 0 then
      local turn = turnAt(book, check, needOf(check, amount))
      if not at or turn > at then
        at = turn
        table.insert(rules, check.name)
      else
        table.insert(rules, 1, check.name)
      end
    end
  end
  return at and { at = at, rules = rules }
end
`;
