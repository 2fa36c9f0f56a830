import { LONGEST_GUESS_MS } from './probe-gap.js';

const SHORTEST_DOUBLING_MS = 4000;
/** After this many doublings, a ceiling has outgrown any limit. */
const MOST_DOUBLINGS = 8;
/** A cut bears out the last if that one's edge was no more than this much higher. */
const AGREEMENT = 1.15;
/** A ceiling that is this much above where it began has grown. */
const GROWN = 1.02;
/** After this many cuts in a row that have not stopped the losses, the cause is not ours. */
const MOST_VAIN_CUTS = 2;

/** A reason to lower a ceiling. */
export interface Cut {
  /** The most that the server was seen to accept. */
  readonly edge: number;
  /** Where the ceiling starts again. */
  readonly to: number;
  /** It doubles no sooner than this, which is how long it takes to find out that it is too high. */
  readonly feedbackMs: number;
  /** It doubles no later than this, where the edge rests on few calls. */
  readonly trustMs?: number;
  /** Whether the last cut has not helped. */
  readonly isVain: boolean;
}

interface Curve extends Pick<Cut, 'edge' | 'to'> {
  readonly since: number;
  readonly doublingMs: number;
}

/**
 * The most that a server is believed to take: a rate, or a number of calls in flight. After a cut it grows slowly and then ever
 * faster, as in TCP CUBIC, so a real limit is seldom met again and a wrong guess is soon outgrown.
 */
export class Ceiling {
  private curve: Curve | undefined;
  private pausedAt: number | undefined;
  private vainCuts = 0;

  /** @param steepness - 1 makes it grow at an even rate from the start. */
  constructor(private readonly steepness = 3) {}

  /** `Infinity` if there is none. */
  valueAt(now: number): number {
    const { curve, pausedAt = now } = this;
    if (!curve) return Infinity;
    const doublings = (Math.max(0, pausedAt - curve.since) / curve.doublingMs) ** this.steepness;
    return doublings > MOST_DOUBLINGS ? Infinity : curve.to * 2 ** doublings;
  }

  /** The edge of the latest cut, while there is a ceiling. */
  edgeAt(now: number): number {
    return this.valueAt(now) < Infinity ? this.curve!.edge : Infinity;
  }

  hasGrown(now: number): boolean {
    return this.valueAt(now) > GROWN * (this.curve?.to ?? Infinity);
  }

  /** Returns false if cutting has not paid, and is undone instead. */
  cut({ edge, to, feedbackMs, isVain, trustMs = Infinity }: Cut, now: number): boolean {
    this.vainCuts = isVain ? this.vainCuts + 1 : 0;
    if (this.vainCuts >= MOST_VAIN_CUTS) {
      this.undo();
      return false;
    }
    const earnedMs = Math.max(feedbackMs, Math.min(LONGEST_GUESS_MS, this.earnedMs(edge, now)));
    const doublingMs = Math.max(SHORTEST_DOUBLING_MS, Math.min(earnedMs, trustMs));
    this.curve = { edge, to, since: now, doublingMs };
    this.pausedAt = undefined;
    return true;
  }

  /** Corrects the latest cut. */
  lower(edge: number): void {
    const { curve } = this;
    if (curve) this.curve = { ...curve, edge: Math.min(curve.edge, edge), to: Math.min(curve.to, edge) };
  }

  undo(): void {
    this.curve = undefined;
    this.vainCuts = 0;
  }

  /** Stops its growth, since time in which nothing is served shows no room. */
  pause(now: number): void {
    this.pausedAt ??= now;
  }

  resume(now: number): void {
    const { curve, pausedAt } = this;
    if (curve && pausedAt !== undefined) this.curve = { ...curve, since: curve.since + now - pausedAt };
    this.pausedAt = undefined;
  }

  /** A limit that is found again in the same place is tested less often, and one that has fallen more often. */
  private earnedMs(edge: number, now: number): number {
    if (this.valueAt(now) === Infinity) return 0;
    const { doublingMs, since, edge: lastEdge } = this.curve!;
    if (lastEdge > AGREEMENT * edge) return doublingMs / 2;
    return doublingMs + Math.min(doublingMs, 2 * ((this.pausedAt ?? now) - since));
  }
}
