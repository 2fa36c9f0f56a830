import type { Limit } from '../limit/limit.js';
import type { Cost } from '../limit/cost.js';
import { type CallOptions, type RetryOptions, THROTTLE_OPTIONS, type ThrottleOptions } from '../engine/index.js';
import type { Auth } from './auth/options.js';
import type { ResponseSummary } from './errors.js';
import type { SignalReader } from '../signals/types.js';

/** Headers in any form that `fetch` takes. In a record, `undefined` leaves a header out. */
export type HeadersLike = Headers | Iterable<readonly string[]> | Readonly<Record<string, string | number | undefined>>;

/** Sends one request. Any `fetch` will do. */
export type Transport = (url: string, init: RequestInit) => PromiseLike<Response>;

/** A request as `callOptions` sees it. */
export interface RequestSummary {
  /** The method, such as `POST`. */
  readonly method: string;
  /** The whole URL. */
  readonly url: URL;
  /** The call's headers and the handler's, without those that `auth` adds later. */
  readonly headers: Headers;
  /** The parsed body, if it is JSON. */
  readonly json: unknown;
  /** The body's fields, if it is a form, whether URL-encoded or `FormData`. */
  readonly form: Pick<URLSearchParams | FormData, 'get' | 'has'> | undefined;
}

/**
 * What is known of one API, as defaults that the handler's own options extend or override.
 *
 * @example
 * ```ts
 * const acme: Provider = { callOptions: ({ url }) => ({ scope: url.pathname }), scopes: () => [new Limit(5, 1000)] };
 * ```
 */
export type Provider = Readonly<Omit<HttpOptions, 'provider'>>;

/** When to stop sending to a server that keeps failing. */
export interface CircuitBreakerOptions {
  /** How many network errors, timeouts or 5xx answers in a row open the circuit. 5 by default. */
  failures?: number;
  /** Milliseconds until one trial request is let through, whose success closes it. 60,000 by default. */
  cooldown?: number;
}

/** How the results of `get` are kept. */
export interface CacheOptions {
  /**
   * Milliseconds for which an entry is used without asking the server. It outranks the response's `max-age`, unless that
   * says `must-revalidate`. By default 60,000, or less if the response says so.
   */
  ttl?: number;
  /** The most entries; the least recently used goes first. 1,000 by default, 1,000,000 at most. */
  maxEntries?: number;
  /** The most bytes of bodies. 64 MiB by default. */
  maxBytes?: number;
  /** Other TTLs, by route pattern. The first match counts, and `false` keeps a route out of the cache. */
  routes?: Readonly<Record<string, number | false>>;
}

/** A route with more to say than its limits. */
export interface RouteOptions {
  /** The route's own limits. None by default. */
  limits?: readonly Limit[];
  /** Frees it from the handler's limits and those of routes that are not exempt. `false` by default. */
  exempt?: boolean;
}

/** The options that the REST and the Riot handlers have in common. */
export interface ClientOptions extends ThrottleOptions {
  /** Headers for every request to the base URL's origin, and to no other, except that a browser's redirect passes on those without a secret. */
  headers?: HeadersLike;
  /** The transport. By default the platform's `fetch`, looked up at each call, or else cross-fetch. */
  fetch?: Transport;
  /**
   * Milliseconds for each attempt, up to the end of a parsed body. By default 60,000, or the provider's, except that a
   * caller of `api.fetch` who passes a signal or a `Request` sets the deadline.
   */
  timeout?: number;
  /** The most bytes of a parsed body; more rejects with `HttpError`. 32 MiB by default. */
  maxBodyBytes?: number;
  /**
   * Refusals, what the server says to retry and requests that never left are retried for any method.
   * Network errors, timeouts and 408, 425, 500, 502 to 504, 520 to 524 and 529 are
   * retried for idempotent methods and for requests with an `Idempotency-Key`. `false` turns that off.
   */
  retry?: RetryOptions | boolean;
  /** Rejects with `CircuitOpenError` while a server keeps failing. Off by default. */
  circuitBreaker?: CircuitBreakerOptions | boolean;
  /** Keeps the results of GET requests, and lets identical ones share a request. `api.fetch` skips it. Off by default. */
  cache?: CacheOptions | boolean;
}

