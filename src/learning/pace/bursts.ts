/** A cycle may miss a whole number of bursts by this share of one. */
const TOLERANCE = 0.05;
/** Smaller counts are often alike by chance. */
const SMALLEST = 3;

/**
 * A limit that accepts the same count in two cycles in a row counts in windows. That count can go in a burst at the start of
 * each, so a job ends a window sooner than at an even pace.
 */
export class Bursts {
  /** The cost of a burst, or 0 while calls go at an even pace. */
  size = 0;
  private lastAccepted = 0;
  private startedAt = 0;
  /** The time between the latest two bursts, and the shortest before that, after which a whole burst was accepted. */
  private triedMs = Infinity;
  private provenMs = Infinity;

  began(sentAt: number): void {
    this.provenMs = Math.min(this.provenMs, this.triedMs);
    this.triedMs = sentAt - this.startedAt;
    this.startedAt = sentAt;
  }

  /** A burst that was not accepted whole proves nothing. */
  missed(): void {
    this.triedMs = Infinity;
  }

  /** When the next burst is due at that pace. */
  nextAt(gapMs: number): number {
    return this.startedAt + this.size * gapMs;
  }

  /**
   * Judges a cycle that has ended. Bursts go on while refusals come at the start of one, since only the time was wrong then.
   *
   * @returns The gap between calls that the bursts have shown the limit to allow, or `Infinity`.
   */
  nextCycle(since: number, accepted: number, mayBurst: boolean): number {
    const { size, lastAccepted, provenMs } = this;
    const each = size || lastAccepted;
    const expected = size ? Math.max(1, Math.round(accepted / size)) * size : lastAccepted;
    const isWhole = mayBurst && each >= SMALLEST && Math.abs(accepted - expected) <= TOLERANCE * each;
    this.size = isWhole ? Math.min(each, accepted) : 0;
    [this.lastAccepted, this.startedAt, this.triedMs, this.provenMs] = [accepted, since, Infinity, Infinity];
    return isWhole ? provenMs / each : Infinity;
  }
}
