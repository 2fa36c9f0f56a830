import type { Amounts } from '../../limit/cost.js';
import { TOLERANCE } from '../../limit/ledger.js';
import type { ReportedQuota } from '../../signals/types.js';
import { SILENCE_MS, type Load, type Sample, afterLastStart, tripOf } from '../sample.js';
import { nextTestAt } from '../control/probe-gap.js';
import { Costs, type Declared } from './costs.js';
import { type Reading, Readings } from './readings.js';
import { Refill } from './refill.js';
import { JITTER_MS, QuotaWindow } from './window.js';

/** How long to wait before trying a spent quota that names no time. */
const UNTIMED_RESET_MS = 1000;
/** A longer wait may be a ban, and is not taken for the window. */
const LONGEST_GUESSED_WINDOW_MS = 600_000;
/** A guessed reset that is nearer than this is not worth a refusal to test. */
const SHORTEST_TESTED_MS = 120_000;

/** Left in a bucket for a call that costs more than was guessed. It costs no pace, since the bucket refills all the same. */
const RESERVE = 0.05;

/** The calls that spend a quota. */
export interface QuotaLoad extends Load {
  readonly inFlight: Declared;
  /** Whether their costs are estimates, which the readings overrule. */
  readonly areEstimates?: boolean;
}

/** Our own count of the quota, at the time of a reading. */
export interface OwnCount {
  /** Whether our calls of the last window account for all that is used. */
  readonly explainsUse: boolean;
  /** How far back they have to be counted for that. */
  readonly spanMs: number;
  readonly isAlone: boolean;
}

/** What the readings of one quota say is left of it, and when there is more. All its times are real times. */
export class Allowance {
  readonly window: QuotaWindow;
  readonly refill: Refill;
  readonly costs: Costs;
  readonly readings = new Readings();
  tripMs = 0;
  /** Until when our own count is known not to be the whole story. */
  private unexplainedUntil = -Infinity;
  /** Since when the readings have shown nothing left. */
  private spentSince = Infinity;
  /** For a quota that names no reset: the request that last found it refilled, and the window that a refusal showed. */
  private refilled: Pick<Reading, 'sentAt' | 'arrivedBy'> | undefined;
  private guessedWindowMs = 0;

  constructor(
    private readonly size: number | undefined,
    part: string,
  ) {
    this.window = new QuotaWindow(size);
    this.refill = new Refill(size);
    this.costs = new Costs(part, size);
  }

  get lowest(): Reading | undefined {
    return this.readings.lowest;
  }

  /** When the lowest reading ceases to hold. */
  get resetAt(): number {
    const { lowest } = this;
    return lowest ? lowest.arrivedBy + lowest.resetMs + this.window.marginMs : -Infinity;
  }

  /**
   * How many slots our own count may hold. A slot is held while its request travels too, so behind slow work the part of a
   * quota that is trusted would never show as used, and the trust would never grow.
   */
  get countedSlots(): number {
    const { window, lowest, size = 0 } = this;
    const transitMs = lowest ? lowest.arrivedBy - lowest.leewayMs - lowest.sentAt : 0;
    return window.perWindow && Math.min(size, Math.floor(window.perWindow * (1 + transitMs / window.lengthMs)));
  }

  /** Whether our own count has agreed with the readings of late. */
  isExplained(now: number): boolean {
    return now >= this.unexplainedUntil;
  }

  /** Whether a call that leaves now only tests the guess that the quota is still spent. */
  isTestedAt(now: number): boolean {
    return this.lowest?.isResetNamed === false && this.lowest.remaining < 1 && now < this.resetAt;
  }

  /** Whether the refusal of a call with these amounts can be put down to the quota. */
  explains({ remaining = Infinity }: ReportedQuota, amounts: Amounts, now: number): boolean {
    return remaining <= 0 || remaining < this.costs.high(this.costs.declaredBy(amounts), this.isExplained(now));
  }

