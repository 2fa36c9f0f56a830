import { TOLERANCE, toleranceAt } from '../ledger.js';
import type { Limit } from '../limit.js';
import { periodAround } from '../periods.js';
import type { Counter, Forecast, Usage, Workload } from './counter.js';
import { wholeCalls } from './window.js';

const PERIODS_FORECAST_EXACTLY = 24;

/**
 * A count that resets at boundaries of the wall clock. A call in transit at a boundary counts on both sides.
 * Its state is in epoch time, so that it stays right when the machine sleeps or its clock is set.
 */
export class CalendarCounter implements Counter {
  #spent = 0;
  #start = -Infinity;
  #end = -Infinity;

  /** @param epochOffset - What to add to a `now` to get epoch time. */
  constructor(
    readonly limit: Limit,
    private readonly usage: Usage,
    private readonly epochOffset: () => number,
  ) {}

  readyAt(amount: number, now: number): number {
    // A clock that was set back must not keep a period going for that much longer.
    const epoch = now + this.epochOffset();
    if (epoch < this.#start - 1) [this.#start, this.#end] = [epoch, Math.min(this.#end, epoch + this.limit.windowMs)];
    const room = this.limit.count - this.usage.unstamped - amount + toleranceAt(this.limit.count);
    if (room < 0) return Infinity;
    return this.#spent <= room ? -Infinity : this.idleAt();
  }

  used(now: number): number {
    return (now < this.idleAt() ? this.#spent : 0) + this.usage.unstamped;
  }

  counts(stampedAt: number, now: number): boolean {
    return this.#periodAround(stampedAt + this.epochOffset())[1] > now + this.epochOffset();
  }

  idleAt(): number {
    return this.#end - this.epochOffset();
  }

  forecast(amount: number, now: number, { size }: Workload): Forecast {
    const excess = amount - Math.max(0, this.limit.count - this.used(now));
    if (excess <= TOLERANCE) return { at: now };
    const perPeriod = wholeCalls(this.limit.count, size);
    const periods = Math.ceil(excess / perPeriod - TOLERANCE);
    const walked = Math.min(periods, PERIODS_FORECAST_EXACTLY);
    const from = now + this.epochOffset();
    let boundary = from;
    for (let step = 0; step < walked; step++) [, boundary] = this.#periodAround(boundary);
    const skipMs = boundary - from + (periods - walked) * this.limit.windowMs;
    return { at: now + skipMs, skipMs, rest: excess - (periods - 1) * perPeriod };
  }

  inherit(previous: readonly Counter[], now: number): void {
    const offset = this.epochOffset();
    [this.#start, this.#end] = this.#periodAround(now + offset);
    this.#spent = this.usage.ledger.spentAfter(this.#start - offset - 1);
    // The ledger may not reach back a whole period.
    for (const counter of previous) {
      if (counter instanceof CalendarCounter && counter.#start >= this.#start) {
        this.#spent = Math.max(this.#spent, counter.#spent);
      }
    }
  }

  /** Periods are fixed, so the arrival itself counts, and not its distance from other arrivals. */
  stamped(amount: number, _at: number, arrivedBy: number): void {
    const epoch = arrivedBy + this.epochOffset();
    if (epoch >= this.#end) {
      [this.#start, this.#end] = this.#periodAround(epoch);
      this.#spent = 0;
    }
    if (amount > 0 || epoch >= this.#start) this.#spent = Math.max(0, this.#spent + amount);
  }

  #periodAround(epoch: number): [start: number, end: number] {
    return periodAround(epoch, this.limit.period!, this.limit.timeZone!);
  }
}
