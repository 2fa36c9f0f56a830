// A limit such as "1000 credits/min" counts the part of that name, or else the call's weight. Until some call names that part it
// is a plain limit on weight, and shares its history with those. From then on it counts a part of its own, which every call
// in its scope has been charged all along.
import { type Amounts, CALLS } from './cost.js';

/** The part that such a limit counts. It shows in a store's keys. */
export function partOfNoun(noun: string): string {
  return `noun ${noun}`;
}

/** A name without what people vary in it: case, separators and the plural. */
export function stemOf(name: string): string {
  return name.toLowerCase().replace(/[\s_-]|(?:ies|y|s)$/g, '');
}

/** Whether a part of a cost is what the noun means. Of "API credits", `credits` is. */
export function isNamedBy(noun: string, part: string): boolean {
  return stemOf(part) === stemOf(noun) || stemOf(part) === stemOf(noun.replace(/.* /, ''));
}

/** What a cost names for the noun, if anything. */
export function namedAmount(amounts: Amounts, noun: string): number | undefined {
  return [...amounts].find(([part]) => isNamedBy(noun, part))?.[1];
}

export function withNoun(amounts: Amounts, noun: string): Amounts {
  return new Map(amounts).set(partOfNoun(noun), namedAmount(amounts, noun) ?? amounts.get(CALLS)!);
}
