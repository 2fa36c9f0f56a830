import { isObject } from '../support/checks.js';
import { isEmpty } from './envelope.js';
import type { Entry } from './entries.js';

/** The words of a key that counts or lists what has been done. */
const DONE =
  /^(?:sent|created|updated|deleted|inserted|upserted|modified|imported|processed|accepted|delivered|written|saved|completed|succeeded|success(?:es|ful)?|partial|results?)$/;
/** With these, such a key holds a time or a code instead. */
const NO_COUNT = /^(?:at|on|time|date|timestamp|code|status|limit|max)$/;

/** Whether an error's body shows that a part of the request was carried out, or leaves that open. */
export function showsPartialWork(entries: readonly Entry[]): boolean {
  return entries.some((entry) => countsWork(entry) || refusesOnlyAPart(entry));
}

function countsWork({ words, value }: Entry): boolean {
  if (!words.some((word) => DONE.test(word)) || words.some((word) => NO_COUNT.test(word))) return false;
  return typeof value === 'number' ? value > 0 : isObject(value) && !isEmpty(value);
}

/** An error that points at one item or field of the request says nothing of the others. */
function refusesOnlyAPart({ words, value, parent }: Entry): boolean {
  if (!Array.isArray(value) || !words.at(-1)?.endsWith('errors')) return false;
  const errors = value.filter(isObject);
  if (errors.some(({ index, row }) => typeof (index ?? row) === 'number')) return true;
  const paths = errors.flatMap(({ path }) => (Array.isArray(path) ? [path.join('.')] : []));
  // In GraphQL the null of a failed field can rise to the root, past fields that have run.
  if (isEmpty(parent.data)) return paths.some((path) => parent.data === null || path.includes('.'));
  const failed = new Set(paths);
  return Object.entries(parent.data as object).some(([field, result]) => result !== null || !failed.has(field));
}
