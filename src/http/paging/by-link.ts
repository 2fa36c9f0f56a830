import type { Future } from '../../future/future.js';
import type { Reply } from '../messages.js';
import { toHeaderRecord, without } from '../request/headers.js';
import { httpUrl } from '../request/url.js';
import { MOST_EMPTY_PAGES } from './counting.js';
import { Hints } from './hints.js';
import { nextLink } from './link-header.js';
import type { Page } from './pages.js';
import { loopError } from './repeats.js';
import { selectExactly } from './select.js';
import type { Walk } from './walk.js';

/** @param hasLeft - Whether another origin has had a say in the way here. It must not be able to spend our token. */
export function byLink<T>(walk: Walk<T>, url: URL, hasLeft: boolean): Future<Page<T>> {
  const isRevisit = walk.repeats.revisits(url.href);
  const headers = without(toHeaderRecord(walk.call.headers), (name) => name !== 'accept');
  const own = walk.callFor(isRevisit);
  const call = hasLeft ? { ...own, credentials: 'omit' as const, headers } : own;
  if (hasLeft && (call.json !== undefined || call.body != null)) {
    throw new TypeError(`The next page is at ${url.origin}, which is not sent the body, as it may hold a credential`);
  }
  const read = (reply: Reply): Page<T> => {
    const items = walk.itemsOf(reply);
    const { next } = walk.options;
    const link = next === undefined ? findLink(walk, reply, items) : selectExactly(next, reply);
    const isSelf = Boolean(link) && httpUrl(String(link), reply.url)?.href === url.href;
    const isRepeat = walk.repeats.isRepeat(items, link);
    // A last link may point to itself. So may that of a scroll, which only asking again shows.
    if (isSelf && (items.length === 0 || (isRepeat && isRevisit))) return { items: [] };
    if (isRepeat) throw loopError('next link');
    if (!link) return walk.last(reply, items, typeof next === 'function' && link !== undefined);
    const follow = (): Future<Page<T>> => {
      const target = resolve(link, reply.url);
      return byLink(walk, target, reply.hasLeftOrigin || target.origin !== walk.url.origin);
    };
    return { items, next: follow };
  };
  return walk.fetch(url, call, read, hasLeft);
}

function findLink<T>(walk: Walk<T>, reply: Reply, items: T[]): string | undefined {
  const link = nextLink(reply.headers, reply.url);
  walk.hasLinkHeader ||= link !== undefined;
  if (walk.hasLinkHeader) return link;
  walk.emptyPages = items.length > 0 ? 0 : walk.emptyPages + 1;
  // Some servers name a next page after the last one too, and others send empty pages in the middle.
  if (walk.emptyPages === MOST_EMPTY_PAGES)
    throw new Error(
      `The server gave ${MOST_EMPTY_PAGES} empty pages in a row, each with a next one: say with next where to go on or to stop`,
    );
  return new Hints(reply, items).nextUrl;
}

function resolve(link: unknown, from: URL): URL {
  const url = typeof link === 'string' || link instanceof URL ? httpUrl(String(link), from) : undefined;
  if (!url) throw new TypeError('The link to the next page is no http or https URL');
  url.hash = '';
  // A server behind a proxy that ends TLS takes itself for http, often on another port.
  const isDowngrade = from.protocol === 'https:' && url.protocol === 'http:' && url.hostname === from.hostname;
  return isDowngrade ? new URL(`${from.origin}${url.pathname}${url.search}`) : url;
}
