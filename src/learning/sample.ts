import type { Scope } from '../engine/index.js';
import { type Amounts, CALLS } from '../limit/cost.js';

/** How long one unanswered request may hold the next. Each further one adds as much, in case the server is just slow. */
const PATIENCE_MS = 1000;
/** Most servers give times in whole seconds. */
export const ROUNDING_MS = 1000;

/** A request on its way. Order is counted in answers, since times can tie. */
export interface Sending {
  readonly amounts: Amounts;
  readonly sentAt: number;
  /** How many answers had come when it was sent. */
  readonly sentAfter: number;
  isRefused: boolean;
}

/** A request that has been answered. */
export interface Exchange extends Sending {
  /** The number of its answer. */
  readonly answeredAs: number;
  /** The latest moment at which it can have arrived, which is the moment that its headers tell of. */
  readonly stampedAt: number;
  readonly now: number;
}

/** When a request may go if only `width` should be in flight: when one ends, or when they seem to hang. */
export function roomInFlightAt(scope: Scope, width: number, roundTripMs = 0): number {
  const { calls, unstarted, lastStartAt } = scope.usage(CALLS);
  if (calls < width) return -Infinity;
  return unstarted > 0 ? Infinity : lastStartAt + Math.max(PATIENCE_MS, 3 * roundTripMs) * (calls - width + 1);
}
