import type { Limit } from '../../limit/limit.js';
import { periodAround } from '../../limit/periods.js';
import type { Rule } from '../protocol.js';

/** After a loss of data, a limit up to this long counts as spent. Waiting out a longer one would cost too much. */
export const SHORT_LIMIT_MS = 10_000;
/** What is left of a longer limit comes back within this time, while other processes report what they saw. */
const LONGEST_RAMP_MS = 60_000;

/** The shared use of a rule, as last seen. */
export interface Sighting {
  readonly used: number;
  /** By the store's clock. */
  readonly at: number;
}

/** The store has lost data. Times are by its clock. */
export interface Loss {
  readonly at: number;
  /** By when the calls that were granted before it have arrived. */
  readonly arrivedAt: number;
  /** By when every live process has renewed its lease. */
  readonly renewedAt: number;
}

const calendars = new WeakMap<Limit, readonly number[]>();

/** The limit's own rule, then its spacing if it has one. */
export function rulesOf(limit: Limit, storeNow: number): [Rule, ...Rule[]] {
  const gapMs = limit.windowMs / limit.count;
  const rule = mainRule(limit, gapMs, storeNow);
  return limit.even ? [rule, { id: `spacing:${gapMs}`, kind: 'spacing', capacity: 1, ms: gapMs }] : [rule];
}

/** The rule, with what has to be assumed about the use that was lost. */
export function restoring(rule: Rule, loss: Loss, seen: Sighting | undefined): Rule {
  const { kind, capacity, ms, bounds } = rule;
  if (kind === 'spacing') return rule;
  if (kind === 'concurrent') return { ...rule, restore: { level: capacity, at: 0, until: loss.renewedAt } };
  if (spanOf(rule) <= SHORT_LIMIT_MS) {
    return { ...rule, restore: { level: capacity, at: 0, until: loss.arrivedAt + spanOf(rule) } };
  }
  if (!seen) return rule;
  const lastStamp = seen.at + loss.arrivedAt - loss.at;
  const until = bounds?.find((bound) => bound > seen.at) ?? lastStamp + (kind === 'bucket' ? seen.used * ms : ms);
  return { ...rule, restore: { level: seen.used, at: seen.at, until } };
}

/** A bucket that is empty at the loss, since others may have spent more than this process has seen. */
export function rampOf(rule: Rule, loss: Loss, storeNow: number): Rule[] {
  const rampMs = Math.min(spanOf(rule), LONGEST_RAMP_MS);
  const until = loss.at + rampMs;
  if (rampMs <= SHORT_LIMIT_MS || until <= storeNow) return [];
  const { id, capacity } = rule;
  const restore = { level: capacity, at: 0, until };
  return [{ id: `ramp:${id}:${capacity}`, kind: 'bucket', capacity, ms: rampMs / capacity, restore }];
}

function mainRule(limit: Limit, gapMs: number, storeNow: number): Rule {
  const { kind, capacity, windowMs: ms, part, period, timeZone } = limit;
  switch (kind) {
    case 'window':
      return { id: `window:${ms}`, kind, capacity, ms };
    case 'bucket':
      return { id: `bucket:${gapMs}`, kind, capacity, ms: gapMs };
    case 'calendar':
      return { id: `${period}:${timeZone}`, kind, capacity, ms, bounds: boundsOf(limit, storeNow) };
    case 'concurrent':
      return { id: part ? 'concurrent' : 'concurrent:calls', kind, capacity, ms, perCall: !part };
  }
}

/** The period around the store's time, and the next in case the request crosses a boundary. */
function boundsOf(limit: Limit, storeNow: number): readonly number[] {
  let bounds = calendars.get(limit);
  if (!bounds || storeNow < bounds[0]! || storeNow >= bounds[1]!) {
    const [start, end] = periodAround(storeNow, limit.period!, limit.timeZone!);
    calendars.set(limit, (bounds = [start, end, periodAround(end, limit.period!, limit.timeZone!)[1]]));
  }
  return bounds;
}

function spanOf({ kind, ms, capacity }: Rule): number {
  return kind === 'spacing' ? 0 : kind === 'bucket' ? ms * capacity : ms;
}
