import type { Engine, Guard, Scope } from '../../engine/index.js';
import { type Amounts, CALLS, partOf } from '../../limit/cost.js';
import { TOLERANCE } from '../../limit/ledger.js';
import type { LimitUse } from '../../limit/limit-use.js';
import { Limit, roughly } from '../../limit/limit.js';
import { unreservedPart } from '../../limit/reserve.js';
import type { Declared } from './costs.js';
import { headroomAt } from './headroom.js';
import type { ReportedQuota } from '../../signals/types.js';
import { ROUNDING_MS, type Sample } from '../sample.js';
import { Allowance, type OwnCount, type QuotaLoad } from './allowance.js';
import type { QuotaSummary, SharedQuota } from '../sharing/shared-quota.js';

/**
 * Holds the calls that spend one quota that the server reports. A call goes as soon as either of two reckonings finds
 * room, since each errs only on the safe side:
 *
 * - by our own count, as under a `Limit` of the quota's size and window, while the readings agree with that count;
 * - by the latest reading, less the calls in flight, which allows for other clients and for unknown costs.
 *
 * The samples that it is given have real times.
 */
export class QuotaGuard implements Guard {
  readonly reason = 'quota';
  readonly allowance: Allowance;
  readonly shared: SharedQuota | undefined;
  private readonly size: number | undefined;
  private readonly part: string;
  /** Whether the quota is also set as a `Limit`, which then shows in the stats in its place. */
  private isLimitElsewhere = false;
  /** Whether a given limit kept to the quota for the latest request. Its forecast is then the better one. */
  private hasKeeper = false;
  /** Whether the latest request's cost was an estimate. */
  private areEstimates = false;
  /** Stands in for the size of a quota that states none. */
  private mostLeft = 0;

  constructor(
    readonly scope: Scope,
    private readonly engine: Engine,
    private readonly first: ReportedQuota,
  ) {
    this.size = first.limit;
    this.part = first.of ?? CALLS;
    this.allowance = new Allowance(this.size, this.part);
    const { sharing } = engine;
    this.shared = sharing && new sharing.SharedQuota(scope, engine, sharing, first, this.allowance);
  }

  /** Takes in what another handler has learned. */
  merge(summary: QuotaSummary): void {
    this.shared!.merge(summary);
    if (!isPlainLimit(this.first)) this.shared!.publish();
    this.engine.update([this.scope]);
  }

  readyAt(amounts: Amounts, now: number, scopes: readonly Scope[]): number {
    const { clock } = this.engine;
    const [load, realNow] = [this.load(), clock.toReal(now)];
    // Until the store counts what other handlers sent before anyone knew of the quota, calls go one at a time.
    const settledAt = this.shared?.settledAt ?? -Infinity;
    const aloneAt = realNow < settledAt ? Math.min(settledAt, this.allowance.aloneAt(load, 0)) : -Infinity;
    return clock.fromReal(Math.max(aloneAt, this.roomAt(amounts, load, realNow, scopes)));
  }

  soonestAt(amounts: Amounts, now: number, scopes: readonly Scope[]): number {
    const { clock } = this.engine;
    const alone = { ...this.load(), calls: 0, unstarted: 0, waitingCalls: 0, inFlight: { inUnit: 0, byWeight: 0 } };
    return clock.fromReal(this.roomAt(amounts, alone, clock.toReal(now), scopes));
  }

  /** Whether the server has counted more than the calls of `scope` can account for. */
  exceeds({ remaining = NaN }: ReportedQuota, scope: Scope, { sentAt }: Sample, windowMs: number): boolean {
    const { ledger, unstamped } = scope.usage(this.part);
    const spent = ledger.spentAfter(this.engine.clock.fromReal(sentAt) - windowMs - 1) + unstamped;
    return (this.size ?? NaN) - remaining > spent + TOLERANCE;
  }

  /** @param source - Stands for the request's route. */
  read(reported: ReportedQuota, sample: Sample, source: unknown, scopes: readonly Scope[]): void {
    const { allowance, engine, shared } = this;
    const { lowest, window } = allowance;
    const before = this.use(sample.answeredAt).used;
    // The reading may fail this handler's own trial only because others were first in the new window.
    const wasInDoubt = window.isWorthATrial;
    const keeper = this.keeperAmong(scopes, reported.windowMs);
    const reading = allowance.read(reported, sample, source, this.ownCount(reported, sample, keeper ?? this.scope));
    for (const scope of scopes) engine.keepHistory(scope, this.part, 2 * window.lengthMs);
    if (this.scope.reserve) engine.keepHistory(this.scope, unreservedPart(this.part), 2 * window.lengthMs);
    if (reading.remaining < Infinity) this.mostLeft = Math.max(this.mostLeft, reading.remaining + 1);
    this.hasKeeper = keeper !== undefined && sample.amounts.has(this.part);
    this.isLimitElsewhere = isPlainLimit(reported);
    this.areEstimates = sample.isEstimate ?? false;
    if (!lowest) shared?.discovered(sample);
    if (shared && lowest && wasInDoubt) window.judgeSharedTrial(reading, lowest);
    // The store counts a quota that is nothing but a `Limit` on the scope that has that limit.
    if (!this.isLimitElsewhere || !(reported.scope ?? reported.isConcurrent)) shared?.publish(allowance.lowest);
    if (this.size && !this.isLimitElsewhere) engine.reportRise(this.use(sample.answeredAt), before);
  }

