import { isObject } from '../support/checks.js';

/**
 * Many servers answer a lookup in the order of their ids. If the records' ids are the keys of their places in another order,
 * each goes to its own key. Any other values stay as they are, since a key may well look up a record with another id.
 */
export function inOrderOfKeys(values: unknown[], keys: readonly unknown[]): unknown[] {
  const ids = values.map(idOf);
  const misplaced = [...ids.keys()].filter((place) => ids[place] !== undefined && ids[place] !== textOf(keys[place]));
  const byId = new Map<unknown, unknown[]>(misplaced.map((place) => [ids[place], []]));
  for (const place of [...misplaced].reverse()) byId.get(ids[place])!.push(values[place]);
  const ordered = [...values];
  for (const place of misplaced) {
    ordered[place] = byId.get(textOf(keys[place]))?.pop();
    if (ordered[place] === undefined) return values;
  }
  return ordered;
}

function idOf(value: unknown): string | undefined {
  return isObject(value) && !(value instanceof Error)
    ? textOf(value.id ?? value._id ?? value.Id ?? value.ID)
    : undefined;
}

function textOf(id: unknown): string | undefined {
  return typeof id === 'string' || typeof id === 'number' || typeof id === 'bigint' ? String(id) : undefined;
}
