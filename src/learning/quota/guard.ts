import type { Engine, Guard, Scope } from '../../engine/index.js';
import { type Amounts, CALLS, partOf } from '../../limit/cost.js';
import { TOLERANCE } from '../../limit/ledger.js';
import type { LimitUse } from '../../limit/limit-use.js';
import { Limit } from '../../limit/limit.js';
import type { ReportedQuota } from '../../signals/types.js';
import { Costs } from './costs.js';
import { type Exchange, ROUNDING_MS, roomInFlightAt } from '../sample.js';
import { SharedQuota } from './shared-quota.js';
import { QuotaShape, type ShapeSummary } from './shape.js';
import { type Reading, Readings } from './readings.js';

/** How long to wait before trying a spent quota that names no time. */
const UNTIMED_RESET_MS = 1000;
/** A longer wait may be a ban, and is not taken for the window. */
const LONGEST_GUESSED_WINDOW_MS = 600_000;
/** The most of a bucket that is kept for calls that cost more than expected, and for other clients. */
const RESERVE = 0.1;

/**
 * One quota that the server reports, as the guard of the calls that spend it. A call goes as soon as either of two
 * reckonings finds room, since each errs only on the safe side:
 *
 * - by our own count, as under a `Limit` of the quota's size and window, while the readings agree with that count;
 * - by the latest reading, less the calls in flight, which allows for other clients and for unknown costs.
 */
export class QuotaGuard implements Guard {
  readonly reason = 'quota';
  private readonly readings = new Readings();
  private readonly shape: QuotaShape;
  private readonly size: number | undefined;
  private readonly part: string;
  private readonly costs: Costs;
  /** Until when our own count is known not to be the whole story. */
  private unexplainedUntil = -Infinity;
  /** For a quota that names no reset: the request that last found it refilled, and the window that a refusal showed. */
  private refill: Pick<Reading, 'sentAt' | 'stampedAt'> | undefined;
  private guessedWindowMs = 0;
  private readonly shared: SharedQuota | undefined;
  private tripMs = 0;
  private isLimitElsewhere = false;
  /** Whether a given limit kept to the quota for the latest request. Its forecast is then the better one. */
  private hasKeeper = false;

  constructor(
    readonly scope: Scope,
    private readonly engine: Engine,
    private readonly first: ReportedQuota,
  ) {
    this.size = first.limit;
    this.part = first.of ?? CALLS;
    this.shape = new QuotaShape(first.limit);
    this.shared = engine.sharing && new SharedQuota(scope, engine, engine.sharing, first, this.shape);
    this.costs = new Costs(scope, this.part, this.size, () => engine.clock.now() >= this.unexplainedUntil);
  }

  get lowest(): Reading | undefined {
    return this.readings.lowest;
  }

  get windowMs(): number {
    return this.shape.windowMs;
  }

  get summary(): ShapeSummary {
    return this.shape.summary;
  }

  /** Takes in what another handler has learned. */
  merge(summary: ShapeSummary): void {
    this.shape.merge(summary);
    if (!isWindowOnly(this.first)) this.shared?.publish();
    this.engine.update([this.scope]);
  }

  readyAt(amounts: Amounts, now: number, scopes: readonly Scope[]): number {
    const settledAt = this.shared?.settledAt ?? -Infinity;
    const aloneAt = now < settledAt ? Math.min(settledAt, roomInFlightAt(this.scope, 1)) : -Infinity;
    return Math.max(aloneAt, this.roomAt(amounts, now, scopes));
  }

  private roomAt(amounts: Amounts, now: number, scopes: readonly Scope[]): number {
    const { lowest } = this;
    if (!lowest) return roomInFlightAt(this.scope, 1);
    // What our own count cannot explain is then the spending of other handlers, which the store counts.
    if (now < this.unexplainedUntil && this.shared?.isTrusted && amounts.has(this.part)) return -Infinity;
    const isCounted = now >= this.unexplainedUntil && amounts.has(this.part);
    if (isCounted && this.keeperAmong(scopes)) return -Infinity;
    const trialAt = isCounted ? this.shape.trialAt(lowest) : undefined;
    const byReading = this.readyByReading(amounts, lowest, trialAt) - this.engine.clock.toReal(0);
    return isCounted && trialAt === undefined
      ? Math.min(byReading, this.readyByCount(amounts.get(this.part)!))
      : byReading;
  }

  /** Whether the server has counted more than the calls of `scope` can account for. */
  exceeds(
    { remaining = NaN }: ReportedQuota,
    scope: Scope,
    { sentAt }: Exchange,
    windowMs = this.shape.windowMs,
  ): boolean {
    const { ledger, unstamped } = scope.usage(this.part);
    this.engine.keepHistory(scope, this.part, 2 * windowMs);
    return (this.size ?? NaN) - remaining > ledger.spentAfter(sentAt - windowMs - 1) + unstamped + TOLERANCE;
  }

