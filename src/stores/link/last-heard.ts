import { toleranceAt } from '../../limit/ledger.js';
import type { Limit } from '../../limit/limit.js';
import { periodAround } from '../../limit/periods.js';
import type { Sighting } from './rules.js';

/** When a sighting has ceased to count, all of it. Times are by the store's clock. */
export function expiryOf({ kind, windowMs, count, period, timeZone }: Limit, { used, at }: Sighting): number {
  if (kind === 'calendar') return periodAround(at, period!, timeZone!)[1];
  return at + (kind === 'bucket' ? (used * windowMs) / count : windowMs);
}

/** By when there is room for `amount` if nobody has spent more since. The store does not tell when each slot frees. */
export function roomAfter(limit: Limit, seen: Sighting, amount: number): number {
  const lack = seen.used + amount - limit.capacity;
  return lack <= toleranceAt(limit.capacity) ? -Infinity : expiryOf(limit, { ...seen, used: lack });
}
