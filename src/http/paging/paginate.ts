import { forLaterRequests } from '../../engine/index.js';
import type { Future } from '../../future/future.js';
import { checkKeys, checkWhole, invalid, isObject } from '../../support/checks.js';
import type { Results } from '../../jobs/results.js';
import { isOk, resultOf } from '../response/failure.js';
import { toJsonText } from '../response/json.js';
import { untrusted } from '../transport/redirects.js';
import type { Reply } from '../messages.js';
import type { RequestPath } from '../request-path.js';
import { toHeaderRecord, without } from '../request/headers.js';
import { REQUEST_OPTIONS, type RequestOptions } from '../request/options.js';
import { closeUpload } from '../request/upload.js';
import { httpUrl, toUrl, withParameter } from '../request/url.js';
import { PageCount } from './counting.js';
import { ItemFinder } from './items.js';
import { nextLink } from './link-header.js';
import type { PageCounter, PaginateOptions } from './options.js';
import { Overlap } from './overlap.js';
import { type Page, itemsOfPages } from './pages.js';
import { Repeats, loopError } from './repeats.js';
import { checkSelector, select, selectExactly, valueAt, withValueAt } from './select.js';

const STYLES = ['next', 'cursor', 'offset', 'page'] as const;
const PAGING_OPTIONS = [...STYLES, 'method', 'items', 'in', 'total', 'pageSize'];
const SIZE_PARAMETER = /^(limit|size|count|take|\$top|per_?page|page[_[]?(size|count|limit)]?|max_?results)$/i;

export function paginate<T>(path: RequestPath, target: string | URL, options: PaginateOptions = {}): Results<T> {
  return itemsOfPages(() => {
    try {
      return new Paging<T>(path, target, options).first();
    } catch (error) {
      closeUpload(options?.body);
      return path.engine.reject(error);
    }
  });
}

/** One walk through the pages. */
class Paging<T> {
  private readonly url: URL;
  private readonly method: string;
  private readonly call: RequestOptions;
  private readonly isInBody: boolean;
  private readonly finder: ItemFinder;
  private readonly repeats = new Repeats();
  private pagesAsked = 0;

  constructor(
    private readonly path: RequestPath,
    target: string | URL,
    private readonly options: PaginateOptions,
  ) {
    checkKeys("the call's options", options, [...REQUEST_OPTIONS, ...PAGING_OPTIONS]);
    const { method, items, next, cursor, offset, page, in: place, total, pageSize, query, ...call } = options;
    if (STYLES.filter((style) => options[style] !== undefined).length > 1) {
      throw new TypeError(`paginate takes only one of ${STYLES.join(', ')}`);
    }
    for (const [name, selector] of Object.entries({ items, next, total, 'cursor.from': cursor?.from }))
      checkSelector(name, selector);
    if (cursor !== undefined && (typeof cursor?.param !== 'string' || !cursor.from))
      throw invalid('cursor', '{ param, from }', cursor);
    if (place !== undefined && place !== 'query' && place !== 'body') throw invalid('in', 'query or body', place);
    if (pageSize !== undefined) checkWhole('pageSize', pageSize, 1);

    this.url = toUrl(path.builder.base, target, query);
    this.isInBody = place ? place === 'body' : call.json !== undefined;
    this.method = String(
      method ?? (this.isInBody || call.json !== undefined || call.body != null ? 'POST' : 'GET'),
    ).toUpperCase();
    this.call = call;
    this.finder = new ItemFinder(items);
  }

  first(): Future<Page<T>> {
    const { cursor, offset, page } = this.options;
    if (offset !== undefined) return this.byCounter('offset', offset, 0);
    if (page !== undefined) return this.byCounter('page', page, 1);
    return cursor ? this.byCursor(this.given(cursor.param)) : this.byLink(this.url, false);
  }

  /** @param hasLeft - Whether another origin has had a say in the way here. It must not be able to spend our token. */
  private byLink(url: URL, hasLeft: boolean): Future<Page<T>> {
    const isRevisit = this.repeats.revisits(url.href);
    const headers = without(toHeaderRecord(this.call.headers), (name) => name !== 'accept');
    const own = this.callFor(isRevisit);
    const call = hasLeft ? { ...own, credentials: 'omit' as const, headers } : own;
    if (hasLeft && (call.json !== undefined || call.body != null)) {
      throw new TypeError(`The next page is at ${url.origin}, which is not sent the body, as it may hold a credential`);
    }
    const read = (reply: Reply): Page<T> => {
      const items = this.itemsOf(reply);
      const { next } = this.options;
      const link = next === undefined ? nextLink(reply.headers, reply.url) : selectExactly(next, reply);
      const isSelf = Boolean(link) && httpUrl(String(link), reply.url)?.href === url.href;
      const isRepeat = this.repeats.isRepeat(items, link);
      // A last link may point to itself. So may that of a scroll, which only asking again shows.
      if (isSelf && (items.length === 0 || (isRepeat && isRevisit))) return { items: [] };
      if (isRepeat) throw loopError('next link');
      if (!link) return { items };
      const follow = (): Future<Page<T>> => {
        const target = resolve(link, reply.url);
        return this.byLink(target, reply.hasLeftOrigin || target.origin !== this.url.origin);
      };
      return { items, next: follow };
    };
    return this.fetch(url, call, read, hasLeft);
  }

