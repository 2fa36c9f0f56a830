import { TOLERANCE } from '../../limit/ledger.js';
import type { Report, StoreRequest } from '../protocol.js';
import { compactLog } from './log.js';
import { advanceMeters, keepMs, meterFor, record, restore, usedOf } from './meters.js';
import { POOLS_PER_LEASE, STAMP_GRAIN_MS, deposit, emptyHolder, holderFor, stampOverdue, withdraw } from './pools.js';
import { applyReading } from './readings.js';
import type { Book, Check, Holder, TallyState } from './types.js';

/** How late a throttle may come for its turn. */
export const TURN_MS = 1000;
/** For how long a repeated report is recognised, and for how long slots that never ran can still be given back. */
export const RECEIPT_MS = 60_000;
export const OPEN_RECEIPT_MS = 3_600_000;

export function emptyTally(now: number): TallyState {
  return { expires: 0, pausedUntil: 0, log: [], logFrom: Math.floor(now) - 1, meters: [], holders: [] };
}

/**
 * Opens a tally for reading only, if nobody has a limit on it and the report brings no pause or note. The stored pause
 * and note still apply, but nothing is counted or written.
 */
export function passBy(state: TallyState, report: Report, request: StoreRequest, now: number): Book | undefined {
  if (report.rules.length > 0 || report.pauseMs > 0 || report.note || state.meters.length > 0) return undefined;
  const me = emptyHolder(report.holder);
  const flags = { askAgain: false, isNews: true, isExplained: undefined, isPassedBy: true };
  return { state, report, request, now, me, checks: [], line: [], oldTicket: undefined, since: now, ...flags };
}

/** Brings a tally up to date with the time and with the report. */
export function openBook(state: TallyState, report: Report, request: StoreRequest, now: number): Book {
  // Stamps lie ahead only if the clock was set back.
  for (let index = state.log.length - 2; state.log[index]! > Math.ceil(now); index -= 2) {
    state.log[index] = Math.ceil(now);
  }
  advanceMeters(state, now);
  const checks: Check[] = [];
  for (const rule of report.rules) {
    const meter = meterFor(state, rule, now);
    if (meter) checks.push({ rule, meter, name: `${rule.id}=${rule.capacity}`, used: 0, taken: 0 });
  }

  if (state.note && now >= state.note.expires) delete state.note;
  const receipt = (state.receipts ??= {})[report.holder];
  const isNews = (receipt?.serial ?? 0) < request.serial;
  const me = holderFor(state, report.holder);
  for (const holder of state.holders) {
    if (holder.ticket && holder.ticket.wake + TURN_MS <= now) delete holder.ticket;
    stampOverdue(state, holder, now);
  }
  dropEmpty(state, now, me);
  me.total = receipt?.total ?? report.counted;
  if (isNews && receipt) withdraw(state, receipt, now);
  if (isNews) applyReport(state, me, report, request, now);
  const read = isNews && checks.find(({ rule }) => rule.id === report.reading?.rule);
  const isExplained = read ? applyReading(state, read, report.reading!, now) : undefined;

  for (const check of checks) {
    restore(state, check.meter, check.rule.restore, now);
    check.used = usedOf(state, check.rule, check.meter, now);
  }
  const line = state.holders.flatMap((holder) => (holder !== me && holder.ticket) || []);
  const askAgain = !isNews || checks.length < report.rules.length;
  return {
    state,
    report,
    request,
    now,
    me,
    checks,
    line,
    oldTicket: me.ticket,
    since: now,
    askAgain,
    isNews,
    isExplained,
    isPassedBy: false,
  };
}

/** Puts away what the throttle holds, and works out how long the tally has to be kept. */
export function closeBook({ state, request, now, checks, me, isNews }: Book): void {
  const stampBy = now + request.stampMs + STAMP_GRAIN_MS;
  for (const check of checks) {
    const { meter } = check;
    meter.expires = Math.ceil(Math.max(meter.expires, meter.debtUntil, stampBy + keepMs(check, stampBy)));
  }
  compactLog(state, now);
  let expires = Math.max(state.pausedUntil, state.note?.expires ?? 0);
  for (const meter of state.meters) expires = Math.max(expires, meter.expires);
  for (const holder of state.holders) expires = Math.max(expires, holder.leaseUntil, holder.stampBy);
  // A receipt is of no use without its tally.
  state.expires = Math.ceil(Math.max(expires, state.expires));
  if (isNews) {
    const { serial, total, unstamped, unfinished, calls, leaseUntil } = me;
    const keptUntil = Math.ceil(Math.max(leaseUntil, now + (unstamped > 0 ? OPEN_RECEIPT_MS : RECEIPT_MS)));
    state.receipts![me.id] = {
      serial,
      total,
      unstamped,
      unfinished,
      calls,
      stampBy: me.stampBy,
      leaseUntil,
      expires: Math.min(keptUntil, state.expires),
    };
    deposit(state, me);
  }
  dropEmpty(state, now);
}

function dropEmpty(state: TallyState, now: number, but?: Holder): void {
  state.holders = state.holders.filter((it) => it === but || now < it.leaseUntil || it.unstamped > 0 || it.ticket);
}

function applyReport(state: TallyState, me: Holder, report: Report, request: StoreRequest, now: number): void {
  let counted = me.total;
  for (const [total, agoMs] of report.stamps) {
    if (total > counted + TOLERANCE) record(state, total - counted, Math.ceil(now - agoMs), now);
    counted = Math.max(counted, total);
    me.total = total;
  }
  for (const [amount, at] of report.refunds) record(state, -amount, at, now);
  for (const meter of state.meters) {
    if (meter.kind !== 'spacing' || !report.started) continue;
    meter.to = Math.max(meter.to, now - report.started[1] + report.started[0] * meter.ms);
  }
  if (report.pauseMs > 0) state.pausedUntil = Math.max(state.pausedUntil, Math.ceil(now + report.pauseMs));
  if (report.note) state.note = { text: report.note[0], expires: Math.ceil(now + report.note[1]) };
  if (report.leaves) delete me.ticket;
  me.serial = request.serial;
  me.unstamped = report.unstamped;
  me.unfinished = report.unfinished;
  me.calls = report.calls;
  me.stampBy = roundUp(now + request.stampMs, STAMP_GRAIN_MS);
  me.leaseUntil = roundUp(now + request.leaseMs, Math.ceil(request.leaseMs / POOLS_PER_LEASE));
}

function roundUp(time: number, grain: number): number {
  return Math.ceil(time / grain) * grain;
}
