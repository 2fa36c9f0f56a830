import { Observable, type SchedulerAction, type SchedulerLike, type Subscription, asyncScheduler } from 'rxjs';

/** Platform timers fire at once when asked for more. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** The wall clock and the monotonic one drift apart by less than this between two looks, unless one has jumped. */
const DRIFT_MS = 1000;

/**
 * A handler's time, which never goes back. It is the platform's monotonic time, or that of the user's scheduler, which
 * is taken to tell epoch time.
 */
export class Clock implements SchedulerLike {
  readonly #source: SchedulerLike | undefined;
  #latest = -Infinity;
  #setBackMs = 0;
  readonly #firstOffset: number;
  #sleptMs = 0;
  #seen: { offset: number; timers: unknown };

  constructor(source?: SchedulerLike) {
    // Inside `TestScheduler.run()` RxJS's own clock is virtual, and marble tests expect everything to follow it.
    const isVirtual = Math.abs(asyncScheduler.now() - Date.now()) > LONGEST_TIMER_MS;
    this.#source = source ?? (isVirtual ? asyncScheduler : undefined);
    this.#firstOffset = this.epochOffset();
    this.#seen = { offset: this.#firstOffset, timers: globalThis.setInterval };
  }

  now(): number {
    const time = (this.#source ? this.#source.now() : performance.now()) + this.#setBackMs;
    if (time >= this.#latest) return (this.#latest = time);
    this.#setBackMs += this.#latest - time;
    return this.#latest;
  }

  schedule<T>(work: (this: SchedulerAction<T>, state: T) => void, delay = 0, state?: T): Subscription {
    // Platforms cut fractions off, and would fire early.
    const scheduler: SchedulerLike = this.#source ?? asyncScheduler;
    return scheduler.schedule(work as () => void, this.#source ? delay : Math.ceil(delay), state);
  }

  /** The user's, if one was given. */
  get scheduler(): SchedulerLike | undefined {
    return this.#source;
  }

  /** Whether the machine can sleep without this clock moving on. */
  get canSleep(): boolean {
    return this.#source === undefined;
  }

  /** What to add to `now()` to get epoch time. */
  epochOffset(): number {
    const now = this.now();
    return this.#source ? -this.#setBackMs : Date.now() - now;
  }

  epochNow(): number {
    return this.now() + this.epochOffset();
  }

  /** Time as a server lives it, sleep included. What a server says is measured in this. */
  realNow(): number {
    return this.toReal(this.now());
  }

  /** A time by `now()` as a time by `realNow()`. */
  toReal(time: number): number {
    return time + this.#updateSleep();
  }

  fromReal(realTime: number): number {
    return realTime - this.#updateSleep();
  }

  /** Whether, since the last such question, a clock was set, the machine slept or a test replaced the timers. */
  hasJumped(): boolean {
    const offset = this.epochOffset();
    const { offset: before, timers } = this.#seen;
    const toleranceMs = this.#source ? 0 : DRIFT_MS;
    if (Math.abs(offset - before) <= toleranceMs && timers === globalThis.setInterval) return false;
    this.#seen = { offset, timers: globalThis.setInterval };
    return true;
  }

  /** Gives how far the wall clock has run ahead of `now()`, as it does while the machine sleeps. */
  #updateSleep(): number {
    const aheadMs = this.epochOffset() - this.#firstOffset;
    if (aheadMs > this.#sleptMs + DRIFT_MS) this.#sleptMs = aheadMs;
    return this.#sleptMs;
  }
}

/** Emits once, when the scheduler's clock has reached `time`: never early, however far off that is. */
export function timerAt(time: number, scheduler: SchedulerLike): Observable<void> {
  return new Observable<void>((subscriber) => {
    const wait = (): void => {
      const delay = Math.min(Math.max(0, time - scheduler.now()), LONGEST_TIMER_MS);
      subscriber.add(scheduler.schedule(ring, delay));
    };
    const ring = (): void => {
      if (scheduler.now() < time) return wait();
      subscriber.next();
      subscriber.complete();
    };
    if (time < Infinity) wait();
  });
}
