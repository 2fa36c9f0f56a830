import { ROUNDING_MS } from '../sample.js';
import type { Reading } from './readings.js';

/** In a longer window, a second of rounding costs too little to be worth a trial. */
const LONGEST_TRIED_MS = 4000;
/** A smaller quota cannot spare a call for a trial. */
const SMALLEST_TRIED = 5;
const MOST_TRIALS = 8;

/** What one handler can tell another of a shape. Each figure only ever grows, so the greater of two is the better. */
export type ShapeSummary = Readonly<
  Record<
    'statedMs' | 'longestMs' | 'marginMs' | 'refillRate' | 'mostUsed' | 'mostLeft' | 'isRoundedUp' | 'isEpoch',
    number
  >
>;

/** Works out how a quota refills from the resets that it reports: in a window of what length, or as a bucket. */
export class QuotaShape {
  /** The window that a policy states. */
  statedMs: number | undefined;
  /** What a bucket regains in a millisecond; 0 unless it has been seen to be one. */
  refillRate = 0;
  /** Added to every reset: a second once the server has shown that it rounds them down. */
  marginMs = 0;
  private longestMs = 0;
  private mostUsed = 0;
  /** Stands in for the size of a quota that states none. */
  mostLeft = 0;
  private isEpoch = false;
  private isRoundedUp = false;
  private trialsLeft = MOST_TRIALS;
  /** The first reading whose reset is still ahead, and the most that a bucket has been seen to lack. */
  private first: Reading | undefined;
  private deepest = 0;

  constructor(private readonly size: number | undefined) {}

  /** The longest that a call can stay counted, as far as is known. */
  get windowMs(): number {
    return this.statedMs ?? this.longestMs - (this.isRoundedUp ? ROUNDING_MS : 0) + this.marginMs;
  }

  /**
   * How much may be counted on in one window. A bucket that is nearly full reports short resets, which say little of
   * its span, so trust grows with the use that has been seen.
   */
  get perWindow(): number {
    const { size = 0, mostUsed } = this;
    if (this.statedMs !== undefined) return size;
    return 4 * mostUsed >= size && this.windowMs > 0 ? Math.min(size, 2 * mostUsed) : 0;
  }

  /**
   * A point in time is rounded up to the second, so a window of one second looks like one of two, and sending early to
   * find out could be refused. The window's last call is sure to fit at any time. If it is sent when a window that is a
   * second shorter would have ended, its reading shows which it is.
   *
   * @returns When to send it, if there is such a doubt.
   */
  trialAt({ resetEpoch, sentAt, stampedAt }: Reading): number | undefined {
    const isTelling = resetEpoch !== undefined && stampedAt - sentAt < ROUNDING_MS / 2;
    return isTelling && this.isWorthATrial ? stampedAt + this.windowMs - ROUNDING_MS : undefined;
  }

  get isWorthATrial(): boolean {
    const { windowMs, size = 0 } = this;
    const isInDoubt = this.isEpoch && this.statedMs === undefined && windowMs > ROUNDING_MS;
    return isInDoubt && windowMs <= LONGEST_TRIED_MS && size >= SMALLEST_TRIED && this.trialsLeft > 0;
  }

  get summary(): ShapeSummary {
    const { statedMs = 0, longestMs, marginMs, refillRate, mostUsed, mostLeft } = this;
    const flags = { isRoundedUp: Number(this.isRoundedUp), isEpoch: Number(this.isEpoch) };
    return { statedMs, longestMs, marginMs, refillRate, mostUsed, mostLeft, ...flags };
  }

  merge(other: ShapeSummary): void {
    for (const key of ['longestMs', 'marginMs', 'refillRate', 'mostUsed', 'mostLeft'] as const)
      if (other[key] > this[key]) this[key] = other[key];
    if (other.statedMs > 0) this.statedMs ??= other.statedMs;
    this.isEpoch ||= other.isEpoch > 0;
    this.isRoundedUp ||= other.isRoundedUp > 0;
    if (this.isRoundedUp || this.marginMs > 0) this.trialsLeft = 0;
  }

  /**
   * As `judgeTrial`, where another handler may have sent the calls before it. The window is shorter than it looks if
   * one has begun, or slots have come back ahead of the reset, and the reset has moved by less than its length.
   */
  judgeSharedTrial(reading: Reading, previous: Reading): void {
    const movedMs = reading.resetEpoch! - previous.resetEpoch!;
    const hasBegun = reading.remaining + 1 === this.size && movedMs > 0;
    const isEarly =
      reading.remaining >= previous.remaining && reading.stampedAt < previous.stampedAt + previous.resetMs;
    const isLater = reading.sentAt - previous.stampedAt > (this.windowMs - ROUNDING_MS) / 2;
    if (!this.isWorthATrial || !isLater || !(hasBegun || isEarly) || !(movedMs < this.windowMs)) return;
    this.isRoundedUp = true;
    this.trialsLeft = 0;
  }

  /** @param previous - The lowest reading until now. */
  read(reading: Reading, previous: Reading | undefined): void {
    const { resetMs, resetEpoch } = reading;
    const used = (this.size ?? NaN) - reading.remaining;
    this.isEpoch = resetEpoch !== undefined;
    if (previous?.remaining === 1) this.judgeTrial(reading, previous, used);
    this.longestMs = Math.max(
      this.longestMs,
      resetEpoch === undefined ? resetMs : Math.ceil(resetMs / ROUNDING_MS) * ROUNDING_MS,
    );
    this.mostUsed = Math.max(this.mostUsed, used || 0);

    if (!this.first || reading.sentAt >= this.first.stampedAt + this.first.resetMs) this.first = reading;
    const isBucket = this.refillRate > 0 || movesWithUse(this.first, reading) || movesWithUse(reading, this.first);
    if (!isBucket || !(used > this.deepest) || resetMs <= 0) return;
    this.deepest = used;
    // The low side of each figure: the count may be rounded, and a point in time runs from the earliest arrival.
    this.refillRate = (used - 1) / (resetMs + (resetEpoch === undefined ? 0 : reading.stampedAt - reading.sentAt));
  }

  /** A request that should have fitted was refused. */
  provedTooShort(): void {
    this.marginMs = ROUNDING_MS;
    this.trialsLeft = 0;
  }

  private judgeTrial(reading: Reading, previous: Reading, used: number): void {
    const lateMs = reading.sentAt - (this.trialAt(previous) ?? NaN);
    if (!(lateMs >= 0 && lateMs < ROUNDING_MS / 2)) return;
    // Two windows end at least their length apart. A greater gap may only be where the rounding fell.
    this.isRoundedUp = used === 1 && reading.resetEpoch! - previous.resetEpoch! < this.windowMs;
    this.trialsLeft = used === 1 && !this.isRoundedUp ? this.trialsLeft - 1 : 0;
  }
}

/** A window's reset stands still until it has passed. A bucket's is the time until it is full, and moves on as it drains. */
function movesWithUse(fuller: Reading, emptier: Reading): boolean {
  const isBeforeReset = emptier.stampedAt < fuller.sentAt + fuller.resetMs - ROUNDING_MS;
  const movedMs = emptier.sentAt + emptier.resetMs - (fuller.stampedAt + fuller.resetMs);
  return (
    isBeforeReset &&
    emptier.remaining < fuller.remaining &&
    Math.min(movedMs, emptier.resetMs - fuller.resetMs) > ROUNDING_MS
  );
}
