import { TOLERANCE } from '../../limit/ledger.js';
import { TURN_MS } from './book.js';
import { SHORTEST_POLL_MS, freeAt } from './meters.js';
import type { Book, Check, Ticket } from './types.js';

interface Claims {
  /** What those ahead in the line may take, what their first calls need, and when the first of them asks again. */
  readonly earlier: number;
  readonly heads: number;
  readonly firstWake: number;
  readonly all: number;
  readonly share: number;
}

/** How many calls of an amount a tally lets through now. */
export function admits(book: Book, amount: number): number {
  if (heldUntil(book) !== undefined) return 0;
  return Math.min(...book.checks.map((check) => fits(book, check, amount)));
}

export function take({ me, checks, now }: Book, amount: number, count: number): void {
  me.unstamped += amount * count;
  me.unfinished += amount * count;
  me.calls += count;
  for (const check of checks) {
    const total = needOf(check, amount) * count;
    check.used += total;
    check.taken += total;
    if (check.rule.kind === 'spacing' && total > 0) check.meter.to = now + total * check.rule.ms;
  }
}

/** Until when, and by which rules, a call is held. The last of them holds it longest. */
export function denial(book: Book, amount: number): { at: number; rules: string[] } | undefined {
  let at = heldUntil(book);
  const rules: string[] = [];
  for (const check of book.checks) {
    if (fits(book, check, amount) > 0) continue;
    const turn = turnAt(book, check, needOf(check, amount));
    if (at === undefined || turn > at) {
      at = turn;
      rules.push(check.name);
    } else rules.unshift(check.name);
  }
  return at === undefined ? undefined : { at, rules };
}

/** An equal share of the tightest rate that the ticket has waited for. Places in flight come free one by one, and have none. */
export function shareOf(book: Book, { rules }: Ticket): number {
  const rates = book.checks.filter(({ name, rule }) => rules.includes(name) && rule.kind !== 'concurrent');
  return rates.length > 0 ? Math.min(...rates.map((check) => claims(book, check).share)) : 0;
}

/** Whether another throttle could make room by cancelling a call, correcting a cost or leaving the line. */
export function mayFreeEarly({ state, me, checks }: Book, amount: number): boolean {
  const hasRoom = checks.every((check) => check.used + needOf(check, amount) <= check.rule.capacity + TOLERANCE);
  return state.holders.some((it) => it !== me && (it.unfinished > 0 || (hasRoom && it.ticket !== undefined)));
}

function heldUntil({ state, now, askAgain, line, since, checks }: Book): number | undefined {
  if (now < state.pausedUntil) return state.pausedUntil;
  if (askAgain) return now;
  // A throttle with a stricter limit would never find room under it while others go on.
  const stricter = line.find((it) => it.since < since && it.soon && !checks.some(({ name }) => name === it.soon));
  return stricter && Math.max(now, stricter.wake) + SHORTEST_POLL_MS;
}

/** A throttle may take its share of what earlier ones leave, and beyond that what nobody waits for. */
function fits(book: Book, check: Check, amount: number): number {
  const need = needOf(check, amount);
  if (need === 0) return Infinity;
  const { earlier, all, share } = claims(book, check);
  if (check.rule.kind === 'spacing') return book.now >= check.meter.to && earlier === 0 ? 1 : 0;
  const free = check.rule.capacity - check.used;
  const left = share - (book.oldTicket?.had ?? 0);
  const turn = check.taken === 0 ? Math.max(left, need) : left - check.taken;
  return Math.max(0, Math.floor((Math.max(free - all, Math.min(free - earlier, turn)) + TOLERANCE) / need));
}

function turnAt(book: Book, check: Check, need: number): number {
  const { rule, meter } = check;
  const { earlier, heads, firstWake } = claims(book, check);
  if (rule.kind === 'spacing') return Math.max(book.now, meter.to) + earlier * rule.ms;
  const lack = check.used + need - rule.capacity;
  const after = (amount: number): number => (amount > TOLERANCE ? freeAt(book, check, amount) : book.now);
  // Those ahead may take only their first calls, once they have come, and they may never come.
  // If they are late, it waits as long again.
  const afterThem = Math.max(firstWake, 2 * book.now - firstWake) + SHORTEST_POLL_MS;
  const soonest = Math.min(Math.max(after(lack + heads), afterThem), Math.max(after(lack), firstWake + TURN_MS));
  return Math.min(after(lack + earlier), soonest);
}

/** What waiting throttles have a right to under one rule: each its first call, or up to an equal share. */
function claims({ line, since, now }: Book, check: Check): Claims {
  const { rule, meter, name } = check;
  const isDue = (ticket: Ticket): boolean =>
    rule.kind !== 'spacing' || ticket.wake <= Math.max(now, meter.to) + rule.ms;
  const waiting = line.filter((ticket) => ticket.rules.includes(name) && isDue(ticket));
  const share = Math.floor(rule.capacity / (waiting.length + 1));
  let [earlier, heads, all, firstWake] = [0, 0, 0, Infinity];
  for (const ticket of waiting) {
    const claim = Math.max(
      needOf(check, ticket.head),
      Math.min(rule.perCall ? ticket.calls : ticket.total, share - (ticket.had ?? 0)),
    );
    all += claim;
    if (ticket.since >= since) continue;
    earlier += claim;
    heads += needOf(check, ticket.head);
    firstWake = Math.min(firstWake, ticket.wake);
  }
  return { earlier, heads, firstWake, all, share };
}

/** A cost above the size of a learned quota waits for all of it, since the server may still take the call. */
function needOf({ rule }: Check, amount: number): number {
  return rule.perCall ? 1 : rule.kind === 'spacing' ? amount : Math.min(amount, rule.capacity);
}
