import { toleranceAt } from '../ledger.js';
import type { Limit } from '../limit.js';
import type { Counter, Forecast, Usage, Workload } from './counter.js';

/** A token bucket. A token is missing from its reservation on, and begins to refill at its stamp. */
export class BucketCounter implements Counter {
  #missing = 0;
  #updatedAt = -Infinity;
  /** When it was last seen full. What was taken before has come back by itself, and cannot be given back again. */
  #fullAt = -Infinity;

  constructor(
    readonly limit: Limit,
    private readonly usage: Usage,
  ) {}

  readyAt(amount: number): number {
    const room = this.limit.capacity - this.usage.unstamped - amount;
    const tolerance = toleranceAt(this.limit.capacity);
    if (room < -tolerance) return Infinity;
    return this.#missing - room <= tolerance ? -Infinity : this.#updatedAt + this.#refillMs(this.#missing - room);
  }

  used(now: number): number {
    return this.#missingAt(now) + this.usage.unstamped;
  }

  counts(stampedAt: number, now: number): boolean {
    return now < stampedAt + this.#refillMs(this.limit.capacity);
  }

  idleAt(): number {
    return this.#updatedAt + this.#refillMs(this.#missing);
  }

  forecast(amount: number, now: number, { size, transitMs }: Workload): Forecast {
    const excess = this.used(now) + amount - this.limit.capacity;
    // A small bucket is emptied by its calls in transit before the rate matters.
    const roundTripsMs = (excess / this.limit.capacity) * (transitMs + this.#refillMs(size));
    return { at: now + Math.max(0, this.#refillMs(excess), roundTripsMs) };
  }

  inherit(previous: readonly Counter[], now: number): void {
    const buckets = previous.filter((counter) => counter instanceof BucketCounter);
    if (buckets.length === 0) {
      for (const [amount, at] of this.usage.ledger.entriesAfter(-Infinity)) this.stamped(amount, at);
      return;
    }
    const distance = ({ limit }: Counter): number => Math.abs(limit.windowMs - this.limit.windowMs);
    const nearest = buckets.reduce((best, bucket) => (distance(bucket) < distance(best) ? bucket : best));
    this.stamped(nearest.#missingAt(now), now);
  }

  stamped(amount: number, at: number): void {
    const time = Math.max(at, this.#updatedAt);
    const missing = this.#missingAt(time);
    if (missing === 0) this.#fullAt = time;
    if (amount < 0 && at < this.#fullAt) return;
    this.#missing = Math.max(0, missing + amount);
    this.#updatedAt = time;
  }

  #missingAt(now: number): number {
    return Math.max(0, this.#missing - ((now - this.#updatedAt) * this.limit.count) / this.limit.windowMs);
  }

  #refillMs(amount: number): number {
    return (amount * this.limit.windowMs) / this.limit.count;
  }
}
