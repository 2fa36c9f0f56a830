import { readFields } from '../../signals/fields.js';
import { readPlainRetryAfter } from '../../signals/retry-after.js';
import { dateOf } from '../../signals/time.js';
import { HttpError } from '../errors.js';
import { describe } from '../response/failure.js';
import type { Attempt } from '../attempt.js';
import type { RequestBuilder } from '../request/builder.js';
import { type HeaderRecord, decodeUtf8, without } from '../request/headers.js';
import type { HttpRequest, Reply } from '../messages.js';
import { httpUrl } from '../request/url.js';
import { isSecretName } from '../auth/secrets.js';
import { isInPage } from './page.js';

const MOST_REDIRECTS = 20;
const SHORTEST_POLL_MS = 100;
const REDIRECTS = [301, 302, 303, 307, 308];

/**
 * Whether the handler follows this request's redirects itself. Then each hop spends a slot, and no credential leaves
 * its origin: `fetch` would pass all but `Authorization` and cookies on.
 */
export function followsRedirects({ request, outgoing: { ownHeaders, credential } }: Attempt): boolean {
  const { redirect = 'follow', integrity } = request.init;
  if (redirect !== 'follow' || isInPage()) return false;
  // `fetch` would check the hash against the body of the redirect.
  return (
    !integrity || credential !== undefined || Object.keys({ ...ownHeaders, ...request.headers }).some(isSecretName)
  );
}

/** Where a response redirects to, if it does. */
export function locationOf({ status, headers }: Response): string | undefined {
  return REDIRECTS.includes(status) ? (headers.get('location') ?? undefined) : undefined;
}

/** The least time to wait before the next hop, as when a job is polled (RFC 9110, 10.2.3). */
export function waitBeforeHop({ headers }: Reply, epochNow: number): number {
  return readPlainRetryAfter(readFields(headers), dateOf(headers) ?? epochNow) ?? 0;
}

/** The request that follows a redirect, by the rules of the Fetch standard. */
export function nextHop(reply: Reply, location: string, builder: RequestBuilder, waitMs: number): HttpRequest {
  const { request, status } = reply;
  const { method, body, isReplayable } = request;
  const polledMs = request.polledMs + waitMs;
  if (polledMs > request.retry.maxRetryAfter)
    throw deadEnd(reply, `the waits of ${polledMs} ms are above retry.maxRetryAfter`);
  // A redirect that asks for a wait is no loop, so its time is bounded instead of its number.
  const isPoll = waitMs >= SHORTEST_POLL_MS && request.polledMs > 0;
  if (!isPoll && request.redirects.length === MOST_REDIRECTS)
    throw deadEnd(reply, `had been redirected ${MOST_REDIRECTS} times already`);
  const redirects = isPoll ? request.redirects : [...request.redirects, { status, headers: reply.headers }];
  const url = httpUrl(decodeUtf8(location), request.url);
  if (!url) throw deadEnd(reply, 'its Location is no http or https URL');

  const becomesGet = status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST';
  if (!becomesGet && body && !isReplayable) throw deadEnd(reply, 'a streamed body cannot be sent again');
  const hop = { ...builder.redirected(request, { method: becomesGet ? 'GET' : method, url }), redirects, polledMs };
  const next = becomesGet ? withoutBody(hop) : hop;
  return builder.reconsidered(url.origin === request.url.origin ? next : untrusted(next));
}

/** The request without the handler's credentials and headers, and without any header that may be a secret. */
export function untrusted(request: HttpRequest): HttpRequest {
  const staysHome = (name: string): boolean =>
    Object.hasOwn(request.ownHeaders, name) || isSecretName(name) || name === 'host';
  return {
    ...request,
    isUntrusted: true,
    usesAuth: false,
    ownHeaders: {},
    headers: without(request.headers, staysHome),
  };
}

function withoutBody(request: HttpRequest): HttpRequest {
  const strip = (headers: HeaderRecord): HeaderRecord => without(headers, (name) => name.startsWith('content-'));
  const { headers, ownHeaders } = request;
  return { ...request, body: undefined, isReplayable: true, headers: strip(headers), ownHeaders: strip(ownHeaders) };
}

/** `api.fetch` fails as `fetch` does, with a TypeError. */
function deadEnd(reply: Reply, why: string): Error {
  const error = new HttpError(`${describe(reply)} answered ${reply.status}, but ${why}`, reply);
  return reply.request.parse === 'stream' ? new TypeError(error.message, { cause: error }) : error;
}
