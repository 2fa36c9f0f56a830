import { isDelayed } from './delay.js';
import { type Departure, type Load, SILENCE_MS, type Sample, afterLastStart, tripOf } from '../sample.js';

/** How many go at once after the first success: about what a page asks for, and what TCP starts with. */
const OPENING_WIDTH = 12;
/** The calls in flight double with each round trip up to this many, and then grow slowly. */
export const SLOW_START_WIDTH = 24;
/** Timers cannot space calls out any finer. */
const SHORTEST_GAP_MS = 2;

/** What is known of a scope's width before its own calls have shown anything. */
export interface Prior {
  readonly width: number;
  /** Whether a given cap on calls in flight takes over once the first call has been answered or has had a second. */
  readonly isCapped: boolean;
  /**
   * How the width grows while no answer comes.
   *
   * - `slowing`: each further call waits longer than the last.
   * - `steady`: by one each second.
   * - `quick`: it doubles in under a second, since some limit is known to bound the calls.
   */
  readonly inSilence: 'slowing' | 'steady' | 'quick';
  /** Whether answers that slow down narrow the width. */
  readonly heedsDelay?: boolean;
}

/** The prior of a scope that holds nothing until there has been trouble. */
export const OPEN: Prior = { width: Infinity, isCapped: false, inSilence: 'quick' };

/**
 * How many calls may be in flight, as in TCP's slow start: one at first, a dozen after its success, and one more for each
 * further success. Those beyond the dozen are spread over a round trip, so that a refusal is back before many more have gone.
 */
export class SlowStart {
  private width = 1;
  /** The width before the last trouble. Until it is regained, priors do not count. */
  private formerWidth = 0;
  /** Falls at once and rises slowly, so that it is near the quickest of recent round trips. */
  private tripMs: number | undefined;
  private firstSentAt = Infinity;
  /** How many go without being spread. */
  private atOnce = OPENING_WIDTH;

  /** @param ceiling - The most that the server is believed to take. It outranks every prior. */
  readyAt(load: Load, prior: Prior, ceiling = Infinity): number {
    const { calls } = load;
    if (calls >= ceiling) return this.silentAt(load, ceiling, 'slowing');
    const isRegaining = this.width < this.formerWidth;
    const width = Math.floor(Math.max(this.width, isRegaining ? 0 : prior.width));
    if (width === Infinity) return -Infinity;
    const inSilence = isRegaining && calls < this.formerWidth ? 'quick' : prior.inSilence;
    const readyAt = calls < width ? this.spreadAt(load, width) : this.silentAt(load, width, inSilence);
    if (!prior.isCapped || isRegaining) return readyAt;
    return this.tripMs === undefined ? Math.min(readyAt, this.firstSentAt + SILENCE_MS) : -Infinity;
  }

  sent({ sentAt }: Departure): void {
    this.firstSentAt = Math.min(this.firstSentAt, sentAt);
  }

  served(sample: Sample, { calls, waitingCalls }: Load, ceiling = Infinity): void {
    const tripMs = tripOf(sample);
    this.tripMs = Math.min(tripMs, 0.98 * (this.tripMs ?? tripMs) + 0.02 * tripMs);
    // The server has just served a call with this many beside it.
    this.width = Math.max(this.width, Math.min(sample.inFlight + 1, calls));
    if (sample.outcome === 'served' || sample.hasReadings) this.width = Math.max(this.width, this.atOnce - 1);
    if (this.width >= ceiling) return;
    // An error says less than a success, since the server may not have counted it.
    const step = sample.outcome === 'served' || sample.hasReadings ? 1 : 0.5;
    // Doubling ends when calls begin to queue, as in HyStart.
    if (this.width < Math.max(SLOW_START_WIDTH, this.formerWidth))
      this.width += isDelayed(tripMs, this.tripMs) ? 0 : step;
    // One more each round trip, and an eighth more each second, but only while the width is what holds calls.
    else if (waitingCalls > 0 && 2 * calls >= this.width) this.width += 1 / this.width + Math.min(0.5, tripMs / 8000);
  }

  /** A scope that had to be held right at its start is in no state for a dozen at once. */
  endOpening(): void {
    if (this.atOnce > 1 && this.width <= OPENING_WIDTH) this.width = this.atOnce = 1;
  }

  /** @param turnedAway - How many calls the trouble met, which shows the width where a prior had opened it. */
  restart(turnedAway: number): void {
    this.formerWidth = Math.max(this.width, turnedAway);
    this.width = this.atOnce = 1;
  }

  private spreadAt(load: Load, width: number): number {
    const overMs = Math.min((this.tripMs ?? 0) / 1.5, SILENCE_MS);
    const gapMs = Math.floor(overMs / width);
    return load.calls < this.atOnce || gapMs < SHORTEST_GAP_MS ? -Infinity : afterLastStart(load, gapMs);
  }

  private silentAt(load: Load, width: number, inSilence: Prior['inSilence']): number {
    if (inSilence === 'quick') return afterLastStart(load, SILENCE_MS / load.calls);
    if (inSilence === 'steady') return afterLastStart(load, SILENCE_MS);
    return afterLastStart(load, Math.max(SILENCE_MS, 3 * (this.tripMs ?? 0)) * (load.calls - width + 1));
  }
}
