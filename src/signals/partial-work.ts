import { isObject } from '../support/checks.js';
import { isEmpty } from './envelope.js';
import type { Entry } from './entries.js';

/** The words of a key that counts or lists what has been done. */
const DONE =
  /^(?:sent|created|updated|deleted|inserted|upserted|modified|imported|processed|accepted|delivered|written|saved|stored|added|removed|applied|indexed|ingested|completed|succeeded|success(?:es|ful)?|partial|results?)$/;
/** With these, such a key holds a time or a code instead. */
const NO_COUNT = /^(?:at|on|time|date|timestamp|code|status|limit|max)$/;
/** The words of a key that counts or lists what has not been done. */
const FAILED = /^(?:failed|failures?|errors|errored|rejected|unprocessed|skipped|throttled|dropped)$/;
/** With these, a count is the account's, and not this request's. */
const USAGE =
  /^(?:usage|used|quota|(?:rate)?limit|requests|calls|tokens|credits|today|daily|(?:hour|month)(?:ly)?|minute|day|period|window)$/;
/** From here on a number is a point in time, as `created` often is. */
const FIRST_EPOCH = 1e9;
/** JSON of this length that was not parsed has been cut off. */
const LONGEST_REFUSAL = 100_000;

/** Whether an error's body shows that a part of the request was carried out, or leaves that open. */
export function showsPartialWork(entries: readonly Entry[]): boolean {
  return entries.some((entry) => countsWork(entry) || refusesOnlyAPart(entry));
}

/** Whether it has failed items beside work that was done. A 429 takes that much, since its status says that nothing was. */
export function showsMixedOutcome(entries: readonly Entry[]): boolean {
  const failures = entries.filter(({ words, value }) => words.some((word) => FAILED.test(word)) && isSome(value));
  // A plain list of errors comes with any refusal, so beside it a count that has reached a limit is usage.
  const namesItems = failures.some((entry) => entry.words.join() !== 'errors' || refusesOnlyAPart(entry));
  const isWork = (entry: Entry): boolean => countsItems(entry) && (namesItems || !hasReachedLimit(entry));
  return (
    (failures.length > 0 && entries.some(isWork)) || entries.some((entry) => isServedItem(entry) || isCutOff(entry))
  );
}

function isSome(value: unknown): boolean {
  return Array.isArray(value)
    ? value.length > 0
    : !isObject(value) && value !== true && Number(value) > 0 && Number(value) < FIRST_EPOCH;
}

function countsItems({ words, value, above }: Entry): boolean {
  const outer = above?.words ?? [];
  const name = /^(?:count|total)$/.test(words.join()) ? outer : words;
  return namesWork(name) && isSome(value) && ![...outer, ...words].some((word) => USAGE.test(word));
}

function hasReachedLimit({ value, parent }: Entry): boolean {
  return Object.entries(parent).some(
    ([key, limit]) => /limit|quota|max/i.test(key) && typeof limit === 'number' && Number(value) >= limit,
  );
}

/** An item of a list of results that has its own status of success. */
function isServedItem({ words, value, above }: Entry): boolean {
  const list = [above?.above, above?.above?.above].find((it) => Array.isArray(it?.value));
  const isInList = list !== undefined && !list.words.some((word) => USAGE.test(word));
  const isStatus = /^(?:status|status,code|ok|success)$/.test(words.join());
  return (
    isInList &&
    isStatus &&
    !isObject(value) &&
    (/^(?:2\d\d|true)$/.test(String(value)) || DONE.test(String(value).toLowerCase()))
  );
}

function isCutOff({ words, value }: Entry): boolean {
  return (
    words.join() === 'body' && typeof value === 'string' && value.length > LONGEST_REFUSAL && /^\s*[[{]/.test(value)
  );
}

function namesWork(words: readonly string[]): boolean {
  return words.some((word) => DONE.test(word)) && !words.some((word) => NO_COUNT.test(word));
}

function countsWork({ words, value }: Entry): boolean {
  if (!namesWork(words)) return false;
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
