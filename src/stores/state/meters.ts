import { TOLERANCE } from '../../limit/ledger.js';
import type { Rule } from '../protocol.js';
import { addToLog, reachedAt, refundLog, spentAfter } from './log.js';
import type { Book, Check, Meter, TallyState } from './types.js';

/** Nothing says when another process's call will end. The pause between asks is a quarter of the wait so far. */
export const SHORTEST_POLL_MS = 10;
export const LONGEST_POLL_MS = 250;
/** Buckets whose rates differ by less than this share are taken for the same. */
export const LIKE_RATE = 0.1;

/** Brings the meters to `now`, and drops those that no throttle has used for their whole span. */
export function advanceMeters(state: TallyState, now: number): void {
  state.meters = state.meters.filter(({ kind, to, expires }) => now < (kind === 'calendar' ? to : expires));
  for (const meter of state.meters) {
    if (meter.debtUntil <= now) meter.debt = 0;
    if (meter.kind !== 'bucket') continue;
    meter.level = Math.max(0, meter.level - Math.max(0, now - meter.from) / meter.ms);
    meter.from = now;
  }
}

/** The rule's meter, which takes over the history if it is new. There is none if `bounds` miss the store's time. */
export function meterFor(state: TallyState, rule: Rule, now: number): Meter | undefined {
  const { id, kind, ms, capacity, bounds = [] } = rule;
  const span = kind === 'window' ? ms : kind === 'bucket' ? ms * capacity : 0;
  let meter = state.meters.find((known) => known.id === id);
  if (!meter) {
    meter = { id, kind, ms, span, level: 0, from: now, to: 0, debt: 0, debtUntil: 0, expires: 0 };
    if (kind === 'bucket') meter.level = Math.min(capacity, spentAfter(state, now - span), levelOfLike(state, ms));
    if (kind === 'calendar') {
      const next = bounds.findIndex((bound) => bound > now);
      if (next < 1) return undefined;
      [meter.from, meter.to] = [bounds[next - 1]!, bounds[next]!];
      meter.level = spentAfter(state, meter.from - 1);
      for (const other of state.meters) {
        if (other.kind === kind && other.from >= meter.from) meter.level = Math.max(meter.level, other.level);
      }
    }
    state.meters.push(meter);
  }
  meter.span = Math.max(meter.span, span);
  return meter;
}

/** Each better guess at a bucket's rate is a new rule. By the log alone, a bucket in steady use would then start empty. */
function levelOfLike({ meters }: TallyState, ms: number): number {
  let [level, gap] = [Infinity, LIKE_RATE * ms];
  for (const meter of meters) {
    if (meter.id.startsWith('bucket:') && Math.abs(meter.ms - ms) < gap)
      [level, gap] = [meter.level, Math.abs(meter.ms - ms)];
  }
  return level;
}

/**
 * Counts a stamp, or takes part of one back, under the limits of every throttle.
 *
 * @param refilledMs - For how long a bucket may have been regaining a refund by itself.
 */
export function record(state: TallyState, amount: number, at: number, now: number, refilledMs = 0): void {
  if (amount > 0) addToLog(state, amount, at);
  else refundLog(state, -amount, at);
  for (const meter of state.meters) {
    const counts = meter.kind === 'bucket' ? at > now - meter.span : meter.kind === 'calendar' && at >= meter.from;
    const regained = meter.kind === 'bucket' ? Math.min(Math.abs(amount), refilledMs / meter.ms) : 0;
    if (counts) meter.level = Math.max(0, meter.level + amount + regained);
  }
}

export function restore(state: TallyState, meter: Meter, lost: Rule['restore'], now: number): void {
  if (!lost || lost.until <= now) return;
  if (meter.kind === 'bucket') meter.level = Math.max(meter.level, (lost.until - now) / meter.ms);
  else {
    // A snapshot or a replica still has part of it.
    const known = Math.max(0, stampedUse(state, meter, now) - spentAfter(state, lost.at));
    meter.debt = Math.max(meter.debt, lost.level - known);
    meter.debtUntil = Math.max(meter.debtUntil, lost.until);
  }
}

export function usedOf(state: TallyState, rule: Rule, meter: Meter, now: number): number {
  let used = meter.debt + stampedUse(state, meter, now);
  for (const holder of state.holders) {
    if (rule.kind !== 'concurrent') used += holder.unstamped;
    else if (now < holder.leaseUntil) used += rule.perCall ? holder.calls : holder.unfinished;
  }
  return used;
}

/** The earliest moment at which `lack` more can be free, if unstamped slots were stamped now. */
export function freeAt({ state, now, since }: Book, { rule, meter }: Check, lack: number): number {
  let at = now + Math.min(LONGEST_POLL_MS, Math.max(SHORTEST_POLL_MS, (now - since) / 4));
  if (rule.kind === 'window') at = reachedAt(state, now - rule.ms, lack - TOLERANCE, now) + rule.ms;
  if (rule.kind === 'bucket') at = now + lack * rule.ms;
  if (rule.kind === 'calendar') at = meter.to;
  return meter.debt > 0 ? Math.min(at, meter.debtUntil) : at;
}

/** For how long after a stamp the meter still counts something. */
export function keepMs({ rule, meter }: Check, stampBy: number): number {
  if (rule.kind === 'bucket') return Math.max(meter.span, meter.level * rule.ms);
  if (rule.kind === 'calendar' && stampBy >= meter.to) return rule.ms;
  return Math.max(meter.span, meter.to - stampBy);
}

function stampedUse(state: TallyState, meter: Meter, now: number): number {
  return meter.kind === 'window' ? spentAfter(state, now - meter.ms) : meter.level;
}