  private byCursor(value: unknown): Future<Page<T>> {
    const { param, from } = this.options.cursor!;
    if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
      throw new RangeError(`The cursor ${value} has been rounded: compute it as a bigint`);
    }
    return this.fetchWith(param, value, this.callFor(this.repeats.revisits(value)), (reply) => {
      const items = this.itemsOf(reply);
      const next = selectExactly(from, reply);
      if (items.length === 0 && toJsonText([next]) === toJsonText([value])) return { items };
      if (this.repeats.isRepeat(items, next)) throw loopError('cursor');
      return next == null || next === '' || next === false ? { items } : { items, next: () => this.byCursor(next) };
    });
  }

  private byCounter(style: 'offset' | 'page', counter: string | PageCounter, usualStart: number): Future<Page<T>> {
    const { total, pageSize } = this.options;
    const { param, start = Number(this.given(String(param)) ?? usualStart) } = isObject(counter)
      ? (counter as PageCounter)
      : { param: counter as string };
    if (typeof param !== 'string' || param === '')
      throw invalid(style, "a parameter's name, or { param, start }", counter);
    checkWhole(`${style}.start`, start, 0);
    const [asked, isByOffset] = [pageSize ?? this.askedSize(), style === 'offset'];
    const count = new PageCount(pageSize, { asked, isByOffset, skipped: isByOffset ? start : 0 });
    const overlap = isByOffset ? new Overlap() : undefined;

    const at = (value: number): Future<Page<T>> =>
      this.fetchWith(param, value, this.call, (reply) => {
        if (!isOk(reply) && count.endsWith(reply.status)) return { items: [] };
        const all = this.itemsOf(reply);
        const rows = total === undefined ? NaN : Number(select(total, reply) ?? NaN);
        const items = all.slice(overlap?.repeatedIn(all, value, count.widest));
        const isAllOverlap = items.length === 0 && value < rows;
        if (!isAllOverlap && count.isRepeat(all)) return { items: [] };
        if (!count.hasMoreAfter(all.length, rows)) return { items };
        return { items, next: () => at(isByOffset ? count.offset : value + 1) };
      });
    return at(start);
  }

  private askedSize(): number | undefined {
    const { json } = this.call;
    const parameters = [...this.url.searchParams, ...(isObject(json) ? Object.entries(json) : [])];
    return Number(parameters.find(([name]) => SIZE_PARAMETER.test(name))?.[1]) || undefined;
  }

  private given(param: string): unknown {
    return (this.isInBody ? valueAt(this.call.json, param) : this.url.searchParams.get(param)) ?? undefined;
  }

  /** The cache would answer a scroll's next page with its last. */
  private callFor(isRevisit: boolean): RequestOptions {
    return isRevisit ? { ...this.call, cache: false } : this.call;
  }

  private fetchWith(
    param: string,
    value: unknown,
    call: RequestOptions,
    read: (reply: Reply) => Page<T>,
  ): Future<Page<T>> {
    if (this.isInBody) return this.fetch(this.url, { ...call, json: withValueAt(call.json, param, value) }, read);
    return this.fetch(value === undefined ? this.url : withParameter(this.url, param, toQueryValue(value)), call, read);
  }

  private fetch(url: URL, call: RequestOptions, read: (reply: Reply) => Page<T>, hasLeft = false): Future<Page<T>> {
    const options = this.pagesAsked++ === 0 ? call : forLaterRequests(call);
    return this.path.call((builder) => {
      const request = { ...builder.parsed(this.method, url, options), finish: read };
      return hasLeft ? untrusted(request) : request;
    }, call);
  }

  private itemsOf(reply: Reply): T[] {
    resultOf(reply);
    return this.finder.find(reply) as T[];
  }
}

function resolve(link: unknown, from: URL): URL {
  const url = typeof link === 'string' || link instanceof URL ? httpUrl(String(link), from) : undefined;
  if (!url) throw new TypeError('The link to the next page is no http or https URL');
  // A server behind a proxy that ends TLS takes itself for http, often on another port.
  const isDowngrade = from.protocol === 'https:' && url.protocol === 'http:' && url.hostname === from.hostname;
  return isDowngrade ? new URL(`${from.origin}${url.pathname}${url.search}`) : url;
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
