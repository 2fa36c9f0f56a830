import { TripFloor } from './trip-floor.js';

/** After a refusal, slots keep their full margin until there has been none for this long. */
const CALM_MS = 600_000;
/** A network that gets quicker draws refusals, which is not risked for less than this share of a window. */
const LEAST_GAIN = 0.05;

/** The headers of a success, as plain data. */
export interface Success {
  readonly route: string;
  readonly sentAt: number;
  readonly answeredAt: number;
  /** The working time that the server states, or 0. */
  readonly workMs: number;
  /** The shortest window that counts the request. */
  readonly windowMs: number;
}

/** How long before its response the slot of a request to one origin may be stamped. */
export class Leeway {
  private readonly floors = new Map<string, TripFloor>();
  private firstAnsweredAt = Infinity;
  private refusedAt = -Infinity;

  /** @param isShared - Whether other machines send under the same limits. They may be nearer to the server. */
  constructor(private readonly isShared: boolean) {}

  served({ route, sentAt, answeredAt, workMs, windowMs }: Success): number {
    this.firstAnsweredAt = Math.min(this.firstAnsweredAt, answeredAt);
    let floorMs = 0;
    // Requests that were sent before any answer had to open their connections, which later ones will not.
    if (!this.isShared && sentAt >= this.firstAnsweredAt) {
      if (!this.floors.has(route)) this.floors.set(route, new TripFloor());
      const floor = this.floors.get(route)!;
      floor.add(answeredAt - sentAt - workMs);
      floorMs = floor.ms;
    }
    const isWorthTheRisk = workMs + floorMs >= LEAST_GAIN * windowMs;
    return isWorthTheRisk && answeredAt - this.refusedAt >= CALM_MS ? workMs + floorMs : 0;
  }

  refused(at: number): void {
    this.refusedAt = at;
  }
}