  /** Whether a refusal of a call with these amounts can be put down to this quota. */
  explains({ remaining = Infinity }: ReportedQuota, amounts: Amounts): boolean {
    const cost = this.costs.amongOthers(amounts);
    return remaining <= 0 || remaining < (cost === amounts.get(this.part) ? cost : 2 * cost);
  }

  read(reported: ReportedQuota, exchange: Exchange, route: object, scopes: readonly Scope[]): void {
    const { readings, shape, lowest } = this;
    const before = this.use(exchange.now).used;
    const reading = this.toReading(reported, exchange, route);
    shape.statedMs = reported.windowMs;
    this.tripMs = exchange.now - exchange.sentAt;
    this.isLimitElsewhere = isWindowOnly(reported);
    if (!lowest) this.shared?.discovered(exchange);
    if (this.shared && lowest && exchange.now < this.unexplainedUntil) shape.judgeSharedTrial(reading, lowest);
    if (reported.resetMs !== undefined && !reported.refillPerSecond) shape.read(reading, lowest);
    readings.refillRate = reported.refillPerSecond ? reported.refillPerSecond / 1000 : shape.refillRate;
    if (!exchange.isRefused) this.measureCost(reading, exchange);
    // A bucket refills as it drains, so a count over a window would hide what others take.
    const drainsFaster = readings.refillRate > 0 && this.costs.exceedDeclared;
    const keeper = this.keeperAmong(scopes);
    this.hasKeeper = keeper !== undefined && exchange.amounts.has(this.part);
    if (this.exceeds(reported, keeper ?? this.scope, exchange) || drainsFaster || !this.size) {
      this.unexplainedUntil = exchange.now + Math.max(2 * shape.windowMs, UNTIMED_RESET_MS);
    }
    readings.add(reading, exchange.sentAfter);
    // The store counts a quota that is nothing but a `Limit` on the scope that has that limit.
    if (!this.isLimitElsewhere || !reported.scope) this.shared?.publish(this.lowest);
    if (this.size && !this.isLimitElsewhere) this.engine.reportRise(this.use(exchange.now), before);
  }

  /** A request ended without a word on this quota, and may have been counted. */
  assumeSpent({ amounts, answeredAs }: Exchange): void {
    const { lowest } = this;
    if (lowest)
      this.readings.add({ ...lowest, remaining: lowest.remaining - this.costs.alone(amounts), answeredAs }, 0);
  }

  /** It comes before `read`. */
  noteRefusal({ sentAt }: Exchange): void {
    const { lowest } = this;
    const wasDue = lowest && lowest.remaining < 1 && this.resetOf(lowest) <= sentAt + this.engine.clock.toReal(0);
    if (wasDue || sentAt >= this.unexplainedUntil) this.shape.provedTooShort();
  }

  /** The server's own wait outranks a reset, and shows the window of a quota that names none. */
  reopensIn(waitMs: number): void {
    const time = this.engine.clock.realNow() + waitMs;
    this.readings.resetBy(time - this.shape.marginMs);
    const windowMs = time - (this.refill?.sentAt ?? -Infinity);
    if (windowMs <= LONGEST_GUESSED_WINDOW_MS) this.guessedWindowMs = windowMs;
  }

  idleAt(): number {
    return this.lowest ? this.resetOf(this.lowest) - this.engine.clock.toReal(0) : -Infinity;
  }

  forecast(now: number): number {
    const { lowest, size, readings } = this;
    const excess = this.costs.waiting() + this.costs.inFlight() - Math.max(0, lowest?.remaining ?? Infinity);
    if (excess <= 0 || this.isLimitElsewhere || (this.hasKeeper && now >= this.unexplainedUntil)) return now;
    if (readings.refillRate > 0) return lowest!.stampedAt - this.engine.clock.toReal(0) + excess / readings.refillRate;
    return Math.max(now, this.idleAt()) + (size ? (Math.ceil(excess / size) - 1) * this.shape.windowMs : 0);
  }

  uses(now: number): LimitUse[] {
    return this.lowest && !this.isLimitElsewhere ? [this.use(now)] : [];
  }

  private use(now: number): LimitUse {
    const { lowest, size, shape, part } = this;
    const left = lowest ? this.readings.leftAt(lowest, now + this.engine.clock.toReal(0)) : Infinity;
    const capacity = size ?? Math.max(0, left);
    const used = now >= this.idleAt() && left < 1 ? 0 : Math.max(0, capacity - left);
    const limit = size && shape.perWindow === size ? toLimit(size, shape.windowMs, part) : undefined;
    return { name: this.first.name ?? 'quota', limit, scope: this.scope.name, learned: true, capacity, used };
  }

  /** The scope with a given limit that keeps to this quota, and knows better than a rounded reset when each slot frees. */
  private keeperAmong(scopes: readonly Scope[]): Scope | undefined {
    return scopes.find(({ given }) => given.some((limit) => this.isKeptBy(limit)));
  }

