import { type Form, type Sample, type SendRecord, formOf, tripOf } from '../sample.js';
import { Ceiling } from './ceiling.js';

/** A loss with fewer calls beside it than this share of what was lately served side by side is not a cap's. */
const NEARLY = 0.5;
/** For how long what was served side by side is remembered, unless calls take longer. */
const PEAK_MS = 10_000;
/** A cut is in vain if one of the next few attempts calls for another. */
const NEXT_FEW = 8;
/** Once the losses have been shown to be a rate's, no cut is tried for this long. */
const RATE_MS = 90_000;
/** A width that is too great shows within this many round trips. */
const FEEDBACK_TRIPS = 4;

/** What went on beside an attempt that has ended. */
export interface Company {
  /** How many others are still in flight. */
  readonly inFlight: number;
  /** How many were served while it was under way. */
  readonly served: number;
  /** The position of the latest attempt. */
  readonly lastSent: number;
}

/** How many calls a server takes at once, as its refusals and timeouts show. */
export class Width {
  readonly ceiling = new Ceiling();
  /** The loss that made the latest cut, and the position of the latest attempt by then. */
  private lastCut: { readonly answeredAs: number; readonly form: Form; readonly lastSent: number } | undefined;
  /** The most calls that were lately served side by side. */
  private peak = { width: 0, until: -Infinity };
  private servedMs = 0;
  private isRateUntil = -Infinity;

  /** Whether losses have shown a cap that still stands. */
  isCapped(now: number): boolean {
    return this.lastCut !== undefined && this.ceiling.valueAt(now) < Infinity;
  }

  /** Whether a loss says something of the cap: it has the same form, and comes right after a cut or beyond its width. */
  expects(sample: Sample, { isAboveWidth, position }: SendRecord): boolean {
    if (!this.isCapped(sample.answeredAt) || formOf(sample) !== this.lastCut!.form) return false;
    return isAboveWidth || position <= this.lastCut!.lastSent + NEXT_FEW;
  }

  /** Whether the attempt was already in flight at the latest cut. */
  wasCutFor({ sentAfter }: Sample): boolean {
    return sentAfter < (this.lastCut?.answeredAs ?? 0);
  }

  served(sample: Sample, record: SendRecord, company: Company): void {
    const width = Math.min(record.inFlight, company.inFlight) + 1;
    this.servedMs = tripOf(sample);
    if (width >= this.peak.width || sample.answeredAt >= this.peak.until)
      this.peak = { width, until: sample.answeredAt + Math.max(PEAK_MS, 3 * this.servedMs) };
  }

  /**
   * Narrows the width if that may cure the loss, and returns whether it may.
   *
   * @param chance - The share of such losses that is put down to chance. The cut is that much deeper, which tests it.
   */
  narrow(sample: Sample, record: SendRecord, company: Company, chance: number): boolean {
    const { answeredAt: now } = sample;
    const isLate = sample.outcome === 'late';
    if (this.wasCutFor(sample)) return isLate || this.lastCut!.form === 'late' || this.trim(company, now);
    // A queue that is to be served in time holds well under what the server gets through within the timeout.
    const edge = isLate
      ? Math.ceil(Math.min(record.inFlight, company.served) / 2)
      : Math.max(record.inFlight, company.inFlight);
    const isVain = this.expects(sample, record) && !record.isAboveWidth;
    if (edge === 0 || (!isLate && (now < this.isRateUntil || this.isFarBelowPeak(edge, now))))
      return isVain && !isLate ? this.undo(now) : false;

    const to = Math.round((1 - chance) * Math.min(edge, record.inFlight || 1));
    const feedbackMs = FEEDBACK_TRIPS * Math.max(this.servedMs, tripOf(sample));
    if (!this.ceiling.cut({ edge: to, to, feedbackMs, isVain }, now)) return this.undo(now);
    this.lastCut = { answeredAs: sample.answeredAs, form: formOf(sample), lastSent: company.lastSent };
    return true;
  }

  /** Something other than the width has shown that the limit is a rate. */
  sawRate(now: number): void {
    this.isRateUntil = now + RATE_MS;
  }

  /** The last of a burst to be turned away leaves in flight just those that the server took. Returns whether a cap fits that. */
  private trim({ inFlight }: Company, now: number): boolean {
    if (this.isFarBelowPeak(inFlight, now)) return this.undo(now);
    this.ceiling.lower(inFlight);
    return true;
  }

  private isFarBelowPeak(inFlight: number, now: number): boolean {
    return inFlight === 0 || (now < this.peak.until && inFlight < NEARLY * this.peak.width);
  }

  private undo(now: number): false {
    this.sawRate(now);
    this.ceiling.undo();
    this.lastCut = undefined;
    return false;
  }
}
