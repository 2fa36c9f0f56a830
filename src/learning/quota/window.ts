import { ROUNDING_MS, clamp } from '../sample.js';
import type { Reading } from './readings.js';

/** Clocks move between two reads, and a server's is known only roughly. */
export const JITTER_MS = 100;
/** Readings speak against a length only if they fit a window that is this much shorter. */
const CLEARLY_SHORTER = 0.75;
/** The bounds on how long they have to do so. */
const DOUBT_MS = [10_000, 60_000] as const;
/** The margin for resets that are rounded down lasts this many windows, or a minute. */
const MARGIN_WINDOWS = 20;
const MINUTE = 60_000;
/** In a longer window, a second of rounding costs too little to be worth a trial. */
const LONGEST_ROUNDED_MS = 4000;
/** Such a window is tried at this share of its length, once it has been spent this many times. */
const MUCH_SHORTER = 0.8;
const AGAIN_AND_AGAIN = 3;
const LONG_JOB_WINDOWS = 5;
/** A smaller quota cannot spare a call for a trial. */
const SMALLEST_TRIED = 5;

/** What one handler tells another of a window. The names are part of the stored format. */
export type WindowSummary = Readonly<
  Record<'statedMs' | 'longestMs' | 'marginMs' | 'mostUsed' | 'isRoundedUp' | 'isEpoch', number>
>;

/** The longest reset, and the most that was used, in some readings. */
interface Peak {
  readonly since: number;
  readonly longestMs: number;
  readonly mostUsed: number;
}

/** The length of a quota's window: what a policy states, or else what the resets show. */
export class QuotaWindow {
  statedMs: number | undefined;
  /** Added to every reset: a second, for a while after the server has seemed to round one down. */
  marginMs = 0;
  /** Whether a belief has been dropped. Other handlers' summaries would only bring it back. */
  private isRevised = false;
  /** Whether the length has replaced a longer one while the quota was in real use. A few sparse readings prove little. */
  private isBorneOut = false;
  private marginUntil = -Infinity;
  private peak: Peak = { since: 0, longestMs: 0, mostUsed: 0 };
  /** The readings since the last one that needed a window as long as `peak` has it. */
  private shorter: Peak | undefined;
  private isEpoch = false;
  private isUndated = false;
  /** By how much trials have shown the resets to be too late. */
  private lateMs = 0;
  /** Since the last trial that found the window still open: when the next may be, and how often the quota was spent. */
  private nextTrialAt = -Infinity;
  private timesSpent = 0;
  private readAt = -Infinity;

  constructor(private readonly size: number | undefined) {}

  /** The longest that a call can stay counted, as far as is known. */
  get lengthMs(): number {
    return this.statedMs ?? this.peak.longestMs - this.lateMs + this.marginMs;
  }

  /**
   * How much may be counted on in one window. A bucket that is nearly full reports short resets, which say little of
   * its span, so trust grows with the use that has been seen.
   */
  get perWindow(): number {
    const { size = 0, peak } = this;
    if (this.statedMs !== undefined) return size;
    return 4 * peak.mostUsed >= size && this.lengthMs > 0 ? Math.min(size, 2 * peak.mostUsed) : 0;
  }

  /** Whether the length is taken to be less than the resets have shown. */
  get isShortened(): boolean {
    return this.lateMs > 0 || this.isBorneOut;
  }

  /** Whether handlers on a store should try if the resets are rounded up. */
  get isWorthATrial(): boolean {
    return this.trialMsFor(0) !== undefined && this.lengthMs <= LONGEST_ROUNDED_MS && this.lateMs === 0;
  }

  /** The shorter length that is worth a trial, if the resets may be too late. */
  private trialMsFor(waitingCalls: number): number | undefined {
    const { lengthMs, size = 0 } = this;
    const isInDoubt = this.isEpoch && this.statedMs === undefined && this.marginMs === 0 && lengthMs > ROUNDING_MS;
    if (!isInDoubt || size < SMALLEST_TRIED || this.readAt < this.nextTrialAt) return undefined;
    if (lengthMs <= LONGEST_ROUNDED_MS) return lengthMs - ROUNDING_MS;
    // Our own clock may be off by any amount.
    if (this.isUndated && this.nextTrialAt === -Infinity) return Math.min(MINUTE, lengthMs / 2);
    // In a sliding window, the call that is kept back makes the job end later.
    const isLongJob = this.timesSpent >= AGAIN_AND_AGAIN && waitingCalls >= LONG_JOB_WINDOWS * size;
    return isLongJob || this.lateMs > 0 ? MUCH_SHORTER * lengthMs : undefined;
  }

  get summary(): WindowSummary {
    const { statedMs = 0, marginMs, peak } = this;
    const flags = { isRoundedUp: Number(this.lateMs > 0), isEpoch: Number(this.isEpoch) };
    return { statedMs, longestMs: peak.longestMs, marginMs, mostUsed: peak.mostUsed, ...flags };
  }

  /** Handlers on a store count together only under the same length, so each takes the longest that any has seen. */
  merge(other: WindowSummary, now: number): void {
    if (this.isRevised) return;
    this.peak = higher(this.peak, other.longestMs || 0, other.mostUsed || 0);
    if (other.marginMs > this.marginMs) this.provedTooShort(now);
    if (other.statedMs > 0) this.statedMs ??= other.statedMs;
    this.isEpoch ||= other.isEpoch > 0;
    if (other.isRoundedUp > 0) this.lateMs ||= ROUNDING_MS;
  }