  private isKeptBy(limit: Limit): boolean {
    const { statedMs, windowMs, marginMs } = this.shape;
    const spanMs = (limit.windowMs * limit.capacity) / limit.count;
    const leastMs = statedMs ?? windowMs - (marginMs ? 0 : ROUNDING_MS);
    return partOf(limit) === this.part && limit.capacity <= this.size! && spanMs > 0 && spanMs >= leastMs;
  }

  private readyByCount(amount: number): number {
    const { perWindow, windowMs, statedMs } = this.shape;
    if (perWindow === 0) return Infinity;
    const { ledger, unstamped } = this.scope.usage(this.part);
    const readyAt = ledger.lastToExpireFor(perWindow - unstamped - amount) + windowMs;
    // Without a policy, headers may show only the tightest of several quotas. Where it costs little, one call looks first.
    const looksFirst = statedMs === undefined && this.tripMs < windowMs / 5;
    return looksFirst ? Math.max(readyAt, roomInFlightAt(this.scope, 1)) : readyAt;
  }

  private readyByReading(amounts: Amounts, lowest: Reading, trialAt: number | undefined): number {
    const { scope, size = Infinity, readings, costs } = this;
    const { calls, waitingCalls } = scope.usage(CALLS);
    const spending = costs.inFlight() + (calls === 0 ? costs.alone(amounts) : costs.amongOthers(amounts));
    if (calls > 0 && spending > size) return Math.max(this.resetOf(lowest), this.aloneAt());
    // A bucket gives the same pace at any level, so where costs surprise it is not drained to the bottom.
    const surprise = costs.surprise(amounts);
    const needed = spending + (readings.refillRate > 0 ? Math.min(3 * surprise, RESERVE * size) : 0);
    if (needed <= lowest.remaining + TOLERANCE) {
      const isTrial = trialAt !== undefined && needed + 1 > lowest.remaining && waitingCalls > 1;
      return isTrial ? Math.max(trialAt, this.aloneAt()) : -Infinity;
    }
    if (readings.refillRate > 0)
      return lowest.stampedAt + (Math.min(needed, size) - lowest.remaining) / readings.refillRate;
    // Headers do not tell whether all of the quota comes back at the reset, as in a fixed window, or one slot.
    // One slot may be too little for a cost that varies, so the next few get time to come back too.
    return Math.max(
      this.resetOf(lowest) + (surprise > 0 ? Math.min(2 * ROUNDING_MS, this.windowMs / 20) : 0),
      this.aloneAt(),
    );
  }

  private aloneAt(): number {
    return roomInFlightAt(this.scope, 1, this.tripMs) + this.engine.clock.toReal(0);
  }

  private resetOf({ stampedAt, resetMs }: Reading): number {
    return stampedAt + resetMs + this.shape.marginMs;
  }

  private measureCost(reading: Reading, exchange: Exchange): void {
    const { lowest, readings, size = Infinity } = this;
    const expected = lowest
      ? Math.min(size, lowest.remaining + readings.refillRate * (reading.sentAt - lowest.sentAt))
      : NaN;
    const taken = expected - reading.remaining;
    const isLatest = readings.isOverruledBy(exchange);
    // After a refill of unknown size, nothing can be told.
    const isTelling = Number.isFinite(taken) && (taken > 0 || !isLatest);
    const wasAlone = isLatest && this.scope.usage(CALLS).calls === 1;
    this.costs.measure(exchange.amounts, reading.remaining, isTelling ? Math.max(0, taken) : undefined, wasAlone);
  }

  private toReading(reported: ReportedQuota, exchange: Exchange, route: object): Reading {
    const { remaining = Infinity, resetEpoch, windowMs } = reported;
    const sleptMs = this.engine.clock.toReal(0);
    const times = { sentAt: exchange.sentAt + sleptMs, stampedAt: exchange.stampedAt + sleptMs };
    let resetMs =
      resetEpoch === undefined ? reported.resetMs : reported.resetFromNowMs! + exchange.now - exchange.stampedAt;
    if (resetMs === undefined) {
      const spanMs = windowMs ?? this.guessedWindowMs;
      const hasRefilled =
        remaining >= Math.max(1, this.lowest?.remaining ?? 0) && this.readings.isOverruledBy(exchange);
      if (!this.refill || hasRefilled || (windowMs && times.sentAt >= this.refill.stampedAt + windowMs))
        this.refill = times;
      resetMs = Math.max(windowMs ? 0 : UNTIMED_RESET_MS, this.refill.stampedAt + spanMs - times.stampedAt);
    }
    const { answeredAs, isRefused } = exchange;
    return { ...times, remaining, isRefused, resetMs: Math.max(0, resetMs), resetEpoch, answeredAs, route };
  }
}

/** A quota with a size and a window but no reset is nothing else than a `Limit`. */
export function isWindowOnly({ limit = 0, windowMs, resetMs, refillPerSecond }: ReportedQuota): boolean {
  return limit >= 1 && Boolean(windowMs) && resetMs === undefined && !refillPerSecond;
}

export function toLimit(count: number, windowMs: number, part = CALLS): Limit {
  return part === CALLS ? new Limit(count, windowMs) : new Limit(count, windowMs).of(part);
}
