import { BucketCounter } from './counters/bucket.js';
import { CalendarCounter } from './counters/calendar.js';
import { ConcurrentCounter } from './counters/concurrent.js';
import type { Counter, Usage, Workload } from './counters/counter.js';
import { SpacingCounter } from './counters/spacing.js';
import { WindowCounter } from './counters/window.js';
import { Ledger } from './ledger.js';
import type { Limit } from './limit.js';

/** Limits nested deeper than this change a forecast too little to be worth the work. */
const FORECAST_DEPTH = 3;
const NOISE_MS = 0.001;
const SLOWEST_RESPONSE_MS = 60_000;

/** An amount that calls join and leave. It is exactly 0 whenever none is in it, so rounding cannot pile up. */
class Sum {
  amount = 0;
  calls = 0;

  add(amount: number, calls: number): void {
    this.calls += calls;
    this.amount = this.calls === 0 ? 0 : this.amount + amount;
  }
}

/** One part of the cost (calls, tokens) in one scope: its history, and the counters of the limits on it. */
export class Tally implements Usage {
  readonly ledger = new Ledger();
  lastStartAt = -Infinity;
  /** One per limit. */
  counters: readonly Counter[] = [];
  /** Those, and the spacing of even limits. */
  checks: readonly Counter[] = [];
  readonly #waiting = new Sum();
  protected readonly toStart = new Sum();
  protected readonly toStamp = new Sum();
  protected readonly toFinish = new Sum();

  get waitingAmount(): number {
    return this.#waiting.amount;
  }

  get waitingCalls(): number {
    return this.#waiting.calls;
  }

  get unstarted(): number {
    return this.toStart.amount;
  }

  get unstamped(): number {
    return this.toStamp.amount;
  }

  get unfinished(): number {
    return this.toFinish.amount;
  }

  get calls(): number {
    return this.toFinish.calls;
  }

  setLimits(limits: readonly Limit[], now: number, epochOffset: () => number): void {
    const previous = this.checks;
    const reuse = (counter: Counter): Counter => {
      const same = previous.find((old) => old.limit === counter.limit && old.constructor === counter.constructor);
      if (!same) counter.inherit?.(previous, now);
      return same ?? counter;
    };
    const distinct = [...new Set(limits)];
    const spacings = distinct.filter(({ even }) => even).map((limit) => reuse(new SpacingCounter(limit, this)));
    this.counters = distinct.map((limit) => reuse(counterFor(limit, this, epochOffset)));
    this.checks = [...this.counters, ...spacings];
    const longestMs = Math.max(0, ...limits.map(({ kind, windowMs }) => (kind === 'window' ? windowMs : 0)));
    // A response speaks of the window as it was when its request was sent.
    this.ledger.keepMs = longestMs + Math.min(longestMs, SLOWEST_RESPONSE_MS);
  }

  readyAt(amount: number, now: number): number {
    let readyAt = -Infinity;
    for (const counter of this.checks) {
      // A free call passes a spent limit, but is still a call in flight.
      if (amount > 0 || counter.limit.kind === 'concurrent')
        readyAt = Math.max(readyAt, counter.readyAt(this.needOf(amount, counter), now));
    }
    if (readyAt <= now) return readyAt;
    // Timers round up, so 1000.0000001 from three thirds of a second would cost a whole millisecond.
    const whole = Math.round(readyAt);
    return Math.abs(readyAt - whole) < NOISE_MS ? whole : readyAt;
  }

  /** How much room a call needs under one counter. */
  needOf(amount: number, _counter: Counter): number {
    return amount;
  }

  /** A call joins the queue (`sign` 1) or leaves it (-1). */
  queue(amount: number, sign: number): void {
    this.#waiting.add(sign * amount, sign);
  }

  /** A call takes its slot (`sign` 1), or gives it back unstarted (-1). */
  reserve(amount: number, sign: number): void {
    this.toStart.add(sign * amount, sign);
    this.toStamp.add(sign * amount, sign);
    this.toFinish.add(sign * amount, sign);
  }

  start(amount: number, now: number): void {
    this.toStart.add(-amount, -1);
    this.lastStartAt = now;
    if (amount > 0) for (const counter of this.checks) counter.started?.(amount, now);
  }

  stamp(amount: number, at: number, arrivedBy = at): void {
    this.toStamp.add(-amount, -1);
    if (amount > 0) this.#record(amount, at, arrivedBy);
  }

  finish(amount: number): void {
    this.toFinish.add(-amount, -1);
  }

  /** Counts a call that has started already, in a scope or with a part that it did not have then. */
  join(amount: number, stampedAt: number | undefined, startedAt: number): void {
    this.lastStartAt = Math.max(this.lastStartAt, startedAt);
    this.reserve(amount, 1);
    this.toStart.add(-amount, -1);
    if (stampedAt !== undefined) this.stamp(amount, stampedAt);
  }

  /** Changes what a call has spent, by `change`. */
  correct(change: number, stampedAt: number | undefined, now: number, isFinished = false): void {
    if (!isFinished) this.toFinish.add(change, 0);
    if (stampedAt === undefined) this.toStamp.add(change, 0);
    else if (change !== 0) this.#record(change, change > 0 ? now : stampedAt);
  }

  idleAt(): number {
    return Math.max(...this.checks.map((counter) => counter.idleAt()));
  }

  /** When the last waiting call is expected to start. */
  forecast(now: number, times: Omit<Workload, 'size'>): number {
    if (this.waitingCalls === 0 || this.waitingAmount <= 0) return now;
    const workload = { ...times, size: this.waitingAmount / this.waitingCalls };
    return lastStart(this.checks, this.waitingAmount, now, workload, FORECAST_DEPTH);
  }

  /** When a call can start at the soonest, behind that many waiting calls, were every call to take no time. */
  soonestAt(amount: number, now: number, callsAhead: number): number {
    if (amount <= 0) return now;
    const calls = Math.min(callsAhead, this.waitingCalls);
    const mean = calls && this.waitingAmount / this.waitingCalls;
    const total = amount + calls * mean;
    // One heavy call does not make those ahead of it fill a window any sooner.
    const size = Math.min(mean || amount, total / (calls + 1));
    return lastStart(this.checks, total, now, { size, transitMs: 0, runMs: 0 }, FORECAST_DEPTH);
  }

  #record(amount: number, at: number, arrivedBy = at): void {
    if (amount > 0) this.ledger.add(amount, at);
    else this.ledger.refund(-amount, at);
    for (const counter of this.checks) counter.stamped?.(amount, at, arrivedBy);
  }
}

function counterFor(limit: Limit, usage: Usage, epochOffset: () => number): Counter {
  switch (limit.kind) {
    case 'window':
      return new WindowCounter(limit, usage);
    case 'bucket':
      return new BucketCounter(limit, usage);
    case 'calendar':
      return new CalendarCounter(limit, usage, epochOffset);
    case 'concurrent':
      return new ConcurrentCounter(limit, usage);
  }
}

/** The slowest limit decides how many windows pass, and the others spread out what is left for the last one. */
function lastStart(counters: readonly Counter[], amount: number, now: number, load: Workload, depth: number): number {
  let latest = now;
  for (const counter of counters) {
    const { at, skipMs, rest } = counter.forecast(amount, now, load);
    latest = Math.max(latest, at);
    if (!skipMs || !rest || depth === 1) continue;
    const others = counters.filter((other) => other !== counter && other.limit.windowMs <= counter.limit.windowMs);
    latest = Math.max(latest, skipMs + lastStart(others, rest, now, load, depth - 1));
  }
  return latest;
}
