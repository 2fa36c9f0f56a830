import { type Guard, type Scope, type RetryPolicy, backoff } from '../../engine/index.js';
import { type Amounts, CALLS, partOf } from '../../limit/cost.js';
import type { LimitUse } from '../../limit/limit-use.js';
import { Limit } from '../../limit/limit.js';
import { type Exchange, type Sending, roomInFlightAt } from '../sample.js';
import { Fallback } from './fallback.js';
import { hasGivenRate } from '../ownership/owners.js';

/** The requests in flight double with each round trip up to this many, and then grow slowly. */
const SLOW_START_WIDTH = 24;
/** Timers cannot space calls out any finer. */
const SHORTEST_GAP_MS = 2;

export interface CongestionOptions {
  /** How many requests may be in flight at first where no rate is given, and where one is. */
  readonly firstWidth: number;
  readonly firstBurst: number;
  /** Whether the server's quotas are known to be all its limits. */
  readonly tellsAll: boolean;
  readonly isAdaptive: boolean;
}

/**
 * Keeps one scope within the limits that nobody tells, as TCP does. It starts with one request, lets more be in flight
 * as answers come, and spreads them over a round trip so that a refusal is back before many more have gone. After a
 * refusal, one request at a time finds out whether it is over, and the scope falls back to what was being accepted.
 */
export class Congestion implements Guard {
  readonly reason = 'congestion';
  /** The latest request that was not refused. */
  lastServed: Exchange | undefined;
  /** Refusals whose bodies, which may name the wait, are still being read. */
  private unread = 0;
  private width: number;
  private isTold = false;
  private shortestTripMs = Infinity;
  private meanTripMs = 0;
  private fallback: Fallback;

  constructor(
    readonly scope: Scope,
    private readonly options: CongestionOptions,
  ) {
    this.width = options.firstWidth;
    this.fallback = new Fallback(options.isAdaptive);
  }

  /** Whether it was refused, and nothing sent since then has been served. */
  get isRecovering(): boolean {
    return this.fallback.strikes > 0;
  }

  /** Whether a pace that a refusal has taught still holds its calls. */
  get hasPace(): boolean {
    return this.fallback.gapMs >= 1;
  }

  readyAt(amounts: Amounts, _now: number, scopes: readonly Scope[]): number {
    if (this.unread > 0) return Infinity;
    const { fallback, options, scope } = this;
    const { lastStartAt, unstarted } = scope.usage(CALLS);
    const isPaced = hasGiven(scopes, (limit) => limit.kind !== 'concurrent' && amounts.has(partOf(limit)));
    // A given cap on requests in flight leaves only the rate to find, and a quota tells that.
    const isOpen = this.isTold && (options.tellsAll || hasGiven(scopes, ({ kind }) => kind === 'concurrent'));
    const ownWidth = isOpen
      ? Infinity
      : isPaced
        ? this.lastServed
          ? Infinity
          : options.firstBurst
        : Math.floor(this.width);
    const width = this.isRecovering ? 1 : Math.min(ownWidth, fallback.width);
    const spreadMs = this.lastServed && width > 1 ? Math.floor(this.shortestTripMs / (1.5 * width)) : 0;
    const gapMs = Math.max(spreadMs < SHORTEST_GAP_MS ? 0 : spreadMs, fallback.gapMs * amounts.get(CALLS)!);
    const spacedAt = gapMs < 1 ? -Infinity : unstarted > 0 ? Infinity : lastStartAt + gapMs;
    return Math.max(spacedAt, roomInFlightAt(scope, width, this.meanTripMs));
  }

  awaited(): void {
    this.fallback.awaited();
  }

  sent(sending: Sending): void {
    this.fallback.sent(sending, this.scope.usage(CALLS).calls - 1);
  }

  /** Holds the scope until the function that it returns is called. */
  awaitBody(): () => void {
    this.unread++;
    return () => void this.unread--;
  }

  /** An error says less than a success, since it may not have been counted. */
  served(exchange: Exchange, isSuccess: boolean, hasQuotas: boolean): void {
    const tripMs = exchange.now - exchange.sentAt;
    this.shortestTripMs = Math.min(this.shortestTripMs, tripMs);
    this.meanTripMs += (this.lastServed ? 0.2 : 1) * (tripMs - this.meanTripMs);
    this.lastServed = exchange;
    this.isTold ||= hasQuotas;
    if (this.fallback.served(exchange) && this.fallback.gapMs === 0) this.width = this.options.firstWidth;
    const { calls, waitingCalls } = this.scope.usage(CALLS);
    if (this.width < SLOW_START_WIDTH) this.width += isSuccess || hasQuotas ? 1 : 0.5;
    // One more each round trip, and an eighth more each second, but only while the width is what holds calls.
    else if (waitingCalls > 0 && 2 * calls >= this.width) this.width += 1 / this.width + Math.min(0.5, tripMs / 8000);
  }

  /** Returns for how long to hold the scope. */
  refused(exchange: Exchange, statedMs: number | undefined, policy: RetryPolicy, scopes: readonly Scope[]): number {
    const { fallback } = this;
    const { now } = exchange;
    const heldMs = this.scope.heldUntil() - now;
    const isNews = fallback.isNews(exchange);
    // Ahead of a failure's backoff, since a refusal is sure to repeat if the retry comes too soon. A server is
    // likely to stay so for about as long as it did the last time.
    const strikes = fallback.strikes + Number(isNews);
    const backoffMs = Math.max(1, backoff(policy, strikes + 1), Math.min(policy.maxDelay, fallback.lastClosedMs / 2));
    const waitMs = statedMs ?? (!isNews && heldMs > 0 ? heldMs : Math.ceil(backoffMs));
    fallback.refused(exchange, now + Math.max(waitMs, heldMs), statedMs !== undefined, hasGivenRate(scopes));
    return waitMs;
  }

  /** The refusals of late were not this scope's after all. */
  acquit(): void {
    this.fallback = new Fallback(this.options.isAdaptive);
  }

  forget(): void {
    this.acquit();
    this.width = this.options.firstWidth;
    this.lastServed = undefined;
    this.isTold = false;
  }

  forecast(now: number): number {
    return now + this.scope.usage(CALLS).waitingAmount * this.fallback.gapMs;
  }

  uses(now: number): LimitUse[] {
    const { gapMs } = this.fallback;
    if (gapMs < 1) return [];
    const name = `${this.options.isAdaptive ? 'adaptive' : 'guessed'}, ${(1000 / gapMs).toFixed(2)} per s`;
    const used = Number(now < this.scope.usage(CALLS).lastStartAt + gapMs);
    return [{ name, limit: new Limit(1, gapMs), scope: this.scope.name, learned: true, capacity: 1, used }];
  }
}

function hasGiven(scopes: readonly Scope[], test: (limit: Limit) => boolean): boolean {
  return scopes.some(({ given }) => given.some(test));
}