  /**
   * @param previous - The lowest reading until now.
   * @param spanMs - How far back our own calls have to be counted to account for what is used.
   */
  read(reading: Reading, previous: Reading | undefined, spanMs: number): void {
    const { resetMs, resetEpoch, sentAt } = reading;
    const used = (this.size ?? NaN) - reading.remaining || 0;
    this.isEpoch = resetEpoch !== undefined;
    if (this.marginMs > 0 && sentAt > this.marginUntil) this.dropMargin();
    if (previous?.remaining === 1) this.judgeTrial(reading, previous, used);
    if (reading.remaining === 0 && previous?.remaining !== 0) this.timesSpent++;
    [this.isUndated, this.readAt] = [reading.isUndated ?? false, sentAt];

    // Behind slow work, the reset of a short window has passed before the answer comes.
    const shownMs = this.isEpoch ? Math.max(ROUNDING_MS, roundUp(resetMs)) : resetMs;
    const isOnlyRounding = this.isEpoch && this.isBorneOut && shownMs <= this.peak.longestMs + ROUNDING_MS;
    this.peak = higher(this.peak, isOnlyRounding ? 0 : shownMs, used);
    // In a sliding window that is in steady use, every reset is short, and the calls that are counted show the length.
    const neededMs = Math.max(shownMs, roundUp(spanMs + resetMs - ROUNDING_MS));
    if (neededMs > CLEARLY_SHORTER * this.peak.longestMs) return void (this.shorter = undefined);
    this.shorter = higher(this.shorter ?? { since: sentAt, longestMs: 0, mostUsed: 0 }, neededMs, used);
    if (sentAt - this.shorter.since < clamp(2 * this.peak.longestMs, ...DOUBT_MS)) return;
    [this.peak, this.shorter, this.lateMs, this.isRevised] = [this.shorter, undefined, 0, true];
    this.isBorneOut = 2 * this.peak.mostUsed >= (this.size ?? Infinity);
    this.nextTrialAt = -Infinity;
  }

  /** A request that should have fitted was refused. */
  provedTooShort(now: number): void {
    this.marginUntil = now + Math.max(MINUTE, MARGIN_WINDOWS * this.lengthMs);
    this.marginMs = ROUNDING_MS;
  }

  /** For when rounding turns out not to have been the cause. */
  dropMargin(): void {
    this.isRevised ||= this.marginMs > 0;
    this.marginMs = 0;
  }

  /**
   * A point in time is rounded up to the second, so a window of one second looks like one of two. It is later still if a
   * clock is wrong, and sending early to find out could be refused. The window's last call is sure to fit at any time. If it
   * is sent when a shorter window would have ended, its reading shows which it is.
   *
   * @returns When to send it, if there is such a doubt.
   */
  trialAt({ resetEpoch, sentAt, arrivedBy, leewayMs }: Reading, waitingCalls = Infinity): number | undefined {
    const [from, trialMs] = [arrivedBy - leewayMs, this.trialMsFor(waitingCalls)];
    const isTelling = resetEpoch !== undefined && from - sentAt < Math.max(ROUNDING_MS, trialMs ?? 0) / 2;
    return isTelling && trialMs !== undefined ? from + trialMs : undefined;
  }

  /**
   * Judges a trial where another handler may have sent the calls before it. The window is shorter than it looks if one
   * has begun, or more slots have come back ahead of the reset than a bucket would give, and the reset has moved by less
   * than its length.
   */
  judgeSharedTrial(reading: Reading, previous: Reading): void {
    const movedMs = reading.resetEpoch! - previous.resetEpoch!;
    const hasBegun = reading.remaining + 1 === this.size && movedMs > 0;
    const bucketRefill = (this.size! * (reading.arrivedBy - previous.sentAt)) / this.lengthMs;
    const isEarly =
      reading.remaining - previous.remaining > bucketRefill &&
      reading.arrivedBy < previous.arrivedBy + previous.resetMs;
    const isLater = reading.sentAt - previous.arrivedBy > (this.lengthMs - ROUNDING_MS) / 2;
    if (isLater && (hasBegun || isEarly) && movedMs < this.lengthMs) this.lateMs ||= ROUNDING_MS;
  }

  private judgeTrial(reading: Reading, previous: Reading, used: number): void {
    const overdueMs = reading.sentAt - (this.trialAt(previous) ?? NaN);
    if (!(overdueMs >= 0 && overdueMs < ROUNDING_MS / 2)) return;
    // Two windows end at least their length apart. A greater gap may only be where the rounding fell.
    const movedMs =
      Math.max(1, Math.floor((reading.resetEpoch! - previous.resetEpoch! + JITTER_MS) / ROUNDING_MS)) * ROUNDING_MS;
    if (used === 1) this.lateMs += Math.max(0, this.lengthMs - movedMs);
    else [this.nextTrialAt, this.timesSpent] = [reading.sentAt + Math.max(MINUTE, 2 * this.lengthMs), 0];
  }
}

function higher(peak: Peak, ms: number, used: number): Peak {
  if (ms <= peak.longestMs && used <= peak.mostUsed) return peak;
  return { since: peak.since, longestMs: Math.max(peak.longestMs, ms), mostUsed: Math.max(peak.mostUsed, used) };
}

function roundUp(ms: number): number {
  return ms > 0 ? Math.max(1, Math.ceil((ms - JITTER_MS) / ROUNDING_MS)) * ROUNDING_MS : 0;
}
