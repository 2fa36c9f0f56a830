import type { Future } from '../../future/future.js';
import { redactorOf } from '../auth/secrets.js';
import type { Reply } from '../messages.js';
import { toHeaderRecord, without } from '../request/headers.js';
import { httpUrl, withParameter } from '../request/url.js';
import { MOST_EMPTY_PAGES } from './counting.js';
import { Hints } from './hints.js';
import { nextLink } from './link-header.js';
import type { Step } from './pages.js';
import type { Place, SavedLink } from './place.js';
import { loopError } from './repeats.js';
import { selectExactly } from './select.js';
import type { Walk } from './walk.js';

/** @param hasLeft - Whether another origin has had a say in the way here. It must not be able to spend our token. */
export function byLink<T>(walk: Walk<T>, url: URL, hasLeft: boolean): Future<Step<T>> {
  const isRevisit = walk.repeats.revisits(url.href);
  const headers = without(toHeaderRecord(walk.call.headers), (name) => name !== 'accept');
  const own = walk.callFor(isRevisit);
  const call = hasLeft ? { ...own, credentials: 'omit' as const, headers } : own;
  if (hasLeft && (call.json !== undefined || call.body != null)) {
    throw new TypeError(`The next page is at ${url.origin}, which is not sent the body, as it may hold a credential`);
  }
  const read = (reply: Reply): Step<T> => {
    const items = walk.itemsOf(reply);
    const { next } = walk.options;
    const link = next === undefined ? findLink(walk, reply, items) : selectExactly(next, reply);
    const isSelf = Boolean(link) && httpUrl(String(link), reply.url)?.href === url.href;
    const isRepeat = walk.repeats.isRepeat(items, link);
    // A last link may point to itself. So may that of a scroll, which only asking again shows.
    if (isSelf && (items.length === 0 || (isRepeat && isRevisit))) return { items: [] };
    if (isRepeat) throw loopError('next link');
    if (!link) return walk.last(reply, items, typeof next === 'function' && link !== undefined);
    const leaves = (target: URL): boolean => reply.hasLeftOrigin || target.origin !== walk.url.origin;
    const follow = (target = resolve(link, reply.url)): Future<Step<T>> => byLink(walk, target, leaves(target));
    const place = (target = resolve(link, reply.url)): Place => ({
      link: withoutCredentials(target, walk.url, reply),
      hasLeft: leaves(target),
      hasLinkHeader: walk.hasLinkHeader,
    });
    return { items, next: () => follow(), place };
  };
  return walk.fetch(url, call, read, hasLeft);
}

export function bySavedLink<T>(
  walk: Walk<T>,
  { link, hasLeft, hasLinkHeader }: Extract<Place, { link: unknown }>,
): Future<Step<T>> {
  const url = resolve(link.url, walk.url);
  // Whatever the place says, since it may have been tampered with.
  const isForeign = hasLeft || url.origin !== walk.url.origin;
  const restore = (rest: URL, name: string): URL =>
    withParameter(rest, name, walk.url.searchParams.get(name) ?? undefined);
  walk.hasLinkHeader = hasLinkHeader;
  return byLink(walk, isForeign ? url : link.dropped.reduce(restore, url), isForeign);
}

/** Some servers repeat the request's credential in their links. */
function withoutCredentials(target: URL, first: URL, reply: Reply): SavedLink {
  // Not those of this page's own URL, in which a cursor may be called a token.
  const redactor = redactorOf({ ...reply, request: { ...reply.request, url: first } });
  const holdsSecret = (text: string): boolean => redactor.text(text) !== text;
  const dropped = [...target.searchParams].flatMap(([name, value]) => (holdsSecret(value) ? name : []));
  const { href, origin, pathname, search } = dropped.reduce(
    (rest, name) => withParameter(rest, name, undefined),
    target,
  );
  const url = origin + pathname === first.origin + first.pathname ? search || '?' : href;
  if (holdsSecret(url))
    throw new TypeError('The link to the next page has a credential in its path, so it cannot be saved');
  return { url, dropped };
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
