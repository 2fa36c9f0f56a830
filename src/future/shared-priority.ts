import type { Future } from './future.js';

/** The priorities that the callers of each shared Future have set. */
const wishes = new WeakMap<Future<unknown>, Map<object, number>>();

/**
 * Passes one caller's priority on to work that several share. No caller lowers it for the others.
 *
 * @param callers - How many there are.
 * @param usual - The priority of those that have set none.
 */
export function setSharedPriority(
  shared: Future<unknown>,
  caller: object,
  priority: number,
  callers: number,
  usual: number,
): boolean {
  const all = wishes.get(shared) ?? new Map<object, number>();
  wishes.set(shared, all.set(caller, priority));
  let highest = all.size < callers ? usual : priority;
  for (const wish of all.values()) highest = Math.max(highest, wish);
  return shared.setPriority(highest);
}
