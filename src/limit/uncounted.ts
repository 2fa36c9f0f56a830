import { type Amounts, CALLS, isConcurrent } from './cost.js';
import type { Limit } from './limit.js';
import { isNamedBy, stemOf } from './nouns.js';

/** The error for a cost that was likely meant for a limit which would not count it, and so would not hold. */
export function uncountedCost(amounts: Amounts, limits: readonly Limit[]): Error | undefined {
  const skipped = limits.filter(({ part, noun }) => part !== undefined && !noun && !amounts.has(part));
  if (skipped.length === 0) return undefined;
  // A weight of 1 is that of a call which has no cost.
  const named = [...amounts].flatMap(([part, amount]) =>
    amount === 0 || (part === CALLS && amount === 1) ? [] : part,
  );
  const uncounted = named.filter((part) => !limits.some((limit) => counts(limit, part)));
  const misspelt = skipped.find(({ part }) => uncounted.some((it) => stemOf(it) === stemOf(part!)));
  if (!misspelt && (named.length === 0 || uncounted.length < named.length)) return undefined;
  const limit = misspelt ?? skipped[0]!;
  const what = uncounted.map((part) => (part === CALLS ? 'a plain number' : `"${part}"`)).join(' or ');
  return new TypeError(
    `The limit "${limit}" would not apply, since cost does not name "${limit.part}", and no limit counts ${what}. Give cost: { ${limit.part}: … }, with 0 if the call spends none`,
  );
}

function counts(limit: Limit, part: string): boolean {
  if (limit.noun) return part === CALLS || isNamedBy(limit.noun, part);
  return limit.part === undefined ? part === CALLS && !isConcurrent(limit) : limit.part === part;
}
