import { forLaterRequests } from '../../engine/index.js';
import type { Future } from '../../future/future.js';
import { checkKeys, checkWhole, invalid, isObject } from '../../support/checks.js';
import { isSecretName } from '../auth/secrets.js';
import type { Reply } from '../messages.js';
import type { RequestPath } from '../request-path.js';
import { REQUEST_OPTIONS, type RequestOptions } from '../request/options.js';
import { toResourceUrl, withParameter } from '../request/url.js';
import { resultOf } from '../response/failure.js';
import { toJsonText } from '../response/json.js';
import { untrusted } from '../transport/redirects.js';
import { endingIn, unreadError } from './ends.js';
import { Hints } from './hints.js';
import { ItemFinder } from './items.js';
import type { PaginateOptions } from './options.js';
import type { Step } from './pages.js';
import { type Place, fromText } from './place.js';
import { Repeats } from './repeats.js';
import { checkSelector, select, valueAt, withValueAt } from './select.js';

const STYLES = ['next', 'cursor', 'offset', 'page'] as const;
const PAGING_OPTIONS = [...STYLES, 'method', 'items', 'in', 'total', 'pageSize', 'from'];

/** One walk through the pages: its checked options, and the requests that every style of paging makes. */
export class Walk<T> {
  readonly url: URL;
  readonly from: Place | undefined;
  private readonly method: string;
  readonly call: RequestOptions;
  private readonly isInBody: boolean;
  private readonly finder: ItemFinder;
  readonly repeats = new Repeats();
  pagesAsked = 0;
  /** Whether a `Link` header has named a next page, so that its silence is the end. */
  hasLinkHeader = false;
  /** How many in a row have had no items. */
  emptyPages = 0;

  constructor(
    private readonly path: RequestPath,
    target: string | URL,
    readonly options: PaginateOptions,
  ) {
    checkKeys("the call's options", options, [...REQUEST_OPTIONS, ...PAGING_OPTIONS]);
    const { method, items, next, cursor, offset, page, in: place, total, pageSize, from, query, ...call } = options;
    if (STYLES.filter((style) => options[style] !== undefined).length > 1) {
      throw new TypeError(`paginate takes only one of ${STYLES.join(', ')}`);
    }
    for (const [name, selector] of Object.entries({ items, next, total, 'cursor.from': cursor?.from }))
      checkSelector(name, selector);
    if (cursor !== undefined && (typeof cursor?.param !== 'string' || !cursor.from))
      throw invalid('cursor', '{ param, from }', cursor);
    if (place !== undefined && place !== 'query' && place !== 'body') throw invalid('in', 'query or body', place);
    if (pageSize !== undefined) checkWhole('pageSize', pageSize, 1);

    this.isInBody = place ? place === 'body' : call.json !== undefined;
    this.method = String(
      method ?? (this.isInBody || call.json !== undefined || call.body != null ? 'POST' : 'GET'),
    ).toUpperCase();
    this.url = toResourceUrl(path.builder.base, this.method, target, query);
    this.call = call;
    this.finder = new ItemFinder(items);
    this.from = from == null || from === '' ? undefined : fromText(from, this.identity);
    // What is doubted of a walk's first pages has been settled.
    if (this.from) this.pagesAsked = 2;
  }

  /** What a saved place has to agree with. A key may be changed meanwhile. */
  get identity(): string {
    const { method, url, call, options } = this;
    const query = [...url.searchParams].filter(([name]) => !isSecretName(name)).sort();
    const { cursor, offset, page } = options;
    return toJsonText([method, url.origin, url.pathname, query, call.json, call.scope, cursor?.param, offset, page]);
  }

  /** @param isChosen - Whether the user's function has said that it is the last, as opposed to having found nothing. */
  last(reply: Reply, items: T[], isChosen: boolean): Step<T> {
    const isInDoubt = !isChosen && this.pagesAsked === 1;
    const skipped = Number(this.given('offset')) || 0;
    return endingIn(
      items,
      isInDoubt ? unreadError(new Hints(reply, items), this.options, skipped, this.totalOf(reply)) : undefined,
    );
  }

  totalOf(reply: Reply): number {
    const { total } = this.options;
    return total === undefined ? NaN : Number(select(total, reply) ?? NaN);
  }

  given(param: string): unknown {
    return (this.isInBody ? valueAt(this.call.json, param) : this.url.searchParams.get(param)) ?? undefined;
  }

  /** The cache would answer a scroll's next page with its last. */
  callFor(isRevisit: boolean): RequestOptions {
    return isRevisit ? { ...this.call, cache: false } : this.call;
  }

  fetchWith(param: string, value: unknown, call: RequestOptions, read: (reply: Reply) => Step<T>): Future<Step<T>> {
    if (this.isInBody) return this.fetch(this.url, { ...call, json: withValueAt(call.json, param, value) }, read);
    return this.fetch(value === undefined ? this.url : withParameter(this.url, param, toQueryValue(value)), call, read);
  }

  fetch(url: URL, call: RequestOptions, read: (reply: Reply) => Step<T>, hasLeft = false): Future<Step<T>> {
    const options = this.pagesAsked++ === 0 ? call : forLaterRequests(call);
    return this.path.call((builder) => {
      const request = {
        ...builder.parsed(this.method, url, options),
        finish: (reply: Reply) => ({ ...read(reply), reply }),
      };
      return hasLeft ? untrusted(request) : request;
    }, call);
  }

  itemsOf(reply: Reply): T[] {
    resultOf(reply);
    return this.finder.find(reply) as T[];
  }
}

function toQueryValue(cursor: unknown): string {
  if (cursor instanceof Date) return cursor.toISOString();
  if ([cursor].flat().some((part) => isObject(part) && String(part) === '[object Object]')) {
    throw new TypeError(
      "The cursor is an object, which a query cannot hold: make text of it in cursor.from, or use in: 'body'",
    );
  }
  return String(cursor);
}
