import type { Scope } from '../../engine/index.js';
import { type Amounts, CALLS } from '../../limit/cost.js';

/** The weight of the past in the mean, at each answer. */
const MEMORY = 0.95;
/** Calls in flight are taken to cost this much more than the mean, since nothing has told of them yet. */
const MARGIN = 1.25;
/** At most this share of a quota is left unspent because some calls have seemed to cost more than others. */
const MOST_UNSPENT = 0.05;

/** What calls have been seen to take from a quota, for each unit that they declared. */
class Ratio {
  lowest = 1;
  highest = 0;
  taken = 0;
  declared = 0;
  /** The least that a reading has shown as used, which its own call cannot have exceeded. */
  leastUsed = Infinity;

  get isMeasured(): boolean {
    return this.declared > 0;
  }

  get isAboveOne(): boolean {
    return this.taken > MARGIN * this.declared;
  }

  /** What the next call is unlikely to exceed. */
  get high(): number {
    return Math.max(1, this.isMeasured ? Math.max(this.highest, this.taken / this.declared) : this.leastUsed);
  }
}

/**
 * What calls cost in one quota's unit. While the readings agree, that is what they declare. Otherwise, and for calls
 * that declare nothing in that unit, it is what such calls have been seen to take.
 */
export class Costs {
  private readonly ratios = new Map<boolean, Ratio>();

  /** @param areExact - Whether the readings agree with what calls declare. */
  constructor(
    private readonly scope: Scope,
    private readonly part: string,
    private readonly size: number | undefined,
    private readonly areExact: () => boolean,
  ) {}

  get exceedDeclared(): boolean {
    return this.ratios.get(true)?.isAboveOne ?? false;
  }

  /** A call without the quota's part declares its weight. */
  declaredBy(amounts: Amounts): number {
    return amounts.get(this.part) ?? amounts.get(CALLS)!;
  }

  /** The cost of a call that goes alone, which may be a low estimate since its reading follows. */
  alone(amounts: Amounts): number {
    return this.declaredBy(amounts) * this.lowFactor(amounts.has(this.part));
  }

  amongOthers(amounts: Amounts): number {
    return this.declaredBy(amounts) * this.highFactor(amounts.has(this.part));
  }

  /** As `amongOthers` if such calls have cost more than they declared, and otherwise 0. */
  surprise(amounts: Amounts): number {
    return this.ratioOf(amounts.has(this.part))?.isAboveOne ? this.amongOthers(amounts) : 0;
  }

  inFlight(): number {
    const [own, all] = [this.scope.usage(this.part), this.scope.usage(CALLS)];
    return own.unfinished * this.highFactor(true) + (all.calls - own.calls) * this.highFactor(false);
  }

  waiting(): number {
    const [own, all] = [this.scope.usage(this.part), this.scope.usage(CALLS)];
    return own.waitingAmount * this.lowFactor(true) + (all.waitingCalls - own.waitingCalls) * this.lowFactor(false);
  }

  /**
   * @param taken - How far the quota has fallen since the reading before, if that can be told.
   * @param wasAlone - Whether no other call of ours was in flight, so that `taken` is this one's and not a share.
   */
  measure(amounts: Amounts, remaining: number, taken: number | undefined, wasAlone: boolean): void {
    const [isDeclared, declared] = [amounts.has(this.part), this.declaredBy(amounts)];
    if (declared === 0) return;
    const ratio = this.ratios.get(isDeclared) ?? new Ratio();
    ratio.leastUsed = Math.min(ratio.leastUsed, ((this.size ?? remaining) - remaining) / declared || 1);
    this.ratios.set(isDeclared, ratio);
    if (taken === undefined) return;
    if (wasAlone) {
      ratio.lowest = Math.max(1, Math.min(taken / declared, ratio.highest > 0 ? ratio.lowest : Infinity));
      ratio.highest = Math.max(taken / declared, MEMORY * ratio.highest);
    }
    // One answer may show what a whole burst took. That must not fade while the rest, which show nothing new, come in.
    const memory = taken > 0 ? MEMORY : 1;
    ratio.taken = memory * ratio.taken + taken;
    ratio.declared = memory * ratio.declared + declared;
  }

  private ratioOf(isDeclared: boolean): Ratio | undefined {
    return isDeclared && this.areExact() ? undefined : this.ratios.get(isDeclared);
  }

  private highFactor(isDeclared: boolean): number {
    const ratio = this.ratioOf(isDeclared);
    return ratio ? Math.max(ratio.high, (MARGIN * ratio.taken) / (ratio.declared || 1)) : 1;
  }

  /** Another client's spending looks like cost too, and must not keep a call from a quota that has room. */
  private lowFactor(isDeclared: boolean): number {
    const ratio = this.ratioOf(isDeclared);
    if (!ratio) return 1;
    const cautious = Math.max(1, Math.min(ratio.high, MOST_UNSPENT * (this.size ?? 0)));
    if (!isDeclared) return ratio.isMeasured ? ratio.high : cautious;
    return ratio.isMeasured ? Math.max(ratio.lowest, this.part === CALLS ? cautious : 1) : 1;
  }
}
