import type { Ask, Decision } from '../protocol.js';
import { admits, denial, mayFreeEarly, shareOf, take } from './turns.js';
import type { Book } from './types.js';

/** While another throttle could give something back, the pause between asks doubles from this. */
export const FIRST_RECHECK_MS = 500;

/** Grants each ask as far as all its tallies allow, in order: a gate that holds one ask holds the later ones. */
export function decide(books: readonly Book[], asks: readonly Ask[], now: number): Decision[] {
  for (const { charges } of asks) {
    for (const [index] of charges) if (!books[index]!.askAgain) delete books[index]!.me.ticket;
  }
  const heldGates = new Set<string>();
  return asks.map((ask) => {
    const charges = ask.charges.map(([index, amount]) => ({ book: books[index]!, index, amount }));
    if (charges.some(({ book }) => heldGates.has(book.report.holder))) {
      for (const { book, amount } of charges) addToTicket(book, amount, ask.count);
      return { granted: 0 };
    }

    const turn = charges.find(({ book }) => book.oldTicket?.had !== undefined)?.book.oldTicket;
    const waitsSince = turn?.since ?? ask.since ?? now;
    let granted = ask.count;
    for (const { book, amount } of charges) {
      if (ask.yields === false) book.line = book.line.filter(({ yields }) => !yields);
      book.since = Math.min(book.since, waitsSince);
      granted = Math.min(granted, admits(book, amount));
    }
    for (const { book, amount } of charges) take(book, amount, granted);
    if (granted === ask.count) {
      for (const charge of charges) goOnWithTurn(charge, ask);
      return { granted };
    }

    // Having had its turn, it goes to the back of the line.
    const since = granted > 0 ? now : waitsSince;
    const decision = refuse(charges, ask, ask.count - granted + (ask.behind ?? 0), since);
    heldGates.add(books[decision.blocker]!.report.holder);
    return { granted, ...decision };
  });
}

interface Charge {
  readonly book: Book;
  readonly index: number;
  readonly amount: number;
}

/** Puts the throttle in line. As in memory, a call that its scope holds does not yet wait at the root. */
function refuse(
  charges: readonly Charge[],
  ask: Ask,
  count: number,
  since: number,
): Required<Omit<Decision, 'granted'>> {
  const { now, request } = charges[0]!.book;
  for (const { book } of charges) book.since = since;
  const denials = charges.map((charge) => ({ ...charge, held: denial(charge.book, charge.amount) }));
  const byScope = denials.some(({ book, held }) => held && !book.report.root);
  const places = denials.filter(({ book }) => !(byScope && book.report.root));

  let [blocker, readyAt] = [-1, -Infinity];
  for (const { index, held } of places) if (held && held.at > readyAt) [blocker, readyAt] = [index, held.at];
  if (blocker < 0) [blocker, readyAt] = [charges[0]!.index, now];
  const isUnsure = places.some(({ book, amount, held }) => held && mayFreeEarly(book, amount));
  const askAt = Math.min(
    readyAt,
    now + request.leaseMs,
    isUnsure ? now + Math.max(FIRST_RECHECK_MS, now - since) : Infinity,
  );

  for (const { book, amount, held } of places) {
    // It keeps what it has waited for, or two limits could take turns in holding it.
    const kept = book.oldTicket?.since === since ? book.oldTicket : undefined;
    const rules = [...new Set([...(kept?.rules ?? []), ...(held?.rules ?? [])])];
    if (rules.length === 0 || book.askAgain || book.me.ticket) continue;
    const soon = (readyAt <= now + request.leaseMs && held?.rules.at(-1)) || '';
    book.me.ticket = { since, wake: askAt, head: amount, total: amount * count, calls: count, rules, soon };
    if (kept?.had !== undefined) book.me.ticket.had = kept.had;
    if (ask.yields) book.me.ticket.yields = true;
  }
  return { blocker, readyAt, askAt };
}

function addToTicket({ me: { ticket }, askAgain }: Book, amount: number, count: number): void {
  if (!ticket || askAgain) return;
  ticket.total += amount * count;
  ticket.calls += count;
}

/**
 * A throttle that is feeling its way asks for one call, and for the next once that has gone. So it keeps its place until it
 * has had its share, or its ticket lapses.
 */
function goOnWithTurn({ book, amount }: Charge, { count, behind = 0 }: Ask): void {
  const { oldTicket, me, askAgain } = book;
  if (!oldTicket || behind === 0 || askAgain || me.ticket) return;
  const had = (oldTicket.had ?? 0) + amount * count;
  if (had < shareOf(book, oldTicket))
    me.ticket = { ...oldTicket, total: amount * behind, calls: behind, soon: '', had };
}
