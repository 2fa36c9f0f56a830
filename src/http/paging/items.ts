import { isObject } from '../../support/checks.js';
import { type Envelope, readEnvelope } from '../../signals/envelope.js';
import { HttpError } from '../errors.js';
import { describe, excerpt } from '../response/failure.js';
import type { Reply } from '../messages.js';
import type { PageSelector } from './options.js';
import { select } from './select.js';

const USUAL_KEYS = ['data', 'items', 'results'];
/** Lists that tell about a page, and are not its items. */
const METADATA = /^_?(errors?|warnings?|links?|included|unreachable)$/i;
const ABOUT_PAGE = /meta|pag|link|cursor|info|error|warning|includ/i;
/** Lists that describe rows, and objects that hold them. */
const DESCRIPTION = /col(?:umn)?s|fields|header|schema|facets|filters|sort/i;
const WRAPPER = /^(?:data|results?|items|rows|records|hits|response|payload)$/i;

/** Finds the items in the pages of one walk. */
export class ItemFinder {
  /** The envelope of the last page that had a list. */
  private known: Envelope | undefined;

  constructor(private selector: PageSelector | undefined) {}

  /** @throws if the page reports a failure, or its items may be somewhere else. */
  find(page: Reply): unknown[] {
    const { body } = page;
    if (body === undefined) return [];
    const { selector = guess(body) } = this;
    const items = selector === undefined ? undefined : select(selector, page);
    const envelope = readEnvelope(body);
    const hasItems = Array.isArray(items) && items.length > 0;
    if (!hasItems && this.reportsFailure(envelope, items)) throw failureOf(page);
    // Once a guess has found items, no other list can take their place.
    if (hasItems) this.selector = selector;
    if (Array.isArray(items)) {
      this.known = envelope;
      return items;
    }
    if (items === null || (items === undefined && this.omitsEmptyList(body))) return [];
    const has = isObject(body)
      ? `has the keys ${Object.keys(body).slice(0, 20).join(', ')}`
      : `is of type ${typeof body}`;
    throw new TypeError(`No array of items was found in the page, whose body ${has}: say where they are with items`);
  }

  /** Codes and messages come with successes too, so they count only where the good pages did not have them. */
  private reportsFailure({ failure, codes, hasMessage }: Envelope, items: unknown): boolean {
    const { known } = this;
    const hasNewCode = failure === 'coded' && (known ? codes !== known.codes : !Array.isArray(items));
    return failure === 'stated' || hasNewCode || (items === undefined && hasMessage && !known?.hasMessage);
  }

  /** Some APIs leave an empty list out. Until a list has been found, rows elsewhere show that the selector is wrong. */
  private omitsEmptyList(body: unknown): boolean {
    if (!isObject(body) || Array.isArray(body)) return false;
    return this.known !== undefined || !holdsRows(body);
  }
}

function guess(body: unknown): PageSelector | undefined {
  if (!isObject(body) || Array.isArray(body)) return (page) => page.body;
  const lists = Object.keys(body).filter((key) => Array.isArray(body[key]) && !METADATA.test(key));
  if (lists.length === 1) return isOutranked(body, lists[0]!) ? undefined : lists[0];
  return (
    USUAL_KEYS.find((key) => lists.includes(key)) ?? USUAL_KEYS.find((key) => lists.length === 0 && body[key] === null)
  );
}

/** Whether the rows may be deeper in the body, and its one list something else, such as the names of columns. */
function isOutranked(body: Record<string, unknown>, list: string): boolean {
  if (USUAL_KEYS.includes(list)) return false;
  const mayBeRows = isObject((body[list] as unknown[])[0]) && !DESCRIPTION.test(list);
  const rivals = Object.entries(body).filter(
    ([key, part]) => key !== list && !ABOUT_PAGE.test(key) && holdsRows({ part }),
  );
  return rivals.some(([key]) => !mayBeRows || WRAPPER.test(key));
}

/** Whether the body has more in it than a cursor or a count would be: a list, or records within records. */
function holdsRows(body: object): boolean {
  return Object.entries(body).some(
    ([key, part]) =>
      !METADATA.test(key) && isObject(part) && (Array.isArray(part) || Object.values(part).some(isNested)),
  );
}

function isNested(value: unknown): boolean {
  return Array.isArray(value) || (isObject(value) && Object.keys(value).length > 1);
}

function failureOf(page: Reply): HttpError {
  const redactor = page.redactor();
  const body = redactor.data(page.body);
  const message = `${describe(page)} answered ${page.status} with an error in place of items: ${excerpt(body)}`;
  return new HttpError(message, { status: page.status, headers: redactor.headers(page.headers), body });
}