  idleAt(): number {
    return this.engine.clock.fromReal(this.allowance.resetAt);
  }

  forecast(now: number): number {
    const [own, all] = [this.scope.usage(this.part), this.scope.usage(CALLS)];
    return this.lastStartAt({ inUnit: own.waitingAmount, byWeight: all.waitingCalls - own.waitingCalls }, now);
  }

  expectedAt(amounts: Amounts, now: number, callsAhead: number): number {
    const { inUnit, byWeight } = this.allowance.costs.declaredBy(amounts);
    const [own, all] = [this.scope.usage(this.part), this.scope.usage(CALLS)];
    const share = callsAhead / (all.waitingCalls || 1);
    const ahead = { inUnit: share * own.waitingAmount, byWeight: share * (all.waitingCalls - own.waitingCalls) };
    const isHeld = callsAhead > 0 || this.readyAt(amounts, now, []) > now;
    return isHeld ? this.lastStartAt({ inUnit: inUnit + ahead.inUnit, byWeight: byWeight + ahead.byWeight }, now) : now;
  }

  uses(now: number): LimitUse[] {
    return this.allowance.lowest && !this.isLimitElsewhere ? [this.use(this.engine.clock.toReal(now))] : [];
  }

  /** When the last of some calls that have yet to start is expected to. */
  private lastStartAt(calls: Declared, now: number): number {
    const { allowance, size, engine } = this;
    const { lowest, readings, costs, window } = allowance;
    const isExact = allowance.isExplained(engine.clock.toReal(now));
    if (!lowest || this.isLimitElsewhere || (this.hasKeeper && isExact)) return now;
    const excess =
      costs.low(calls, isExact) + costs.high(this.load().inFlight, isExact) - Math.max(0, lowest.remaining);
    if (excess <= 0) return now;
    if (readings.refillRate > 0) return engine.clock.fromReal(lowest.arrivedBy) + excess / readings.refillRate;
    return Math.max(now, this.idleAt()) + (size ? (Math.ceil(excess / size) - 1) * window.lengthMs : 0);
  }

  private roomAt(amounts: Amounts, load: QuotaLoad, now: number, scopes: readonly Scope[]): number {
    const { allowance } = this;
    if (!allowance.lowest) return allowance.aloneAt(load);
    const [isDeclared, isExplained] = [amounts.has(this.part), allowance.isExplained(now)];
    // With a store, what our own count cannot explain is the spending of other handlers, which the store counts.
    const isCountedElsewhere = isExplained ? this.keeperAmong(scopes) !== undefined : this.shared?.isTrusted;
    if (isDeclared && isCountedElsewhere) return -Infinity;
    const isCounted = isDeclared && isExplained;
    return Math.max(this.quotaAt(amounts, load, now, isCounted), this.reserveAt(amounts, load, now, isCounted));
  }

  /** @param isCounted - Whether our own count of the quota can be gone by. */
  private quotaAt(amounts: Amounts, load: QuotaLoad, now: number, isCounted: boolean): number {
    const { allowance } = this;
    if (!isCounted) return allowance.roomAt(amounts, load, now, undefined);
    const { window, readings, lowest } = allowance;
    // No call waits for a bucket's reset, so a trial of it would stall the queue for nothing.
    const trialAt = readings.refillRate > 0 ? undefined : window.trialAt(lowest!, load.waitingCalls);
    const byReading = allowance.roomAt(amounts, load, now, trialAt);
    return trialAt === undefined ? Math.min(byReading, this.roomByCount(amounts.get(this.part)!, load)) : byReading;
  }

  private roomByCount(amount: number, load: QuotaLoad): number {
    const { allowance } = this;
    const { countedSlots, window } = allowance;
    const { lengthMs, statedMs } = window;
    if (countedSlots === 0) return Infinity;
    const { ledger, unstamped } = this.scope.usage(this.part);
    const roomAt = this.engine.clock.toReal(ledger.lastToExpireFor(countedSlots - unstamped - amount) + lengthMs);
    // Without a policy, headers may show only the tightest of several quotas. Where it costs little, one call looks first.
    const looksFirst = statedMs === undefined && allowance.tripMs < lengthMs / 5;
    return looksFirst ? Math.max(roomAt, allowance.aloneAt(load, 0)) : roomAt;
  }

