import { type Amounts, CALLS, isConcurrent, partOf } from './cost.js';
import type { Limit } from './limit.js';

/** Starts the name of a part. It shows in a store's keys, and in the limits that `stats()` gives as holds. */
const PREFIX = 'unreserved ';
/** Counts 1 for each call, whatever its cost, as a cap on calls in flight does. */
const PLACES = `${PREFIX}places`;

export function unreservedPart(part: string): string {
  return PREFIX + part;
}

export function isUnreserved(part: string): boolean {
  return part.startsWith(PREFIX);
}

/**
 * The arithmetic of the `reserve` option. A call below the priority spends each part of its cost a second time, under
 * another name, and each limit has a smaller twin that counts that name. The queue and a store need know no more.
 */
export class Reserve {
  /** A tally keeps its counter, and a store its calendar, for as long as the limit is the same object. */
  private readonly twins = new WeakMap<Limit, Limit>();
  private readonly doubled = new WeakMap<Amounts, Amounts>();

  constructor(
    readonly share: number,
    private readonly minPriority: number,
  ) {}

  amountsOf(amounts: Amounts, priority: number): Amounts {
    if (priority >= this.minPriority) return amounts;
    let doubled = this.doubled.get(amounts);
    if (!doubled) {
      const parts = [...amounts].filter(([part]) => !isUnreserved(part));
      const twins = parts.map(([part, amount]) => [unreservedPart(part), amount] as const);
      this.doubled.set(amounts, (doubled = new Map([...parts, ...twins, [PLACES, 1]])));
    }
    return doubled;
  }

  /** Whether a call with these amounts is below the priority. */
  keepsOut(amounts: Amounts): boolean {
    return amounts.has(unreservedPart(CALLS));
  }

  /** The limits, followed by their twins. */
  withTwins(limits: readonly Limit[]): Limit[] {
    return [...limits, ...limits.map((limit) => this.twinOf(limit))];
  }

  twinOf(limit: Limit): Limit {
    let twin = this.twins.get(limit);
    if (!twin) {
      const part = isConcurrent(limit) && !limit.part ? PLACES : unreservedPart(partOf(limit));
      this.twins.set(limit, (twin = limit.scaled(1 - this.share).of(part)));
    }
    return twin;
  }
}
