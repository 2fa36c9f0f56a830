import { ROUNDING_MS } from '../sample.js';
import type { Reading } from './readings.js';

/** A rate that is this old gives way to the next reading of a bucket that is half empty. */
const FRESH_MS = 30_000;

type Belief =
  /** `first` is the earliest reading whose reset is still ahead. */
  | { readonly name: 'window'; readonly first: Reading | undefined }
  /** The rate was measured at `at`, when the bucket lacked `used`. The emptier the bucket, the better the measure. */
  | { readonly name: 'bucket'; readonly rate: number; readonly used: number; readonly at: number };

/** Whether a quota is a bucket, which refills all the time, and how fast. */
export class Refill {
  private belief: Belief = { name: 'window', first: undefined };
  private wasRefuted = false;

  constructor(private readonly size: number | undefined) {}

  /** What comes back in a millisecond; 0 for a window. */
  get rate(): number {
    return this.belief.name === 'bucket' ? this.belief.rate : 0;
  }

  /** Takes in the rate that another handler has seen. */
  merge(rate: number): void {
    if (rate > this.rate && !this.wasRefuted) this.belief = { name: 'bucket', rate, used: 0, at: -Infinity };
  }

  read(reading: Reading): void {
    const { belief, size = NaN } = this;
    const { remaining, resetMs, resetEpoch, sentAt, arrivedBy } = reading;
    const used = size - remaining;
    if (belief.name === 'window') {
      const { first = reading } = belief;
      if (first === reading || sentAt >= first.arrivedBy + first.resetMs)
        return void (this.belief = { name: 'window', first: reading });
      if (!movesWithUse(first, reading) && !movesWithUse(reading, first)) return;
    } else if (used <= belief.used && (sentAt - belief.at < FRESH_MS || 2 * used < size)) return;
    // The low side of each figure: the count may be rounded, and a point in time runs from the earliest arrival.
    const rate = (used - 1) / (resetMs + (resetEpoch === undefined ? 0 : arrivedBy - sentAt));
    if (rate > 0 && rate < Infinity) this.belief = { name: 'bucket', rate, used, at: sentAt };
  }

  /** A request for which the bucket should have had room was refused. If it is one, it will show that again. */
  refuted(): void {
    this.wasRefuted ||= this.belief.name === 'bucket';
    this.belief = { name: 'window', first: undefined };
  }
}

/** A window's reset stands still until it has passed. A bucket's is the time until it is full, and moves on as it drains. */
function movesWithUse(fuller: Reading, emptier: Reading): boolean {
  const isBeforeReset = emptier.answeredAt < fuller.sentAt + fuller.resetMs - ROUNDING_MS;
  const movedMs = emptier.sentAt + emptier.resetMs - (fuller.answeredAt + fuller.resetMs);
  const grewMs = emptier.resetMs - fuller.resetMs;
  return isBeforeReset && emptier.remaining < fuller.remaining && Math.min(movedMs, grewMs) > ROUNDING_MS;
}
