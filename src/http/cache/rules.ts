// What RFC 9111 says a private cache may keep and reuse.
import type { HttpRequest, Reply } from '../messages.js';
import { isSecretName } from '../auth/secrets.js';
import { dateOf, parseDate } from '../../signals/time.js';
import type { Ages } from './ages.js';
import type { Entry } from './store.js';

const DEFAULT_TTL_MS = 60_000;
/** Not 202, which is polled until it changes, nor 206, which is a part. */
const FINAL_STATUSES = [200, 203, 204];
/** The next request may be sent elsewhere, as by `/latest`. */
const TEMPORARY_REDIRECTS = [302, 303, 307];
/** Headers that name a user without being secret. */
const IDENTITY = /user(?!-agent)|session|tenant|account|auth/;
/** These describe the stored bytes, whatever a 304 says. */
const KEPT_ON_UPDATE = ['content-length', 'content-encoding', 'content-type'];

/** Whether `entry` may answer `request` without a word from the server. */
export function isFresh(entry: Entry, { headers }: HttpRequest, now: number): boolean {
  const asked = directivesOf(headers['cache-control'] ?? headers.pragma);
  if (asked.has('no-cache') || asked.has('no-store')) return false;
  const oldestMs = millisOf(asked.get('max-age')) ?? Infinity;
  return now < entry.freshUntil && now - entry.createdAt < oldestMs;
}

/** What to revalidate `stale` with. A condition of the caller's own would make a 304 mean something else. */
export function validatorOf({ headers }: HttpRequest, stale: Entry | undefined): HttpRequest['validator'] {
  const etag = stale?.headers.get('etag');
  const isConditional = 'if-none-match' in headers || 'if-modified-since' in headers;
  return etag && !isConditional ? { etag, url: stale!.url.href } : undefined;
}

/** The headers of an entry after a 304, which brings new ones such as the `Link` of a list that has grown. */
export function updatedHeaders(stored: Headers, news: Headers): Headers {
  const headers = new (stored.constructor as typeof Headers)(stored);
  headers.delete('age');
  news.forEach((value, name) => KEPT_ON_UPDATE.includes(name) || headers.set(name, value));
  return headers;
}

/** What the handler knows of the credentials that a request carried. */
export interface Sight {
  /** The names of the request's headers. */
  readonly headers: readonly string[];
  /** Whether it has seen one elsewhere: from `auth`, or in the URL. */
  readonly hasCredential: boolean;
  /** Whether a transport or a browser may have added more. */
  readonly isPartial: boolean;
}

/** Whether a response may be another user's: it depends on credentials that are unseen, and so no part of the cache's key. */
export function dependsOnUnseen(headers: Headers, sight: Sight): boolean {
  const varied =
    headers
      .get('vary')
      ?.toLowerCase()
      .match(/[^\s,]+/g) ?? ([] as string[]);
  const credentials = varied.filter(namesUser);
  const unseen = credentials.filter((name) => !sight.headers.includes(name));
  if (varied.includes('*')) return true;
  // The platform's `fetch` may have been wrapped, which a response that varies by nothing we sent suggests.
  if (!sight.isPartial) return unseen.length > 0 && unseen.length === credentials.length;
  const isPrivate = directivesOf(headers.get('cache-control')).has('private');
  return unseen.length > 0 || (isPrivate && !sight.hasCredential && !sight.headers.some(namesUser));
}

function namesUser(header: string): boolean {
  return (isSecretName(header) && !/[cx]srf/.test(header)) || IDENTITY.test(header);
}

/**
 * For how many milliseconds a response may be used without asking, or `undefined` if it is not to be kept.
 *
 * @param reply - The last of the call. A result is kept under the first URL, so each redirect on its way bounds its life.
 * @param ttl - The user's, if one was given.
 */
export function lifeOf(
  { status, headers, request, wasRedirected }: Pick<Reply, 'status' | 'headers' | 'request' | 'wasRedirected'>,
  ttl: number | undefined,
  ages: Ages,
): number | undefined {
  const chain = [...request.redirects, { status, headers }];
  const controls = [request.headers['cache-control'], ...chain.map((it) => it.headers.get('cache-control'))];
  const isForbidden = controls.some((control) => directivesOf(control).has('no-store'));
  if (isForbidden || !FINAL_STATUSES.includes(status)) return undefined;
  // The platform does not tell which kind of redirect it has followed.
  const longestMs = ttl ?? (wasRedirected ? 0 : DEFAULT_TTL_MS);
  const lifeMs = Math.min(longestMs, ...chain.map((it) => allowedLifeOf(it, ttl, ages)));
  return lifeMs > 0 || headers.has('etag') ? lifeMs : undefined;
}

function allowedLifeOf(
  { status, headers }: Pick<Reply, 'status' | 'headers'>,
  ttl: number | undefined,
  ages: Ages,
): number {
  const rules = directivesOf(headers.get('cache-control'));
  if (rules.has('no-cache')) return 0;
  if (ttl !== undefined && !rules.has('must-revalidate')) return Infinity;
  const statedMs = statedLifeOf(headers, rules);
  if (statedMs < Infinity) return statedMs - Math.max(ageOf(headers), ages.byDate(headers, statedMs));
  return TEMPORARY_REDIRECTS.includes(status) ? 0 : Infinity;
}

/** How long the response had been in caches on its way, by their own word. */
export function ageOf(headers: Headers): number {
  return millisOf(headers.get('age') ?? undefined) ?? 0;
}

function statedLifeOf(headers: Headers, rules: ReadonlyMap<string, string>): number {
  if (rules.has('max-age')) return millisOf(rules.get('max-age')) ?? 0;
  const expires = headers.get('expires');
  if (expires === null) return Infinity;
  // An unreadable date, such as "0", means that it has expired.
  return (parseDate(expires) ?? 0) - (dateOf(headers) ?? Date.now());
}

/** The directives of `Cache-Control`. Of two with one name, the first counts. */
function directivesOf(field: string | null | undefined): Map<string, string> {
  const directives = [...(field ?? '').toLowerCase().matchAll(/([\w-]+)(?:\s*=\s*(?:"([^"]*)"|([^\s,;]*)))?/g)];
  return new Map(directives.reverse().map(([, name, quoted, bare]) => [name!, quoted ?? bare ?? '']));
}

function millisOf(seconds = ''): number | undefined {
  return /^\d+$/.test(seconds) ? +seconds * 1000 : undefined;
}
