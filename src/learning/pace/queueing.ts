import { type Seat, clamp } from '../sample.js';

/** How many attempts a round has. It is half of those in flight, within these bounds. */
const ROUND_SIZE = [12, 48] as const;
/** Calls are queueing at the server when even the quicker ones take this many times the base. */
const QUEUEING = 2;
/** Loopback and the event loop vary by this much, which is no queue. */
const LEAST_DELAY_MS = 50;
/** The share of those in flight that a cut leaves. It has paid if the next round takes less than `QUICKER` of the time. */
const CUT = 0.6;
const QUICKER = 0.85;
/** So few calls harm no server. */
const LEAST_WIDTH = 4;
/** The growth in a round with a short queue, and in one with none. */
const GROWTH = 1.1;
const LEAP = 1.5;

/** Attempts that were sent one after another. It is judged when three quarters have ended, so the rest are the slowest. */
interface Round {
  readonly from: number;
  readonly size: number;
  readonly trips: number[];
  ended: number;
  /** Those in flight as each was sent, added up. */
  inFlight: number;
}

/**
 * The width at which answers do not yet slow down, as in TCP Vegas. A queue delays every call, while work that varies still
 * leaves some quick, so a round's quickest eighth is what is held against the base.
 */
export class Queueing {
  width = Infinity;
  /** The least median round trip of a round. */
  private baseMs = Infinity;
  private round: Round | undefined;
  /** Set while a cut is on trial: what it has to beat, and the width to go back to. */
  private trial: { readonly medianMs: number; readonly width: number } | undefined;

  sent({ position, inFlight }: Seat): void {
    const size = clamp(Math.round(inFlight / 2), ...ROUND_SIZE);
    const round = (this.round ??= { from: position, size, trips: [], ended: 0, inFlight: 0 });
    if (position < round.from + round.size) round.inFlight += inFlight + 1;
  }

  /** @param tripMs - Unset if the attempt says nothing of how long work takes, as a refusal does not. `Infinity` for a timeout. */
  ended({ position }: Seat, tripMs: number | undefined): void {
    const { round } = this;
    // A timeout bears out the cut, and leaves work at the server that would make it look useless.
    if (tripMs === Infinity) this.trial = undefined;
    if (!round || position < round.from || position >= round.from + round.size) return;
    if (tripMs !== undefined) round.trips.push(tripMs);
    if (++round.ended < 0.75 * round.size) return;
    this.round = undefined;
    const trips = round.trips.sort((a, b) => a - b);
    const count = trips.length + round.size - round.ended;
    const [quickMs, medianMs] = [trips[count >> 3], trips[count >> 1]];
    if (medianMs !== undefined) this.judge(quickMs!, medianMs, round.inFlight / round.size);
  }

  private judge(quickMs: number, medianMs: number, inFlight: number): void {
    const { trial } = this;
    this.trial = undefined;
    if (trial && medianMs > QUICKER * trial.medianMs) {
      // The cause is not ours: the work has become heavier.
      [this.baseMs, this.width] = [Math.min(medianMs, trial.medianMs), trial.width];
      return;
    }
    this.baseMs = Math.min(this.baseMs, medianMs);
    const isQueueing = quickMs > Math.max(QUEUEING * this.baseMs, this.baseMs + LEAST_DELAY_MS);
    const cut = Math.max(LEAST_WIDTH, Math.round(CUT * inFlight));
    if (!isQueueing)
      this.width =
        inFlight < this.width / 2 ? Infinity : Math.floor((quickMs < this.baseMs ? LEAP : GROWTH) * this.width) + 1;
    else if (cut <= 0.75 * inFlight) [this.trial, this.width] = [{ medianMs, width: this.width }, cut];
  }
}
