/** Why a member takes no calls. */
export type Trouble = 'down' | 'revoked' | 'exhausted';

/** This many different calls have to fail in a row before the fault is sure to be the member's. */
export const CONFIRMED = 3;
const SHORTEST_REST_MS = 1000;
const USUAL_LONGEST_REST_MS = 30_000;

/** What the failures since its last success say of one member, or of one scope on it. */
export class Health {
  private spell: { readonly trouble: Trouble; readonly since: number; readonly latestAt: number } | undefined;
  private readonly culprits = new Set<unknown>();

  /** Set while it rests. One failure may be chance, but a key that is turned away is in doubt at once. */
  get trouble(): Trouble | undefined {
    const trouble = this.spell?.trouble;
    return trouble === 'down' && this.culprits.size < CONFIRMED ? undefined : trouble;
  }

  /** Whether it is sure that waiting will not help. */
  get isHopeless(): boolean {
    return this.culprits.size >= CONFIRMED && this.spell!.trouble !== 'down';
  }

  /** When the next call may test it: after a quarter of the rest so far, and within 30 s or a tenth of that rest. */
  get testAt(): number {
    if (this.culprits.size < CONFIRMED) return -Infinity;
    const { since, latestAt } = this.spell!;
    const restedMs = latestAt - since;
    return (
      latestAt + Math.min(Math.max(SHORTEST_REST_MS, restedMs / 4), Math.max(USUAL_LONGEST_REST_MS, restedMs / 10))
    );
  }

  /** @param culprit - Stands for the call, or the scope, whose own fault it may be. */
  failed(trouble: Trouble, culprit: unknown, now: number): void {
    if (trouble !== this.spell?.trouble && !this.trouble) this.culprits.clear();
    this.spell = { trouble, since: this.spell?.since ?? now, latestAt: now };
    if (this.culprits.size < CONFIRMED) this.culprits.add(culprit);
  }

  /** A call that left before the trouble began does not show that it is over. */
  served(sentAt: number): void {
    if (this.trouble && sentAt < this.spell!.since) return;
    this.spell = undefined;
    this.culprits.clear();
  }
}
