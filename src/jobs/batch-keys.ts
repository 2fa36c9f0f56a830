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
  /** By key if equal keys are merged, and otherwise each by itself. */
  private readonly byKey = new Map<unknown, Entry>();
  private sum: Amounts = new Map();

  constructor(private readonly mergesKeys: boolean) {}

  get size(): number {
    return this.byKey.size;
  }

  /** The entry that a further request for `key` would share. */
  get(key: Key): Entry | undefined {
    return this.mergesKeys ? this.byKey.get(key) : undefined;
  }

  entries(): Entry[] {
    return [...this.byKey.values()];
  }

  add(entry: Entry): void {
    this.byKey.set(this.idOf(entry), entry);
    if (entry.amounts) this.sum = plus(this.sum, entry.amounts);
  }

  delete(entry: Entry): void {
    if (this.byKey.get(this.idOf(entry)) !== entry) return;
    this.byKey.delete(this.idOf(entry));
    if (entry.amounts) this.sum = plus(this.sum, entry.amounts, -1);
  }

  costOnTopOf(base: Amounts): Amounts {
    return plus(base, this.sum);
  }

  private idOf(entry: Entry): unknown {
    return this.mergesKeys ? entry.key : entry;
  }
}

export function plus(a: Amounts, b: Amounts, sign = 1): Amounts {
  const sum = new Map(a);
  // Rounding must not leave a negative cost.
  for (const [part, amount] of b) sum.set(part, Math.max(0, (sum.get(part) ?? 0) + sign * amount));
  return sum;
}
