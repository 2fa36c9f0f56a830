import { isObject } from '../support/checks.js';
import { splitWords } from './fields.js';

const MAX_DEPTH = 8;
const MAX_ENTRIES = 500;
/** So that one long list does not hide what stands beside it. */
const MAX_KEYS = 100;

/** Where an error repeats what was sent, or shows a record. */
const ECHO_KEY =
  /^(?:input|values?|request|params|args|payload|received|given|got|existing|record|resource|loc|field)$/;

/** A key somewhere in a body, as words, and its value. */
export interface Entry {
  readonly words: readonly string[];
  readonly value: unknown;
  readonly parent: Record<string, unknown>;
  /** The entry whose value is `parent`. */
  readonly above: Entry | undefined;
}

/** The entries of an error's body that are the server's own words, the shallowest first. */
export function entriesIn(body: unknown): Entry[] {
  const entries: Entry[] = [];
  const add = (parent: unknown, above?: Entry): void => {
    if (!isObject(parent) || entries.length >= MAX_ENTRIES) return;
    for (const key of Object.keys(parent).slice(0, Math.min(MAX_KEYS, MAX_ENTRIES - entries.length))) {
      const words = splitWords(key);
      if (!ECHO_KEY.test(words.at(-1) ?? '')) entries.push({ words, value: parent[key], parent, above });
    }
  };
  add({ body });
  for (let depth = 0, start = 0; depth < MAX_DEPTH; depth++) {
    const level = entries.slice(start);
    start = entries.length;
    for (const entry of level) add(entry.value, entry);
  }
  return entries;
}
