import { type Amounts, partOf } from '../../limit/cost.js';
import type { Limit } from '../../limit/limit.js';
import { SLOW_START_WIDTH } from './width.js';

/** A rate is evidence of what the server takes within this time. A monthly cap says nothing of it. */
const NEXT_SECONDS_MS = 10_000;
const LONGEST_TELLING_MS = 120_000;

/** How many calls the given limits let be in flight before anything has been learned. */
export function headStartOf(limits: readonly Limit[], amounts: Amounts): number {
  let width = 0;
  for (const limit of limits)
    if (limit.kind !== 'concurrent' && amounts.has(partOf(limit))) width = Math.max(width, widthUnder(limit));
  return width;
}

function widthUnder({ count, capacity, windowMs, even }: Limit): number {
  const spanMs = (windowMs * capacity) / count;
  if (even || spanMs <= NEXT_SECONDS_MS || capacity <= SLOW_START_WIDTH) return Infinity;
  return windowMs > LONGEST_TELLING_MS ? 0 : Math.max(SLOW_START_WIDTH, (count * NEXT_SECONDS_MS) / windowMs);
}
