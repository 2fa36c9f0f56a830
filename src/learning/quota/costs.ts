import { type Amounts, CALLS } from '../../limit/cost.js';

/** The weight of the past at each answer. */
const MEMORY = 0.95;
/** Calls in flight are taken to cost this much more than the mean, since nothing has told of them yet. */
const MARGIN = 1.25;
/** The same while only a few calls have shown how many tokens a call takes. */
const FIRST_MARGIN = 2;
const FEW_CALLS = 5;
/** The same for estimates that have proved far too high. A server may hold more for a running call than it keeps. */
const DISCOUNT_MARGIN = 5;
/** Before any cost has been measured, a call is taken to need at most this share of the quota. */
const MOST_PRESUMED = 0.05;

/** What some calls declare: an amount in the quota's unit, and the weight of those that name none. */
export interface Declared {
  readonly inUnit: number;
  readonly byWeight: number;
}

/** What calls have been seen to take from a quota, for each unit that they declared. */
interface Ratio {
  /** Of calls that went alone. Both drift towards the recent ones. */
  readonly lowest: number;
  readonly highest: number;
  /** Sums in which the past fades. */
  readonly taken: number;
  readonly declared: number;
  /** The least that a reading has shown as used, which its own call cannot have exceeded. */
  readonly leastUsed: number;
}

const UNMEASURED: Ratio = { lowest: 1, highest: 0, taken: 0, declared: 0, leastUsed: Infinity };

/**
 * What calls cost in one quota's unit. While the readings agree, that is what they declare. Otherwise, and for calls
 * that declare nothing in that unit, it is what such calls have been seen to take.
 */
export class Costs {
  private readonly ratios: { inUnit?: Ratio; byWeight?: Ratio } = {};

  constructor(
    private readonly part: string,
    private readonly size: number | undefined,
  ) {}

  /** Whether calls take clearly more than they declare, so that what the next one takes is a guess. */
  exceed(kind: keyof Declared): boolean {
    const { taken, declared } = this.ratios[kind] ?? UNMEASURED;
    return taken > MARGIN * declared;
  }

  kindOf(amounts: Amounts): keyof Declared {
    return amounts.has(this.part) ? 'inUnit' : 'byWeight';
  }

  declaredBy(amounts: Amounts): Declared {
    const inUnit = amounts.get(this.part);
    return inUnit === undefined ? { inUnit: 0, byWeight: amounts.get(CALLS)! } : { inUnit, byWeight: 0 };
  }

  /**
   * For a call that goes alone, whose reading follows. Another client's spending looks like cost too, and must not keep
   * a call from a quota that has room.
   *
   * @param isExact - Whether the readings agree with what calls declare.
   */
  low({ inUnit, byWeight }: Declared, isExact: boolean): number {
    const ratio = this.ratios.byWeight;
    const presumed = Math.max(1, Math.min(ratio?.leastUsed ?? 1, MOST_PRESUMED * (this.size ?? 0)));
    const perUnit = isExact ? 1 : (this.ratios.inUnit?.lowest ?? 1);
    return inUnit * perUnit + byWeight * (ratio && ratio.declared > 0 ? likelyMost(ratio) : presumed);
  }

  /** The share of what calls in flight declare that has to be allowed for, if that is only an estimate. */
  get discount(): number {
    const { taken, declared, leastUsed } = this.ratios.inUnit ?? UNMEASURED;
    // A refill can hide what was taken, so some reading has to have shown how little is used.
    return declared > 0 ? Math.min(1, DISCOUNT_MARGIN * Math.max(taken / declared, leastUsed)) : 1;
  }

  /** For calls that are in flight together. */
  high({ inUnit, byWeight }: Declared, isExact: boolean): number {
    const isUnmeasured = this.part !== CALLS && (this.ratios.byWeight?.declared ?? FEW_CALLS) < FEW_CALLS;
    const perCall = (isUnmeasured ? FIRST_MARGIN : 1) * withMargin(this.ratios.byWeight);
    return inUnit * (isExact ? 1 : withMargin(this.ratios.inUnit)) + byWeight * perCall;
  }

  /** A refusal is quick, and may be the first to show what the calls in flight have taken. */
  overtaken(amounts: Amounts, taken: number): void {
    const kind = this.kindOf(amounts);
    const ratio = this.ratios[kind];
    if (ratio) this.ratios[kind] = { ...ratio, taken: ratio.taken + taken };
  }

  /**
   * @param taken - How far the quota has fallen since the reading before, if that can be told.
   * @param wasAlone - Whether no other call of ours was in flight, so that `taken` is this one's and not a share.
   */
  measure(amounts: Amounts, remaining: number, taken: number | undefined, wasAlone: boolean): void {
    const kind = this.kindOf(amounts);
    const declared = this.declaredBy(amounts)[kind];
    if (declared === 0) return;
    const ratio = { ...(this.ratios[kind] ?? UNMEASURED) };
    this.ratios[kind] = ratio;
    ratio.leastUsed = Math.min(ratio.leastUsed, ((this.size ?? remaining) - remaining) / declared || 1);
    if (taken === undefined) return;
    if (wasAlone) {
      ratio.lowest = Math.max(1, Math.min(taken / declared, ratio.highest > 0 ? ratio.lowest / MEMORY : Infinity));
      ratio.highest = Math.max(taken / declared, MEMORY * ratio.highest);
    }
    // An answer that overtakes others shows their cost too, and theirs then show none. That must not fade it.
    const memory = taken > 0 ? MEMORY : 1;
    ratio.taken = memory * ratio.taken + taken;
    ratio.declared = memory * ratio.declared + declared;
  }
}

function likelyMost({ highest, taken, declared, leastUsed }: Ratio): number {
  return Math.max(1, declared > 0 ? Math.max(highest, taken / declared) : leastUsed);
}

function withMargin(ratio: Ratio | undefined): number {
  return ratio ? Math.max(likelyMost(ratio), (MARGIN * ratio.taken) / (ratio.declared || 1)) : 1;
}
