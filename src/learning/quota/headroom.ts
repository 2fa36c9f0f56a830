import { TOLERANCE } from '../../limit/ledger.js';

/** A reported quota, as a call below the priority of a reserve finds it. All times are real times. */
export interface ReservedQuota {
  readonly size: number;
  /** How much of it such calls may take. */
  readonly unreserved: number;
  readonly windowMs: number;
  /** What a bucket regains in a millisecond; 0 for a window. */
  readonly refillRate: number;
  /** The latest reading: what was left, when, and until when that holds. */
  readonly remaining: number;
  readonly readAt: number;
  readonly resetAt: number;
  /** What this call will take, and what those in flight will. */
  readonly cost: number;
  readonly inFlight: number;
  /** When such a call last started. */
  readonly lastStartAt: number;
  /** From when a call may go alone. */
  readonly aloneAt: number;
}

/** From when the call can go by the latest reading, which does not tell who has spent what, and leave the reserve whole. */
export function headroomAt(quota: ReservedQuota): number {
  const { size, unreserved, remaining, refillRate, cost } = quota;
  const needed = Math.min(size, quota.inFlight + cost + size - unreserved);
  if (refillRate > 0) {
    const refilledAt = quota.readAt + (needed - remaining) / refillRate;
    return quota.inFlight + cost > unreserved ? Math.max(refilledAt, quota.aloneAt) : refilledAt;
  }
  if (needed <= remaining + TOLERANCE && quota.inFlight + cost <= unreserved) return -Infinity;
  // One call finds out what the reset has brought. A sliding window resets with each slot that frees, so such calls keep
  // to the pace of their share, or they would take the reserve slot by slot.
  const pacedAt = quota.lastStartAt + (quota.windowMs * Math.min(cost, unreserved)) / unreserved;
  return Math.max(needed <= remaining ? -Infinity : Math.max(quota.resetAt, pacedAt), quota.aloneAt);
}
