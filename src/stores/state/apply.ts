import { FORMAT, type Header, type StoreReply, type StoreRequest } from '../protocol.js';
import { closeBook, emptyTally, openBook, passBy } from './book.js';
import { decide } from './decide.js';
import type { TallyState } from './types.js';

/** A throttle that has been idle for up to this long can still tell a loss of data from expiry. */
export const HEADER_MS = 3_600_000;

/** All that a file or a browser stores. */
export interface StoredState extends Header {
  tallies: Record<string, TallyState>;
}

/** The state machine of every store. The Lua script in `../redis/lua` mirrors this folder, file for file. */
export function applyRequest(
  stored: StoredState | undefined,
  request: StoreRequest,
  now: number,
): [StoredState, StoreReply] {
  const tallies = new Map(Object.entries(stored?.tallies ?? {}).filter(([, { expires }]) => now < expires));
  for (const { receipts = {} } of tallies.values())
    for (const id in receipts) if (now >= receipts[id]!.expires) delete receipts[id];
  const areNew = request.reports.map(({ key }) => !tallies.has(key));
  const books = request.reports.map((report) => {
    const state = tallies.get(report.key) ?? emptyTally(now);
    const passed = passBy(state, report, request, now);
    if (!passed) tallies.set(report.key, state);
    return passed ?? openBook(state, report, request, now);
  });
  const decisions = decide(books, request.asks, now);

  let expires = Math.max(stored?.expires ?? 0, Math.ceil(now) + HEADER_MS);
  for (const book of books.filter(({ isPassedBy }) => !isPassedBy)) {
    closeBook(book);
    expires = Math.max(expires, book.state.expires);
  }
  const header = { format: FORMAT, born: stored?.born ?? Math.ceil(now), writes: (stored?.writes ?? 0) + 1, expires };
  const views = books.map(({ state, checks, askAgain, isExplained }, index) => ({
    pausedUntil: state.pausedUntil,
    expires: state.expires,
    isNew: areNew[index]!,
    used: askAgain ? [] : checks.map(({ used }) => used),
    note: state.note && now < state.note.expires ? state.note.text : undefined,
    isCounted: state.meters.length > 0,
    isExplained,
  }));
  return [
    { ...header, tallies: Object.fromEntries(tallies) },
    { now, header, decisions, tallies: views },
  ];
}
