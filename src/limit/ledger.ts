/** Absorbs the rounding of fractional costs, so that ten costs of 0.1 fit a limit of 1. */
export const TOLERANCE = 1e-6;

/** Rounding grows with the amounts, so from a million up the tolerance does too. */
export function toleranceAt(capacity: number): number {
  return Math.max(TOLERANCE, capacity * 1e-12);
}

/** A running total this many times an amount has begun to round that amount's digits off. */
const LOSSY_RATIO = 2 ** 16;

/** Entries kept beyond the longest window, so that a longer limit set later still has a history. */
const SPARE_ENTRIES = 1000;

/** The questions that a ledger answers, none of which changes it. */
export type LedgerView = Pick<Ledger, 'lastAt' | 'spentAfter' | 'lastToExpireFor' | 'entriesAfter'>;

/** What was spent and when. Running totals make every question a binary search. */
export class Ledger {
  /** How long entries matter. */
  keepMs = 0;
  /** Only differences between totals have a meaning. */
  private total = 0;
  private times: number[] = [];
  private totals: number[] = [];
  private droppedTotal = 0;
  private pruneAtLength = 2 * SPARE_ENTRIES;

  get lastAt(): number {
    return this.times.at(-1) ?? -Infinity;
  }

  keepAtLeast(ms: number): void {
    this.keepMs = Math.max(this.keepMs, ms);
  }

  add(amount: number, at: number): void {
    const { times, totals } = this;
    if (this.total > amount * LOSSY_RATIO) this.rebase(amount, at);
    this.total += amount;
    // A stamp may be earlier than some that came before it.
    let index = times.length;
    while (index > 0 && Math.ceil(times[index - 1]!) >= Math.ceil(at)) totals[--index]! += amount;
    // One entry per millisecond bounds memory however fast calls come; the later time is the safe one.
    if (Math.ceil(times[index]!) === Math.ceil(at)) times[index] = Math.max(at, times[index]!);
    else if (index < times.length) {
      times.splice(index, 0, at);
      totals.splice(index, 0, (totals[index - 1] ?? this.droppedTotal) + amount);
    } else {
      times.push(at);
      totals.push(this.total);
    }
    if (times.length >= this.pruneAtLength) this.prune(at);
  }

  /** Takes back part of what was added at `at`. */
  refund(amount: number, at: number): void {
    const { times, totals } = this;
    if (!(at >= times[0]!)) return;
    for (let index = times.length - 1; index >= 0 && times[index]! >= at; index--) totals[index]! -= amount;
    this.total -= amount;
  }

  /** What was spent later than `time`. */
  spentAfter(time: number): number {
    const first = firstAbove(this.times, time);
    return this.total - (first === 0 ? this.droppedTotal : this.totals[first - 1]!);
  }

  /** The time of the newest entry that has to expire for at most `amount` to be left. */
  lastToExpireFor(amount: number, tolerance = TOLERANCE): number {
    if (amount < -tolerance) return Infinity;
    const expired = this.total - amount - tolerance;
    if (expired <= this.droppedTotal) return -Infinity;
    return this.times[firstAbove(this.totals, expired)] ?? this.lastAt;
  }

  /** The entries later than `time`, oldest first. */
  *entriesAfter(time: number): Generator<[amount: number, at: number]> {
    for (let index = firstAbove(this.times, time); index < this.times.length; index++) {
      yield [this.totals[index]! - (this.totals[index - 1] ?? this.droppedTotal), this.times[index]!];
    }
  }

  /** Counts from the first entry that matters, once those before it are most of the total. */
  private rebase(amount: number, now: number): void {
    const base = this.total - this.spentAfter(now - this.keepMs);
    if (base < 16 * (this.total - base + amount)) return;
    this.totals.forEach((total, index, totals) => (totals[index] = total - base));
    this.droppedTotal -= base;
    this.total -= base;
  }

  private prune(now: number): void {
    const drop = Math.min(firstAbove(this.times, now - this.keepMs), this.times.length - SPARE_ENTRIES);
    if (drop > 0) {
      this.droppedTotal = this.totals[drop - 1]!;
      this.times = this.times.slice(drop);
      this.totals = this.totals.slice(drop);
    }
    this.pruneAtLength = 2 * this.times.length;
  }
}

function firstAbove(sorted: readonly number[], value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! > value) high = middle;
    else low = middle + 1;
  }
  return low;
}