  /** As `quotaAt`, for the share that a call may take if it is below the priority of a reserve. */
  private reserveAt(amounts: Amounts, load: QuotaLoad, now: number, isCounted: boolean): number {
    const { allowance, scope, engine } = this;
    const { lowest, readings, costs, window, resetAt } = allowance;
    const size = this.size ?? this.mostLeft;
    if (!scope.reserve?.keepsOut(amounts) || size < 1 || lowest!.remaining === Infinity) return -Infinity;
    // A `Limit` has a twin, which is enough while it counts all the calls.
    if (this.isLimitElsewhere && (isCounted || engine.sharing?.isShared)) return -Infinity;
    const unreserved = Math.max(1, Math.floor(size * (1 - scope.reserve.share) + TOLERANCE));
    const { refillRate } = readings;
    const windowMs = refillRate > 0 ? size / refillRate : window.lengthMs;
    const isExact = allowance.isExplained(now);
    const cost = costs.low(costs.declaredBy(amounts), isExact);
    const inFlight = costs.high(load.inFlight, isExact);
    const lastStartAt = engine.clock.toReal(scope.usage(unreservedPart(CALLS)).lastStartAt);
    const reading = { remaining: lowest!.remaining, readAt: lowest!.arrivedBy, resetAt };
    const calls = { cost, inFlight, lastStartAt, aloneAt: allowance.aloneAt(load) };
    const byReading = headroomAt({ size, unreserved, windowMs, refillRate, ...reading, ...calls });

    const { ledger, unstamped } = scope.usage(unreservedPart(this.part));
    const room = unreserved - unstamped - Math.min(unreserved, amounts.get(this.part) ?? 0);
    const byCount = engine.clock.toReal(ledger.lastToExpireFor(room) + windowMs);
    // Under headroom alone, such calls would take all that a bucket regains.
    if (refillRate > 0) return Math.max(byReading, byCount);
    return isCounted && window.perWindow === size ? Math.min(byReading, byCount) : byReading;
  }

  private load(): QuotaLoad {
    const [own, all] = [this.scope.usage(this.part), this.scope.usage(CALLS)];
    const { calls, unstarted, waitingCalls } = all;
    const inFlight = { inUnit: own.unfinished, byWeight: calls - own.calls };
    const lastStartAt = this.engine.clock.toReal(all.lastStartAt);
    return { calls, unstarted, waitingCalls, inFlight, lastStartAt, areEstimates: this.areEstimates };
  }

  private ownCount(reported: ReportedQuota, sample: Sample, scope: Scope): OwnCount {
    const { ledger, unstamped } = scope.usage(this.part);
    const used = (this.size ?? Infinity) - (reported.remaining ?? 0);
    const oldestAt = used > unstamped ? ledger.lastToExpireFor(used - unstamped - 0.5) : Infinity;
    const windowMs = reported.windowMs ?? Math.max(this.allowance.window.lengthMs, reported.resetMs ?? 0);
    return {
      explainsUse: !this.exceeds(reported, scope, sample, windowMs),
      spanMs: Math.max(0, sample.sentAt - this.engine.clock.toReal(oldestAt)),
      isAlone: this.scope.usage(CALLS).calls === 1,
    };
  }

  private use(realNow: number): LimitUse {
    const { allowance, size, part } = this;
    const { lowest, readings, window } = allowance;
    const left = lowest ? readings.leftAt(lowest, realNow) : Infinity;
    const capacity = size ?? Math.max(0, left);
    const used = realNow >= allowance.resetAt && left < 1 ? 0 : Math.max(0, capacity - left);
    const shownMs = window.lengthMs % 1000 === 0 ? window.lengthMs : roughly(window.lengthMs);
    const limit = size && window.perWindow === size ? toLimit(size, shownMs, part) : undefined;
    return { name: this.first.name ?? 'quota', limit, scope: this.scope.name, learned: true, capacity, used };
  }

  /** The scope with a given limit that keeps to this quota, and knows better than a rounded reset when each slot frees. */
  private keeperAmong(scopes: readonly Scope[], statedMs = this.allowance.window.statedMs): Scope | undefined {
    const { lengthMs, marginMs } = this.allowance.window;
    const leastMs = statedMs ?? lengthMs - (marginMs ? 0 : ROUNDING_MS);
    const keeps = (limit: Limit): boolean => {
      const spanMs = (limit.windowMs * limit.capacity) / limit.count;
      return partOf(limit) === this.part && limit.capacity <= this.size! && spanMs > 0 && spanMs >= leastMs;
    };
    return scopes.find(({ given }) => given.some(keeps));
  }
}

/**
 * Whether a quota is kept as a `Limit`. A cap on requests in flight is. So is one that has a size and a window, no reset,
 * and either names its reach or gives no count. A count alone is followed instead, since it may show that the server does
 * not count our calls.
 */
export function isPlainLimit(quota: ReportedQuota): boolean {
  const { limit = 0, windowMs, resetMs, refillPerSecond, remaining, scope, isConcurrent = false } = quota;
  const isWindowOnly = limit >= 1 && Boolean(windowMs) && resetMs === undefined && !refillPerSecond;
  return isConcurrent || (isWindowOnly && (scope !== undefined || remaining === undefined));
}

export function toLimit(count: number, windowMs: number, part = CALLS): Limit {
  return part === CALLS ? new Limit(count, windowMs) : new Limit(count, windowMs).of(part);
}
