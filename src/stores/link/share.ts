import type { Usage } from '../../limit/counters/counter.js';
import type { Limit } from '../../limit/limit.js';
import { Tally } from '../../limit/tally.js';
import { type Amounts, canFit, partOf } from '../../limit/cost.js';
import type { Scope } from '../../engine/index.js';

/** Counts the calls of another tally under other limits. */
class ShareTally extends Tally {
  /** Takes on the slots that are under way in `other`. */
  mirror(other: Usage): void {
    Object.assign(this.toStart, { amount: other.unstarted, calls: Infinity });
    Object.assign(this.toStamp, { amount: other.unstamped, calls: Infinity });
    Object.assign(this.toFinish, { amount: other.unfinished, calls: other.calls });
  }
}

/** A scope's limits scaled down, for carrying on without the store. */
export class Share {
  private readonly tallies = new Map<Limit, ShareTally>();

  /** @param lastUse - The shared use of a limit when the store last told it. Every process assumes its share. */
  constructor(
    private readonly scope: Scope,
    private readonly factor: number,
    private readonly epochOffset: () => number,
    private readonly lastUse: (limit: Limit) => [used: number, at: number] | undefined,
  ) {}

  /** A cost that can never fit passes here, so that the link can reject it. */
  readyAt(amounts: Amounts, now: number): number {
    let readyAt = -Infinity;
    if (this.misfit(amounts)) return readyAt;
    for (const limit of this.scope.withTwins(this.scope.limits)) {
      const amount = amounts.get(partOf(limit));
      if (amount === undefined) continue;
      const tally = this.tallyOf(limit, now);
      tally.mirror(this.scope.usage(partOf(limit)));
      // Only the twin of a reserve can be too small here, and the call then waits for all of it.
      const need = canFit(amounts, tally.counters[0]!.limit) ? amount : tally.counters[0]!.limit.capacity;
      readyAt = Math.max(readyAt, tally.readyAt(need, now));
    }
    return readyAt;
  }

  /** The limit whose share is too small for the cost. */
  misfit(amounts: Amounts): Limit | undefined {
    return this.scope.limits.find((limit) => !canFit(amounts, limit.scaled(this.factor)));
  }

  start(part: string, amount: number, now: number): void {
    for (const [limit, tally] of this.tallies) if (partOf(limit) === part) tally.start(amount, now);
  }

  stamp(part: string, amount: number, at: number): void {
    for (const [limit, tally] of this.tallies) if (partOf(limit) === part) tally.stamp(amount, at);
  }

  private tallyOf(limit: Limit, now: number): ShareTally {
    let tally = this.tallies.get(limit);
    if (tally) return tally;
    this.tallies.set(limit, (tally = new ShareTally()));
    const [used, seenAt] = this.lastUse(limit) ?? [0, -Infinity];
    if (used > 0) tally.ledger.add(used * this.factor, seenAt);
    for (const [amount, at] of this.scope.usage(partOf(limit)).ledger.entriesAfter(seenAt))
      tally.ledger.add(amount, at);
    tally.setLimits([limit.scaled(this.factor)], now, this.epochOffset);
    return tally;
  }
}
