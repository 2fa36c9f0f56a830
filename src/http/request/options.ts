import { CALL_OPTIONS, type CallOptions, type RetryOptions } from '../../engine/index.js';
import type { HeadersLike, HttpOptions } from '../options.js';

/** One value in a query. A date is sent in ISO form; `null` and `undefined` are left out. */
export type QueryValue = string | number | boolean | bigint | Date | null | undefined;

/** A query: `URLSearchParams`, or an object of such values, in which an array repeats its key. */
// `object` admits one that is typed by an interface, as the record alone would not.
export type Query = URLSearchParams | Readonly<Record<string, QueryValue | readonly QueryValue[]>> | object;

/** What a request adds to the options of any call. */
export interface HttpCallOptions extends CallOptions {
  /** In place of the handler's `retry`; fields that are left out stay as they are there. */
  retry?: RetryOptions | boolean;
  /** `false` sends it without the handler's `auth`, as a login request has to be. */
  auth?: boolean;
  /**
   * Whether it is safe to repeat after an unclear end, such as a 502. By default its method says, or an `Idempotency-Key`.
   * A GraphQL query is a POST that is; a GET that sends an SMS is not.
   */
  idempotent?: boolean;
  /** The `Idempotency-Key` to send, or whether to generate one. The handler's setting by default. */
  idempotencyKey?: string | boolean;
  /** Texts to keep out of errors, events and stats, such as the token in a webhook's path. Those of `auth` need no mention. */
  secrets?: readonly string[];
  /** In place of the handler's `actualCost`. */
  actualCost?: HttpOptions['actualCost'];
}

/** Options of `get`, `post`, `put`, `patch` and `delete`. */
export interface RequestOptions extends HttpCallOptions {
  /** Added to the URL's query. */
  query?: Query;
  /** Added to the handler's headers, or in place of those with the same name. */
  headers?: HeadersLike;
  /** A body to send as JSON. */
  json?: unknown;
  /** A body as `fetch` takes it. A stream is sent only once, and is closed when the call ends. */
  body?: RequestInit['body'];
  /** How to read the result. By default JSON if it is JSON, else text if it is text, else a `Uint8Array`. */
  parse?: 'json' | 'text' | 'bytes';
  /** In place of the handler's `parseJson`. */
  parseJson?: HttpOptions['parseJson'];
  /** `false` neither reads nor writes the handler's cache. */
  cache?: boolean;
  /** As in `fetch`. */
  credentials?: RequestInit['credentials'];
  /** As in `fetch`. In a page, a request with a secret in a header such as `X-API-Key` follows no redirect unless this says so. */
  redirect?: RequestInit['redirect'];
}

/** Options of `api.submit`. `method` and `url` say which request the task makes. */
export interface SubmitOptions extends Omit<HttpCallOptions, 'auth' | 'idempotencyKey'> {
  /** Without it, the request is taken to be unsafe to repeat. */
  method?: string;
  /** A path below the base URL, or a whole URL. The base URL by default. */
  url?: string | URL;
}

export const HTTP_CALL_OPTIONS: readonly string[] = [
  ...CALL_OPTIONS,
  'retry',
  'auth',
  'idempotent',
  'idempotencyKey',
  'secrets',
  'actualCost',
];

export const REQUEST_OPTIONS: readonly string[] = [
  ...HTTP_CALL_OPTIONS,
  ...['query', 'headers', 'json', 'body', 'parse', 'parseJson', 'cache', 'credentials', 'redirect'],
];

export const SUBMIT_OPTIONS: readonly string[] = [
  ...HTTP_CALL_OPTIONS.filter((name) => name !== 'auth' && name !== 'idempotencyKey'),
  ...['method', 'url'],
];
