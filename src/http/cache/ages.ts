import { dateOf } from '../../signals/time.js';

/** A `Date` is rounded down to the second. */
const ROUNDING_MS = 1000;

/** Tells how old responses are by their `Date`, which a cache on the way may have left without adding an `Age`. */
export class Ages {
  /** The least that a `Date` has been behind our clock. */
  private leastLagMs = Infinity;
  private now = 0;

  /** A response has come at that epoch time. */
  arrived(headers: Headers, now: number): void {
    this.now = now;
    this.leastLagMs = Math.min(this.leastLagMs, now - (dateOf(headers) ?? -Infinity));
  }

  /** For the latest response. If even the youngest would have come expired, the clocks differ, and that is taken off. */
  byDate(headers: Headers, lifeMs: number): number {
    const { leastLagMs, now } = this;
    const skewMs = leastLagMs < 0 || leastLagMs >= lifeMs ? leastLagMs : 0;
    return Math.max(0, now - (dateOf(headers) ?? Infinity) - skewMs - ROUNDING_MS);
  }
}
