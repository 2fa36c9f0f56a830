import type { Counter } from '../limit/counters/counter.js';
import type { Limit } from '../limit/limit.js';
import { type Reserve, isUnreserved } from '../limit/reserve.js';
import { Tally } from '../limit/tally.js';
import { Gate } from '../queue/gate.js';

/** What the calls below a reserve's priority have spent. */
class UnreservedTally extends Tally {
  override setLimits(limits: readonly Limit[], now: number, epochOffset: () => number): void {
    super.setLimits(limits, now, epochOffset);
    // Twins hold calls, but are no limits of the user's or the server's, to be listed or warned of.
    this.counters = [];
  }

  /** A cost that fits a limit but not its twin waits for all of the twin, so that no call is shut out. */
  override needOf(amount: number, { limit }: Counter): number {
    return Math.min(amount, limit.capacity);
  }

  override soonestAt(amount: number, now: number, callsAhead: number): number {
    const need = this.checks.reduce((least, counter) => this.needOf(least, counter), amount);
    return super.soonestAt(need, now, callsAhead);
  }
}

/** The class of gates whose limits have the twins of `reserve`. */
export function gatesWith(reserve: Reserve): typeof Gate {
  return class extends Gate {
    readonly reserve = reserve;

    override withTwins(limits: readonly Limit[]): readonly Limit[] {
      return reserve.withTwins(limits);
    }

    protected override newTally(part: string): Tally {
      return isUnreserved(part) ? new UnreservedTally() : new Tally();
    }
  };
}
