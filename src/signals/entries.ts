import { isObject } from '../support/checks.js';
import { splitWords } from './fields.js';

const MAX_DEPTH = 8;
const MAX_ENTRIES = 500;

/** Where an error repeats what was sent, or shows a record. */
const ECHO_KEY =
  /^(?:input|values?|request|params|args|payload|received|given|got|existing|record|resource|loc|field)$/;

/** A key somewhere in a body, as words, and its value. */
export interface Entry {
  readonly words: readonly string[];
  readonly value: unknown;
  readonly parent: Record<string, unknown>;
}

/** The entries of an error's body that are the server's own words, the shallowest first. */
export function entriesIn(body: unknown): Entry[] {
  const entries: Entry[] = [];
  let level: unknown[] = [{ body }];
  for (let depth = 0; depth <= MAX_DEPTH; depth++) {
    const start = entries.length;
    for (const parent of level.filter(isObject)) {
      for (const key of Object.keys(parent).slice(0, MAX_ENTRIES - entries.length)) {
        const words = splitWords(key);
        if (!ECHO_KEY.test(words.at(-1) ?? '')) entries.push({ words, value: parent[key], parent });
      }
    }
    level = entries.slice(start).map(({ value }) => value);
  }
  return entries;
}
