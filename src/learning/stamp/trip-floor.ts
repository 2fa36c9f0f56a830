const MOST_TRIPS = 200;
const FEWEST_TRIPS = 20;
/** The floor lies below the quickest trip by this many times its distance to the fifth quickest. */
const CAUTION = 3;

/**
 * The part of a route's round trips that does not vary. Only what varies can bring two arrivals closer together, so this
 * part need not be added to a window.
 */
export class TripFloor {
  /** The recent trips, as they came and from the quickest to the slowest. */
  private readonly recent: number[] = [];
  private readonly sorted: number[] = [];

  get ms(): number {
    const { sorted } = this;
    if (sorted.length < FEWEST_TRIPS) return 0;
    const [quickest, fifth, median] = [sorted[0]!, sorted[4]!, sorted[sorted.length >> 1]!];
    // Among few trips, the five quickest can be close together by chance.
    const doubtMs = (median - quickest) * Math.sqrt(FEWEST_TRIPS / sorted.length);
    return Math.max(0, quickest - Math.max(CAUTION * (fifth - quickest), doubtMs));
  }

  add(tripMs: number): void {
    const { recent, sorted } = this;
    if (recent.push(tripMs) > MOST_TRIPS) sorted.splice(sorted.indexOf(recent.shift()!), 1);
    const slower = sorted.findIndex((other) => other > tripMs);
    sorted.splice(slower < 0 ? sorted.length : slower, 0, tripMs);
  }
}
