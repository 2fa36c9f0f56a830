import { TOLERANCE } from '../../../limit/ledger.js';
import { SHORT_LIMIT_MS } from '../../link/rules.js';
import { FORMAT } from '../../protocol.js';
import { HEADER_MS } from '../../state/apply.js';
import { OPEN_RECEIPT_MS, RECEIPT_MS, TURN_MS } from '../../state/book.js';
import { FIRST_RECHECK_MS } from '../../state/decide.js';
import { LOG_ENTRIES, MOST_LOG_ENTRIES } from '../../state/log.js';
import { LIKE_RATE, LONGEST_POLL_MS, SHORTEST_POLL_MS } from '../../state/meters.js';
import { POOLS_PER_LEASE, STAMP_GRAIN_MS } from '../../state/pools.js';
import { RESET_GRAIN_MS } from '../../state/readings.js';
import { BOOK } from './book.js';
import { DECIDE } from './decide.js';
import { KEYS, SWEPT_KEYS } from './keys.js';
import { LOG } from './log.js';
import { METERS } from './meters.js';
import { POOLS } from './pools.js';
import { READINGS } from './readings.js';
import { TURNS } from './turns.js';

/** Cut to tenths of a millisecond, which the 14 digits of cjson can hold. */
const REDIS_CLOCK = `(function(time) return time[1] * 1000 + math.floor(time[2] / 100) / 10 end)(redis.call('TIME'))`;

const LISTS = `
local min, max, floor, ceil, huge = math.min, math.max, math.floor, math.ceil, math.huge

local function find(list, test)
  for index, item in ipairs(list) do
    if test(item) then return item, index end
  end
  return nil
end

local function includes(list, wanted)
  return find(list, function(item) return item == wanted end) ~= nil
end

local function filter(list, test)
  local kept = {}
  for _, item in ipairs(list) do
    if test(item) then kept[#kept + 1] = item end
  end
  return kept
end

local function map(list, change)
  local changed = {}
  for index, item in ipairs(list) do changed[index] = change(item, index) end
  return changed
end
`;

/** Mirrors `state/apply.ts`. It writes only at the end, so a failure changes nothing. */
const APPLY = `
-- Writing numbers is most of what a tally costs, so the unchanged start of its log is copied as text.
local function encodeTally(state, stored)
  local log, from = state.log, changedFrom[state] or #state.log + 1
  local _, start = string.find(stored and stored.text or '', '"log":[', 1, true)
  if not start or from <= 1 or stored.length == 0 then return cjson.encode(state) end
  local stop = string.find(stored.text, ']', start, true)
  for _ = from, stored.length do
    repeat stop = stop - 1 until string.byte(stored.text, stop) == 44
  end
  local rest = from > #log and ']' or ',' .. string.sub(cjson.encode({ unpack(log, from) }), 2)
  state.log = nil
  local others = cjson.encode(state)
  state.log = log
  return '{"log":' .. string.sub(stored.text, start, stop - 1) .. rest .. ',' .. string.sub(others, 2)
end

local header = read(KEYS[1]) or { format = FORMAT, born = ceil(now), writes = 0, expires = 0 }
if header.format ~= FORMAT then
  error(type(header.format) == 'number' and header.format > FORMAT and 'THROTTLE_FORMAT ' .. header.format
    or 'THROTTLE_DAMAGED')
end

local tallies, stored = {}, {}
local books = map(request.reports, function(report, index)
  if not tallies[report.key] then
    local state, text = read(KEYS[2 * index])
    if state and now < state.expires then stored[state] = { text = text, length = #state.log } else state = emptyTally() end
    tallies[report.key] = state
  end
  local passed = passBy(tallies[report.key], report)
  if passed then return passed end
  local receipt = read(KEYS[2 * index + 1])
  return openBook(tallies[report.key], report, receipt and now < receipt.expires and receipt or nil)
end)
local decisions = decide(books, request.asks)

header.writes, header.expires = header.writes + 1, max(header.expires, ceil(now) + HEADER_MS)
local texts = map(books, function(book)
  if book.isPassedBy then return false end
  closeBook(book)
  header.expires = max(header.expires, book.state.expires)
  return encodeTally(book.state, stored[book.state])
end)
local reply = cjson.encode({ now = now, header = header, decisions = decisions, tallies = map(books, function(book)
  local used = book.askAgain and {} or map(book.checks, function(check) return check.used end)
  local state = book.state
  local note = state.note and now < state.note.expires and state.note.text or nil
  return { pausedUntil = state.pausedUntil, expires = state.expires, isNew = not stored[state], used = used, note = note,
    isCounted = #state.meters > 0,
    isExplained = book.isExplained }
end) })

write(KEYS[1], cjson.encode(header), header.expires)
for index, book in ipairs(books) do
  if texts[index] then writeTally(KEYS[2 * index], texts[index], book.state) end
  if book.receipt then write(KEYS[2 * index + 1], cjson.encode(book.receipt), book.receipt.expires) end
end
sweep()
return reply
`;

/**
 * The script takes the header's key, those of the tally and the receipt of each report, that of the sorted set, and the request as JSON.
 * In its reply, an empty list is `{}`.
 *
 * @param clock - A Lua expression for the time.
 */
export function luaScript(clock = REDIS_CLOCK): string {
  const constants = {
    FIRST_RECHECK_MS,
    FORMAT,
    HEADER_MS,
    LOG_ENTRIES,
    LIKE_RATE,
    LONGEST_POLL_MS,
    MOST_LOG_ENTRIES,
    OPEN_RECEIPT_MS,
    POOLS_PER_LEASE,
    RECEIPT_MS,
    RESET_GRAIN_MS,
    SHORTEST_POLL_MS,
    SHORT_LIMIT_MS,
    STAMP_GRAIN_MS,
    SWEPT_KEYS,
    TOLERANCE,
    TURN_MS,
  };
  const values = Object.entries({ ...constants, now: clock, request: 'cjson.decode(ARGV[1])' });
  const locals = values.map(([name, value]) => `local ${name} = ${value}\n`);
  return [...locals, LISTS, LOG, METERS, POOLS, READINGS, BOOK, TURNS, DECIDE, KEYS, APPLY].join('');
}
