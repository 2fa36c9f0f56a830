import { readFileSync, statSync } from 'node:fs';
import { StoreError } from '../../engine/index.js';
import { damaged } from '../errors.js';
import type { StoredState } from '../state/apply.js';
import { checkState } from '../state/check-state.js';

const LARGEST_FILE = 64 * 2 ** 20;

/** A state, with the bytes that it was written as. */
export interface Written {
  readonly state: StoredState;
  readonly bytes: Buffer;
}

/**
 * Gives nothing if there is no file yet. It accepts what editors do to one: a byte-order mark, and any spacing.
 *
 * @param last - What this process wrote last, which need not be parsed and checked if it is still there.
 */
export function readState(name: string, file: string, last?: Written): StoredState | undefined {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) return undefined;
  if (!stats.isFile()) throw new StoreError(`${name} is not a regular file`);
  if (stats.size > LARGEST_FILE) throw damaged(name, 'it is larger than 64 MiB');
  const bytes = readFileSync(file);
  if (last?.bytes.equals(bytes)) return last.state;
  const text = new TextDecoder().decode(bytes).trim();
  // No write leaves it empty, so something has cut it short, and the quota may be spent.
  if (text === '') throw damaged(name, 'it is empty');
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The parser's message quotes the file, which may be some other file with a secret in it.
    throw damaged(name, 'it is not valid JSON in UTF-8');
  }
  return checkState(name, value);
}
