import { parseDate } from './time.js';

/**
 * The server's time, never later than it really is. `Date` is cut to the second, which could double a wait of one
 * second; the response that came closest after a tick tells how far to add.
 */
export class ServerClock {
  private ahead = -Infinity;
  private text: string | null = null;
  private date: number | undefined;

  /** @param tripMs - The request's round trip, which is the most that its `Date` can have aged on the way. */
  now(dateHeader: string | null, localNow: number, tripMs: number): number {
    if (dateHeader !== this.text) [this.text, this.date] = [dateHeader, dateHeader ? parseDate(dateHeader) : undefined];
    if (this.date === undefined) return localNow;
    // Outside the second that it names, one of the clocks has been set, or another machine has answered.
    const estimate = localNow + this.ahead;
    if (estimate < this.date || estimate >= this.date + 1000 + Math.min(tripMs, 1000))
      this.ahead = this.date - localNow;
    return localNow + this.ahead;
  }
}
