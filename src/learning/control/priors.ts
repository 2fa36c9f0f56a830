import type { Scope } from '../../engine/index.js';
import { type Amounts, CALLS, isConcurrent, partOf } from '../../limit/cost.js';
import type { Limit } from '../../limit/limit.js';
import { OPEN, type Prior, SLOW_START_WIDTH } from './slow-start.js';

/** In flight before an operation's first answer, where limits are given but a narrower one is still to be learned. */
const FIRST_BURST = 20;
/** A rate is evidence of what the server takes within this time. A monthly cap says nothing of it. */
const NEXT_SECONDS_MS = 10_000;
const LONGEST_TELLING_MS = 120_000;

/** What a scope's own answers have shown. */
export interface Experience {
  readonly hasServed: boolean;
  /** Whether one has reported a quota. */
  readonly isTold: boolean;
}

/**
 * How the requests of a scope start.
 *
 * @param scopes - All that the request passes.
 * @param tellsAll - Whether the server's quotas are known to be all its limits.
 */
export function requestPrior(
  scope: Scope,
  { hasServed, isTold }: Experience,
  amounts: Amounts,
  scopes: readonly Scope[],
  tellsAll: boolean,
): Prior {
  const { role, given } = scope;
  if (role === 'quota' || (tellsAll && isTold)) return OPEN;
  const startsSlowly = role === 'path' || role === 'server' || (tellsAll && role === 'endpoint');
  // A rate that is given for wider scopes does not tell how fast one may start that has its own still to learn.
  const isUnknown = !startsSlowly && given.length === 0 && !hasServed && !tellsAll;
  if (!startsSlowly && !isUnknown) return OPEN;

  const { calls } = scope.usage(CALLS);
  const all = scopes.flatMap((it) => it.given);
  // A narrower scope's limits cover this one only while all its calls are in that scope.
  const covering = role === 'server' ? scopes.flatMap((it) => (it.usage(CALLS).calls >= calls ? it.given : [])) : all;
  let width = headStartOf(covering, amounts);
  const isInUnknown =
    role === 'path' && !hasServed && scopes.some((it) => it.role === 'scope' && it.given.length === 0);
  if (isInUnknown && width > 0) return { width: 1, isCapped: false, inSilence: 'slowing' };
  if (isUnknown) return width > 0 ? { width: 1, isCapped: false, inSilence: 'slowing' } : OPEN;
  if (role === 'endpoint' && !hasServed) width = Math.min(width, FIRST_BURST);
  const isBounded = isTold || (all.length > 0 && role !== 'endpoint');
  const unbounded = role === 'server' && !tellsAll ? 'steady' : 'slowing';
  const isCapped = covering.some(isConcurrent);
  return { width, isCapped, inSilence: isBounded ? 'quick' : unbounded, heedsDelay: !isCapped && !tellsAll };
}

/** How many calls the given limits let be in flight before anything has been learned. */
function headStartOf(limits: readonly Limit[], amounts: Amounts): number {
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