  read(reported: ReportedQuota, sample: Sample, source: unknown, own: OwnCount): Reading {
    const { readings, window, refill, lowest } = this;
    const reading = this.toReading(reported, sample, source);
    window.statedMs = reported.windowMs;
    this.tripMs = tripOf(sample);
    // A refusal's reset may be the end of a ban.
    if (reading.isResetNamed && !reported.refillPerSecond && !reading.isRefused) {
      window.read(reading, lowest, own.spanMs);
      refill.read(reading);
    }
    readings.refillRate = reported.refillPerSecond ? reported.refillPerSecond / 1000 : refill.rate;
    this.measureCost(reading, sample.amounts, own.isAlone);
    // A bucket refills as it drains, so a count over a window would hide what others take.
    const drainsFaster = readings.refillRate > 0 && this.costs.exceed('inUnit');
    if (!own.explainsUse || drainsFaster || !this.size)
      this.unexplainedUntil = sample.answeredAt + Math.max(2 * window.lengthMs, UNTIMED_RESET_MS);
    readings.add(reading);
    this.spentSince = reading.remaining < 1 ? Math.min(this.spentSince, reading.arrivedBy) : Infinity;
    return reading;
  }

  /** A refusal that the quota explains. It comes before its `read`. */
  refused(sample: Sample, reported: ReportedQuota): void {
    const { lowest, window } = this;
    // Rounding explains one refusal, and not a second after the wait.
    if (lowest?.isRefused) return void (this.readings.isOverruledBy(sample) && window.dropMargin());
    const isExplained = this.isExplained(sample.sentAt);
    const wasDue = lowest && lowest.remaining < 1 && this.resetAt <= sample.sentAt;
    // A reset that was rounded down has passed. One that is still ahead belongs to slots that others have taken.
    const isAhead = (namedResetOf(reported, sample) ?? 0) > JITTER_MS;
    const wasEarly = isAhead ? isExplained && window.isShortened : wasDue || isExplained;
    if (wasEarly) window.provedTooShort(sample.answeredAt);
    if (isExplained) this.refill.refuted();
  }

  /** The server's own wait outranks a reset, and shows the window of a quota that names none. */
  reopensAt(time: number): void {
    this.readings.resetBy(time - this.window.marginMs);
    const windowMs = time - (this.refilled?.sentAt ?? -Infinity);
    if (windowMs <= LONGEST_GUESSED_WINDOW_MS) this.guessedWindowMs = windowMs;
  }

  /** A request ended without a word on this quota, and may have been counted. */
  assumeSpent({ amounts, sentAt, answeredAs }: Sample): void {
    const { lowest, costs, size = Infinity } = this;
    if (!lowest) return;
    const cost = costs.low(costs.declaredBy(amounts), this.isExplained(sentAt));
    // Once the reset has passed, no reading holds the next call, so such calls keep to the quota's mean rate.
    const resetMs = Math.max(lowest.resetMs, sentAt - lowest.arrivedBy + (cost * this.window.lengthMs) / size);
    const remaining = lowest.remaining - cost;
    this.readings.add({ ...lowest, remaining, resetMs, sentAfter: 0, answeredAs });
  }