/** Options of a `ThrottledHttpHandler`. */
export interface HttpOptions extends ClientOptions {
  /** What is known of the API, such as `openai` from `throttled-api-handler/providers`. */
  provider?: Provider;
  /**
   * Gives each request its cost, scope and priority, as for those that an SDK makes. A call's own options win. The cost
   * is taken for an estimate: above the size of a limit it waits for all of that limit, where a call's own would reject.
   *
   * @example
   * ```ts
   * callOptions: ({ method }) => ({ cost: method === 'GET' ? 1 : 5 })
   * ```
   */
  callOptions?(
    request: RequestSummary,
  ): (CallOptions & { idempotent?: boolean; secrets?: readonly string[] }) | undefined;
  /**
   * For how long a call of `api.fetch` keeps its place under `Limit.concurrent`: until the headers have come, or until
   * the body ends or is cancelled. By default until then, or until nobody has asked for a chunk of the body for a second.
   */
  holdUntil?: 'headers' | 'body';
  /** What paths are appended to. Its own path and query are kept. Without it, every call needs a whole URL. */
  baseUrl?: string | URL;
  /**
   * Credentials, attached when the slot fires and sent only to the base URL's origin.
   *
   * A function gives a credential for each tenant, which is the scope that a call names first. Each has its own token and
   * renewal. The function is asked again before each use of a refresh token, after a login has failed or a fixed key has met
   * a 401, and once a tenant has been idle for ten minutes. With a function, a call without a scope rejects, unless it has `auth: false`.
   *
   * @example
   * ```ts
   * auth: async (tenant) => ({ bearer: await tokens.get(tenant) })
   * ```
   */
  auth?: Auth | ((scope: string) => Auth | PromiseLike<Auth>);
  /**
   * Limits per route, on top of the handler's. A pattern is an optional method and a path below the base URL, in which
   * `:name` or `{name}` is one segment and a last `*` is any number. Every pattern that matches applies.
   *
   * @example
   * ```ts
   * routes: { 'GET /users/:id': [new Limit(6, 60_000)], '/health': { exempt: true } }
   * ```
   */
  routes?: Readonly<Record<string, readonly Limit[] | RouteOptions>>;
  /**
   * In place of the default, which is `JSON.parse` except that an integer which a double would round is a `bigint`.
   *
   * @example
   * ```ts
   * parseJson: (text) => JSON.parse(text, (key, value) => (key === 'createdAt' ? new Date(value) : value))
   * ```
   */
  parseJson?: (text: string) => unknown;
  /** Readers of rate-limit signals, which outrank the built-in ones. */
  signals?: readonly SignalReader[];
  /** `false` ignores the quotas that responses report. Refusals still hold calls and are retried. */
  learn?: boolean;
  /** Makes every refusal at least halve the rate, where by default it falls to what the server was accepting. */
  adaptive?: boolean;
  /** Gives each POST and PATCH an `Idempotency-Key`, the same in all its attempts. `false` by default. */
  idempotencyKey?: boolean;
  /**
   * Corrects an attempt's cost from its response; 0 gives it all back. If it returns nothing or throws, the cost stands.
   * On an event stream it is also asked about each JSON event, as `body`, while the caller reads. Each answer replaces the
   * parts that it names. An event of more than 2 Mi characters is passed on unread.
   *
   * @example
   * ```ts
   * actualCost: ({ status }) => (status >= 500 ? 0 : undefined)
   * ```
   */
  actualCost?: (response: ResponseSummary & { readonly method?: string }) => Cost | undefined;
  /**
   * For servers that fail inside a 200: the status that a JSON event stands for if it is an error, and 100 if it comes before any
   * output. With this, `api.fetch` waits for the first output, two seconds at most. An error before it is treated as that status,
   * and the stream's end as a 502. It is also asked about a JSON body that holds only an error.
   *
   * @example
   * ```ts
   * statusOfEvent: (event) => ((event as { error?: string }).error === 'busy' ? 503 : undefined)
   * ```
   */
  statusOfEvent?: (event: unknown) => number | undefined;
}

export const CLIENT_OPTIONS = [
  ...THROTTLE_OPTIONS,
  ...['baseUrl', 'headers', 'fetch', 'timeout', 'maxBodyBytes', 'circuitBreaker', 'cache'],
] as const;

export const HTTP_OPTIONS = [
  ...CLIENT_OPTIONS,
  'provider',
  'callOptions',
  'holdUntil',
  'auth',
  'routes',
  'parseJson',
  'signals',
  'learn',
  'adaptive',
  'idempotencyKey',
  'actualCost',
  'statusOfEvent',
] as const;
