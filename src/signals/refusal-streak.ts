/** Refusals that are further apart than their wait and this much have nothing to do with each other. */
const SLACK_MS = 60_000;

/** For how long a server has refused every request. */
export class RefusalStreak {
  private since = 0;
  private until = -Infinity;

  lengthMs(now: number): number {
    return now > this.until ? 0 : now - this.since;
  }

  answered(isRefused: boolean, waitMs: number | undefined, now: number): void {
    if (now > this.until) this.since = now;
    this.until = isRefused ? now + (waitMs ?? 0) + SLACK_MS : -Infinity;
  }
}
