import { TOLERANCE, toleranceAt } from '../ledger.js';
import type { Limit } from '../limit.js';
import type { Counter, Forecast, Usage, Workload } from './counter.js';

/** A sliding window. It has no state of its own: a slot frees one window after its stamp in the ledger. */
export class WindowCounter implements Counter {
  constructor(
    readonly limit: Limit,
    private readonly usage: Usage,
  ) {}

  readyAt(amount: number): number {
    const { ledger, unstamped } = this.usage;
    return (
      ledger.lastToExpireFor(this.limit.count - unstamped - amount, toleranceAt(this.limit.count)) + this.limit.windowMs
    );
  }

  used(now: number): number {
    return this.usage.ledger.spentAfter(now - this.limit.windowMs) + this.usage.unstamped;
  }

  counts(stampedAt: number, now: number): boolean {
    return now < stampedAt + this.limit.windowMs;
  }

  idleAt(): number {
    return this.usage.ledger.lastAt + this.limit.windowMs;
  }

  forecast(amount: number, now: number, { size, transitMs }: Workload): Forecast {
    const perWindow = wholeCalls(this.limit.count, size);
    const cycleMs = this.limit.windowMs + transitMs;
    const windows = Math.ceil(amount / perWindow - TOLERANCE) - 1;
    const rest = amount - windows * perWindow;
    const skipMs = windows * cycleMs;
    return { at: skipMs + Math.min(Math.max(now, this.readyAt(rest)), now + cycleMs), skipMs, rest };
  }
}

/** How much of `room` calls of that size can fill. */
export function wholeCalls(room: number, size: number): number {
  return Math.max(1, Math.floor(room / size + TOLERANCE)) * size;
}
