/** This many in a row that fail make a member rest, before any second opinion is back. */
export const IN_A_ROW = 3;
const SHORTEST_REST_MS = 1000;
const USUAL_LONGEST_REST_MS = 30_000;

/** Whether a member rests, as a whole or for one kind of call, going by the failures since it last served such a call. */
export class Rest {
  /** Whether a call is finding out if the rest can end. */
  isOnTest = false;
  /** The calls, or the kinds of call, that have failed. Each may yet turn out to be at fault itself. */
  private readonly culprits = new Set<unknown>();
  private isProven = false;
  private since = Infinity;
  private latestAt = -Infinity;

  get isOn(): boolean {
    return this.isProven || this.culprits.size >= IN_A_ROW;
  }

  get isClear(): boolean {
    return !this.isProven && this.culprits.size === 0;
  }

  /** When the next call may test it: after a third of the rest so far, and within 30 s or a tenth of that rest. */
  get testAt(): number {
    if (this.isOnTest) return Infinity;
    const restedMs = this.latestAt - this.since;
    const longestMs = Math.max(USUAL_LONGEST_REST_MS, restedMs / 10);
    return this.latestAt + Math.min(Math.max(SHORTEST_REST_MS, restedMs / 3), longestMs);
  }

  failed(culprit: unknown, now: number): void {
    if (this.isClear) this.since = now;
    this.latestAt = now;
    if (this.culprits.size < IN_A_ROW) this.culprits.add(culprit);
  }

  /** Another member has served the culprit. That proves the fault, unless this one has served a call since. */
  convict(): void {
    this.isProven = !this.isClear;
  }

  /** No member has served it. */
  acquit(culprit: unknown): void {
    this.culprits.delete(culprit);
  }

  /** A call that left before the trouble began does not show that it is over. */
  served(sentAt: number): void {
    if (this.isOn && sentAt < this.since) return;
    this.culprits.clear();
    this.isProven = false;
  }
}
