import { type Form, type Sample, type Seat, clamp, formOf, isTurnedAway, tripOf } from '../sample.js';
import type { Spell } from '../trouble/trouble.js';

/** A mishap with fewer beside it than this share of what was served side by side is not a cap's. */
const NEARLY = 0.5;
/** For how long what was served side by side is remembered, unless calls take longer. */
const PEAK_MS = 10_000;
/** A cut is in vain if one of the next few attempts calls for another. After this many in a row, cutting does not pay. */
const NEXT_FEW = 8;
const MOST_VAIN_CUTS = 2;
/** Once a rate has been shown, no cut is tried for this long. */
const RATE_MS = 90_000;
const DOUBLING_MS = [4000, 60_000] as const;
/** After this many doublings, a width has outgrown any cap. */
const MOST_DOUBLINGS = 8;

interface Belief {
  readonly width: number;
  readonly since: number;
  readonly doublingMs: number;
  /** The number of the answer that made the cut. Calls that were sent before it were in flight together. */
  readonly cutAs: number;
  /** The position of the latest attempt that had been sent by then. */
  readonly cutAfter: number;
  /** How many cuts in a row have led up to this one. */
  readonly vainCuts: number;
  readonly form: Form;
}

/** What went on beside an attempt that has ended. */
export interface Company {
  /** How many others are still in flight. */
  readonly inFlight: number;
  /** How many were served while it was under way. */
  readonly served: number;
  /** The position of the latest attempt. */
  readonly lastSent: number;
}

/**
 * How many calls a server takes at once, as its refusals and timeouts show. Like a pace, the width then grows with time,
 * slowly and then ever faster.
 */
export class Cap {
  private belief: Belief | undefined;
  /** The most calls that were lately served side by side. */
  private peak = { width: 0, until: -Infinity };
  private servedMs = 0;
  /** Until when refusals are put down to a rate, without trying a cut. */
  private isRateUntil = -Infinity;

  widthAt(now: number): number {
    const { belief } = this;
    const doublings = belief ? (Math.max(0, now - belief.since) / belief.doublingMs) ** 3 : Infinity;
    return doublings > MOST_DOUBLINGS ? Infinity : Math.floor(belief!.width * 2 ** doublings);
  }

  /** Whether a mishap says something of the cap: it is of the same kind, and comes right after a cut or beyond its width. */
  expects(sample: Sample, { inFlight, position }: Seat): boolean {
    const { belief } = this;
    if (this.widthAt(sample.answeredAt) === Infinity || formOf(sample) !== belief!.form) return false;
    return inFlight >= belief!.width || position <= belief!.cutAfter + NEXT_FEW;
  }

  /** Whether the attempt was already in flight at the latest cut. */
  wasCutFor({ sentAfter }: Sample): boolean {
    return sentAfter < (this.belief?.cutAs ?? 0);
  }

  served(sample: Sample, seat: Seat, company: Company): void {
    const { peak } = this;
    this.servedMs = tripOf(sample);
    const width = Math.min(seat.inFlight, company.inFlight) + 1;
    if (width >= peak.width || sample.answeredAt >= peak.until)
      this.peak = { width, until: sample.answeredAt + Math.max(PEAK_MS, 3 * tripOf(sample)) };
  }

  /**
   * Narrows the width if that may cure the mishap, and returns whether it may.
   *
   * @param chance - The share of such mishaps that is put down to chance. The cut is that much deeper, which tests it.
   */
  narrow(sample: Sample, seat: Seat, company: Company, chance = 0): boolean {
    const { belief } = this;
    const { answeredAt: now } = sample;
    const isLate = sample.outcome === 'late';
    if (belief && this.wasCutFor(sample)) return isLate || belief.form === 'late' || this.trim(belief, company, now);
    const isInVain = belief && seat.position <= belief.cutAfter + NEXT_FEW && seat.inFlight < belief.width;
    const vainCuts = isInVain ? belief.vainCuts + 1 : 0;
    // A queue that is to be served in time holds well under what the server gets through within the timeout.
    const width = isLate
      ? Math.ceil(Math.min(seat.inFlight, company.served) / 2)
      : Math.max(seat.inFlight, company.inFlight);
    const isRate = !isLate && (now < this.isRateUntil || this.isFarBelowPeak(width, now));
    if (isRate || width === 0 || vainCuts >= MOST_VAIN_CUTS) {
      if (isInVain && !isLate) this.undo(now);
      return false;
    }
    const cutWidth = Math.round((1 - chance) * Math.min(width, seat.inFlight || 1));
    this.cut(sample, { width: cutWidth, vainCuts, cutAfter: company.lastSent });
    return true;
  }

  /** A probe that was turned away with nothing beside it shows a rate. The width does not grow while the scope is closed. */
  reopened({ closedMs, rounds, latest }: Spell, now: number): void {
    if (rounds > 1 && isTurnedAway(latest.outcome) && latest.inFlight === 0) this.isRateUntil = now + RATE_MS;
    if (this.belief) this.belief = { ...this.belief, since: this.belief.since + closedMs };
  }

  /** The last of a burst to be turned away leaves in flight just those that the server took. Returns whether a cap fits that. */
  private trim(belief: Belief, { inFlight }: Company, now: number): boolean {
    if (this.isFarBelowPeak(inFlight, now)) this.undo(now);
    else this.belief = { ...belief, width: Math.min(belief.width, inFlight) };
    return this.belief !== undefined;
  }

  private isFarBelowPeak(inFlight: number, now: number): boolean {
    return inFlight === 0 || (now < this.peak.until && inFlight < NEARLY * this.peak.width);
  }

  /** Cutting has not paid, so the limit is a rate. */
  private undo(now: number): void {
    this.isRateUntil = now + RATE_MS;
    this.belief = undefined;
  }

  private cut(sample: Sample, cut: Pick<Belief, 'width' | 'vainCuts' | 'cutAfter'>): void {
    const { belief } = this;
    const { answeredAt: now, answeredAs: cutAs } = sample;
    const isBelieved = this.widthAt(now) < Infinity;
    const hasGrownIntoIt = isBelieved && this.widthAt(now) > belief!.width;
    // Only a cut that bears out the last has earned slow growth.
    const keptMs = isBelieved && cut.width >= belief!.width ? (hasGrownIntoIt ? 2 : 1) * belief!.doublingMs : 0;
    // A timeout tells of too great a width only that much later.
    const doublingMs = Math.max(clamp(Math.max(keptMs, 4 * this.servedMs), ...DOUBLING_MS), 4 * tripOf(sample));
    this.belief = { ...cut, since: now, doublingMs, cutAs, form: formOf(sample) };
  }
}
