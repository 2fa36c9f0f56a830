import { TOLERANCE } from '../ledger.js';
import type { Limit } from '../limit.js';
import type { Counter, Forecast, Usage, Workload } from './counter.js';

/** Timers are this coarse, so a finer spacing has to make up for their lateness to reach its rate. */
const TIMER_GRAIN_MS = 4;

/**
 * The gaps of `limit.evenly()`, from start to start. It stands beside the limit's own counter, which allows for
 * transit; gaps from stamp to start would make every call wait for the previous response.
 */
export class SpacingCounter implements Counter {
  #nextAt = -Infinity;
  readonly #gapMs: number;

  constructor(
    readonly limit: Limit,
    private readonly usage: Usage,
  ) {
    this.#gapMs = limit.windowMs / limit.count;
  }

  readyAt(): number {
    return this.usage.unstarted > TOLERANCE ? Infinity : this.#nextAt;
  }

  used(): number {
    return 0;
  }

  idleAt(): number {
    return this.#nextAt;
  }

  forecast(amount: number, now: number, { size }: Workload): Forecast {
    return { at: Math.max(now, this.#nextAt) + (amount - size) * this.#gapMs };
  }

  inherit(_previous: readonly Counter[], now: number): void {
    this.#nextAt = (this.usage.unstamped > TOLERANCE ? now : this.usage.ledger.lastAt) + this.#gapMs;
  }

  started(amount: number, now: number): void {
    const catchesUp = this.#gapMs < TIMER_GRAIN_MS && now - this.#nextAt <= TIMER_GRAIN_MS;
    this.#nextAt = (catchesUp ? this.#nextAt : now) + amount * this.#gapMs;
  }
}
