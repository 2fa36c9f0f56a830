import { invalid, isObject } from '../support/checks.js';
import { toleranceAt } from './ledger.js';

/**
 * What a call spends. A number is its weight in calls. An object names parts for limits made with `limit.of()`,
 * and the call then weighs 1 unless the part `calls` says otherwise.
 */
export type Cost = number | Readonly<Record<string, number>>;

/** A `Limit`, as far as a cost is measured against it. */
interface Measure {
  readonly kind: string;
  readonly part?: string;
  readonly capacity: number;
}

/** The part that a limit counts unless it names another. */
export const CALLS = 'calls';

export function partOf(limit: Measure): string {
  return limit.part ?? CALLS;
}

export function isConcurrent({ kind }: Measure): boolean {
  return kind === 'concurrent';
}

/** Whether `limit` could ever let a call with these amounts go. */
export function canFit(amounts: Amounts, limit: Measure): boolean {
  return amountUnder(limit, amounts) <= limit.capacity + toleranceAt(limit.capacity);
}

/** The amounts, each cut down to what fits in all of `limits`. */
export function cappedBy(amounts: Amounts, limits: readonly Measure[]): Amounts {
  return limits.reduce(
    (capped, limit) => (canFit(capped, limit) ? capped : new Map(capped).set(partOf(limit), limit.capacity)),
    amounts,
  );
}

export function amountUnder(limit: Measure, amounts: Amounts): number {
  return limit.kind === 'concurrent' && !limit.part ? 1 : (amounts.get(partOf(limit)) ?? 0);
}

/** A checked cost: amounts by part, `calls` always among them. */
export type Amounts = ReadonlyMap<string, number>;

export const ONE_CALL: Amounts = new Map([[CALLS, 1]]);

/** @param base - Supplies the parts that `cost` does not name. */
export function toAmounts(cost: Cost, base: Amounts = ONE_CALL): Amounts {
  if (cost === 1 && base === ONE_CALL) return base;
  if (cost === 0) return new Map([...base.keys()].map((part) => [part, 0]));
  const isRecord = isObject(cost) && !Array.isArray(cost) && !(cost instanceof Map);
  const amounts = new Map(base);
  for (const [part, amount] of isRecord ? Object.entries(cost) : [[CALLS, cost as number] as const]) {
    if (!Number.isFinite(amount) || amount < 0) {
      if (isRecord) throw invalid(`cost.${part}`, 'a finite number from 0 up', amount);
      throw invalid('cost', 'a finite number from 0 up, or parts such as { tokens: 1200 }', amount);
    }
    amounts.set(part, amount);
  }
  return amounts;
}

/** The cost that gives back the named parts of an attempt that was refused. It still counts as a call. */
export function withoutParts(amounts: Amounts): Cost {
  return Object.fromEntries([...amounts].map(([part, amount]) => [part, part === CALLS ? amount : 0]));
}

export function areEqual(a: Amounts, b: Amounts): boolean {
  return a === b || (a.size === b.size && [...a].every(([part, amount]) => b.get(part) === amount));
}
