import { type Sample, type SendRecord, clamp, tripOf } from '../sample.js';
import type { Ceiling } from './ceiling.js';

/** How many attempts a round has. It is half of those in flight, within these bounds. */
const ROUND_SIZE = [12, 48] as const;
/** A call has queued at the server if it takes this many times the base. */
const QUEUEING = 2;
/** Loopback and the event loop vary by this much, which is no queue. */
const LEAST_DELAY_MS = 50;
/** The share of those in flight that a cut leaves. It has paid if the next round takes less than `QUICKER` of the time. */
const CUT = 0.6;
const QUICKER = 0.85;
/** So few calls harm no server. */
const LEAST_WIDTH = 4;
/** A width that is too great shows within this many rounds. */
const FEEDBACK_ROUNDS = 4;

/** Attempts that were sent one after another. It is judged when three quarters have ended, so the rest are the slowest. */
interface Round {
  readonly since: number;
  readonly from: number;
  readonly size: number;
  readonly trips: number[];
  ended: number;
  /** Those in flight as each was sent, added up. */
  inFlight: number;
}

/**
 * Narrows the width when answers slow down, as in TCP Vegas. A queue delays every call, while work that varies still leaves
 * some quick, so a round's quickest eighth is what is held against the base.
 */
export class Delay {
  /** The usual round trip without a queue. */
  private baseMs = Infinity;
  private round: Round | undefined;
  /** While a cut is on trial: the median that it has to beat. */
  private trialMs: number | undefined;

  constructor(private readonly width: Ceiling) {}

  sent({ position, inFlight }: SendRecord, now: number): void {
    const size = clamp(Math.round(inFlight / 2), ...ROUND_SIZE);
    const round = (this.round ??= { since: now, from: position, size, trips: [], ended: 0, inFlight: 0 });
    if (position < round.from + round.size) round.inFlight += inFlight + 1;
  }

  ended(sample: Sample, { position }: SendRecord): void {
    const { round } = this;
    const { outcome } = sample;
    // A timeout bears out the cut, and leaves work at the server that would make it look useless.
    if (outcome === 'late') this.trialMs = undefined;
    if (!round || position < round.from || position >= round.from + round.size) return;
    // A loss says nothing of how long work takes.
    if (outcome === 'served') round.trips.push(tripOf(sample));
    if (++round.ended < 0.75 * round.size) return;
    this.round = undefined;
    const trips = round.trips.sort((a, b) => a - b);
    const count = trips.length + round.size - round.ended;
    const [quickMs, medianMs] = [trips[count >> 3], trips[count >> 1]];
    if (medianMs !== undefined) this.judge(round, quickMs!, medianMs, sample.answeredAt);
  }

  private judge(round: Round, quickMs: number, medianMs: number, now: number): void {
    const { trialMs, width } = this;
    const inFlight = round.inFlight / round.size;
    this.trialMs = undefined;
    if (trialMs !== undefined && medianMs > QUICKER * trialMs) {
      // The cause is not ours: the work has become heavier.
      this.baseMs = Math.min(medianMs, trialMs);
      return width.undo();
    }
    // The median of the first round may hold a queue already.
    this.baseMs = Math.min(this.baseMs, medianMs, QUEUEING * quickMs);
    if (!isDelayed(quickMs, this.baseMs)) return;
    const to = Math.min(Math.max(LEAST_WIDTH, Math.round(CUT * inFlight)), Math.floor(width.valueAt(now)));
    if (to <= 0.75 * inFlight) this.trialMs = medianMs;
    width.cut({ edge: to, to, feedbackMs: FEEDBACK_ROUNDS * (now - round.since), isVain: false }, now);
  }
}

export function isDelayed(tripMs: number, baseMs: number): boolean {
  return tripMs > Math.max(QUEUEING * baseMs, baseMs + LEAST_DELAY_MS);
}
