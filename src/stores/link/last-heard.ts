import { toleranceAt } from '../../limit/ledger.js';
import type { Limit } from '../../limit/limit.js';
import { periodAround } from '../../limit/periods.js';
import type { Sighting } from './rules.js';

/** When a sighting has ceased to count, all of it. Times are by the store's clock. */
function expiryOf({ kind, windowMs, count, period, timeZone }: Limit, { used, at }: Sighting): number {
  if (kind === 'calendar') return periodAround(at, period!, timeZone!)[1];
  return at + (kind === 'bucket' ? (used * windowMs) / count : windowMs);
}

/** How much of a sighting may still count. */
export function useAt(limit: Limit, seen: Sighting, now: number): number {
  const leftMs = expiryOf(limit, seen) - now;
  if (limit.kind === 'bucket') return Math.max(0, (leftMs * limit.count) / limit.windowMs);
  return leftMs > 0 || limit.kind === 'concurrent' ? seen.used : 0;
}

/** By when there is room for `amount` if nobody has spent more since. The store does not tell when each slot frees. */
export function roomAfter(limit: Limit, seen: Sighting, amount: number): number {
  const lack = seen.used + amount - limit.capacity;
  return lack <= toleranceAt(limit.capacity) ? -Infinity : expiryOf(limit, { ...seen, used: lack });
}