  /**
   * When the lowest reading, less the calls in flight, has room for a call.
   *
   * @param trialAt - When the window's last call should go, if it is to show the window's length.
   */
  roomAt(amounts: Amounts, load: QuotaLoad, now: number, trialAt: number | undefined): number {
    const { size = Infinity, readings, costs } = this;
    const lowest = this.lowest!;
    const [declared, isExact] = [costs.declaredBy(amounts), this.isExplained(now)];
    const own = load.calls === 0 ? costs.low(declared, isExact) : costs.high(declared, isExact);
    const reserve = readings.refillRate > 0 && costs.exceed(costs.kindOf(amounts)) ? RESERVE * (this.size ?? 0) : 0;
    const inFlight = costs.high(load.inFlight, isExact) * (load.areEstimates ? costs.discount : 1);
    const needed = inFlight + own + reserve;
    const aloneAt = this.aloneAt(load);
    if (load.calls > 0 && needed > size) return Math.max(this.resetAt, aloneAt);
    if (needed <= lowest.remaining + TOLERANCE) {
      const isTrial = trialAt !== undefined && needed + 1 > lowest.remaining && load.waitingCalls > 1;
      return isTrial ? Math.max(trialAt, aloneAt) : -Infinity;
    }
    if (readings.refillRate > 0)
      return lowest.arrivedBy + (Math.min(needed, size) - lowest.remaining) / readings.refillRate;
    const isGuess = !lowest.isResetNamed && !isExact && this.resetAt - this.spentSince > SHORTEST_TESTED_MS;
    const testAt = isGuess ? nextTestAt(this.spentSince, load.lastStartAt) : Infinity;
    // Headers do not tell whether all of the quota comes back at the reset, as in a fixed window, or one slot.
    return Math.max(Math.min(this.resetAt, testAt), aloneAt);
  }

  /** When a call may go if none other should be in flight: when those have ended, or when they seem to hang. */
  aloneAt(load: Load, tripMs = this.tripMs): number {
    return load.calls === 0 ? -Infinity : afterLastStart(load, Math.max(SILENCE_MS, 3 * tripMs) * load.calls);
  }

  private measureCost(reading: Reading, amounts: Amounts, isAlone: boolean): void {
    const { lowest, readings, size = Infinity } = this;
    const expected = lowest ? lowest.remaining + readings.refillRate * (reading.sentAt - lowest.sentAt) : NaN;
    const taken = Math.min(size, expected) - reading.remaining;
    const isLatest = readings.isOverruledBy(reading);
    // After a refill of unknown size, nothing can be told.
    const isTelling = Number.isFinite(taken) && (taken > 0 || !isLatest);
    if (!reading.isRefused)
      this.costs.measure(amounts, reading.remaining, isTelling ? Math.max(0, taken) : undefined, isLatest && isAlone);
    else if (taken > 0 && isTelling && !isAlone) this.costs.overtaken(amounts, taken);
  }

  private toReading(reported: ReportedQuota, sample: Sample, source: unknown): Reading {
    const { remaining = Infinity, resetEpoch } = reported;
    const { sentAt, arrivedBy, leewayMs, answeredAt, sentAfter, answeredAs } = sample;
    const namedMs = namedResetOf(reported, sample);
    const resetMs = Math.max(0, namedMs ?? this.guessReset(remaining, reported.windowMs, sample));
    const flags = {
      isRefused: sample.outcome === 'refused',
      isResetNamed: namedMs !== undefined,
      isUndated: sample.isUndated,
    };
    return {
      remaining,
      resetMs,
      resetEpoch,
      sentAt,
      arrivedBy,
      leewayMs,
      answeredAt,
      sentAfter,
      answeredAs,
      source,
      ...flags,
    };
  }

  /** A window from when the quota was last seen to refill. */
  private guessReset(remaining: number, windowMs: number | undefined, sample: Sample): number {
    const hasRisen = remaining >= Math.max(1, this.lowest?.remaining ?? 0) && this.readings.isOverruledBy(sample);
    if (!this.refilled || hasRisen || (windowMs && sample.sentAt >= this.refilled.arrivedBy + windowMs))
      this.refilled = sample;
    const leftMs = this.refilled.arrivedBy + (windowMs ?? this.guessedWindowMs) - sample.arrivedBy;
    return Math.max(windowMs ? 0 : UNTIMED_RESET_MS, leftMs);
  }
}

/** The time from the request's arrival to the reset that its response names. */
function namedResetOf(reported: ReportedQuota, { answeredAt, arrivedBy }: Sample): number | undefined {
  return reported.resetEpoch === undefined ? reported.resetMs : reported.resetFromNowMs! + answeredAt - arrivedBy;
}
