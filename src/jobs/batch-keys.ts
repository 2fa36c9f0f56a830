import type { Future } from '../future/future.js';
import type { Amounts } from '../limit/cost.js';

/** One key of a batch, and all who have asked for it. */
export interface KeyEntry<Key, Value> {
  readonly key: Key;
  /** By `costOf`. */
  readonly amounts: Amounts | undefined;
  readonly futures: Set<Future<Value>>;
}

/** The keys of one batch in their order, and what they cost together. */
export class BatchKeys<Key, Entry extends KeyEntry<Key, unknown>> {
  private readonly byKey = new Map<Key, Entry>();
  private sum: Amounts = new Map();

  get size(): number {
    return this.byKey.size;
  }

  get(key: Key): Entry | undefined {
    return this.byKey.get(key);
  }

  entries(): Entry[] {
    return [...this.byKey.values()];
  }

  add(entry: Entry): void {
    this.byKey.set(entry.key, entry);
    if (entry.amounts) this.sum = plus(this.sum, entry.amounts);
  }

  delete(entry: Entry): void {
    if (this.byKey.get(entry.key) !== entry) return;
    this.byKey.delete(entry.key);
    if (entry.amounts) this.sum = plus(this.sum, entry.amounts, -1);
  }

  costOnTopOf(base: Amounts): Amounts {
    return plus(base, this.sum);
  }
}

export function plus(a: Amounts, b: Amounts, sign = 1): Amounts {
  const sum = new Map(a);
  // Rounding must not leave a negative cost.
  for (const [part, amount] of b) sum.set(part, Math.max(0, (sum.get(part) ?? 0) + sign * amount));
  return sum;
}
