import { RETRY_OPTIONS } from '../../engine/index.js';
import { isObject } from '../../support/checks.js';
import { keepAlive } from '../../support/collector.js';
import { snapshot } from './body.js';
import { type HeaderRecord, toHeaderRecord } from './headers.js';
import type { HttpCallOptions } from './options.js';

/** The `init` of `api.fetch`: all that `fetch` takes, and the options of any request. */
export interface FetchOptions extends Omit<RequestInit, 'priority'>, Omit<HttpCallOptions, 'priority'> {
  /** A number is the priority in the queue. Text is `fetch`'s own hint, and is passed on. */
  priority?: number | 'high' | 'low' | 'auto';
}

const CARRIED_FROM_REQUEST = [
  'cache',
  'credentials',
  'integrity',
  'keepalive',
  'mode',
  'redirect',
  'referrerPolicy',
] as const;

/** The arguments of a `fetch`, as they were when it was called. */
export interface FetchArguments {
  readonly url: string;
  readonly method: string;
  readonly headers: HeaderRecord;
  /** A promise while the body of a `Request` object is being read. */
  readonly body: RequestInit['body'] | Promise<ArrayBuffer>;
  /** The rest of what the transport is to be given. */
  readonly init: RequestInit;
  /** A `Request` whose private state, such as a proxy, only the platform's `fetch` can read. */
  readonly source: Request | undefined;
  readonly call: HttpCallOptions;
}

/** @param isRepeated - Whether a `Request` may be given again, as by a pool's function, so that its body must be left. */
export function readFetchArguments(
  input: string | URL | Request,
  given: FetchOptions | null | undefined,
  isRepeated = false,
): FetchArguments {
  const { source, hasPrivateState, init, call } = splitFetchArguments(input, given);
  const { method = source?.method ?? 'GET', headers = source?.headers, body, ...rest } = init;
  return {
    url: source?.url ?? (isObject(input) ? String(input) : (input as string)),
    // As fetch does, but for PATCH too, which servers refuse in lower case.
    method: /^(delete|get|head|options|patch|post|put)$/i.test(method) ? method.toUpperCase() : method,
    headers: toHeaderRecord(headers),
    body: body == null && source ? bodyOf(source, isRepeated) : snapshot(body),
    init: rest,
    source: hasPrivateState ? source : undefined,
    call,
  };
}

/** Sorts the arguments into what is the transport's and what is ours. */
function splitFetchArguments(
  input: string | URL | Request,
  given: FetchOptions | null | undefined,
): { source: Request | undefined; hasPrivateState: boolean; init: RequestInit; call: HttpCallOptions } {
  const source = isObject(input) && 'url' in input && 'method' in input ? (input as Request) : undefined;
  const init: Record<string, unknown> = {};
  const call: Record<string, unknown> = { signal: source?.signal };
  // In Node, a Request's signal stops following the caller's once the Request is collected.
  if (source?.signal) keepAlive(source.signal, source);
  for (const key of CARRIED_FROM_REQUEST) if (source?.[key]) init[key] = source[key];
  // Every `Request` has this by default, so it is no word of the caller's.
  if (init.redirect === 'follow') delete init.redirect;
  if (source && source.referrer !== undefined && source.referrer !== 'about:client') init.referrer = source.referrer;
  const state = source ? Object.getOwnPropertySymbols(source) : [];
  // Node keeps a Request's proxy under a symbol, and from version 24 on in a private field.
  const proxy = state.find(({ description }) => description === 'dispatcher');
  if (proxy && Reflect.get(source!, proxy)) init.dispatcher = Reflect.get(source!, proxy);
  // A page's own navigations have a mode that fetch does not accept.
  if (init.mode === 'navigate') delete init.mode;
  // Inherited keys too, and by name: some callers give a Request as init.
  for (const key in given) {
    const value: unknown = given[key as keyof FetchOptions];
    if (value !== undefined) (isOurs(key, value) ? call : init)[key] = value;
  }
  const hasPrivateState = state.length === 0 && Boolean(globalThis.process?.versions?.undici);
  return { source, hasPrivateState, init, call };
}

/** Clients such as ofetch pass their own options on in `init`, some under our names. Only our forms are ours. */
function isOurs(key: string, value: unknown): boolean {
  switch (key) {
    case 'signal':
      return true;
    case 'timeout':
      return typeof value === 'number' && value > 0;
    case 'priority':
    case 'maxWait':
      return typeof value === 'number';
    case 'retry':
      return (
        typeof value === 'boolean' || (isObject(value) && Object.keys(value).every((it) => RETRY_OPTIONS.includes(it)))
      );
    case 'cost':
      return (
        typeof value === 'number' || (isObject(value) && Object.values(value).every((it) => typeof it === 'number'))
      );
    case 'scope':
      return typeof value === 'string' || typeof value === 'number' || Array.isArray(value);
    case 'replace':
      return typeof value === 'string' || typeof value === 'number';
    case 'sequence':
      return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
    case 'label':
      return typeof value === 'string';
    case 'auth':
    case 'failFast':
    case 'idempotent':
      return typeof value === 'boolean';
    case 'idempotencyKey':
      return typeof value === 'string' || typeof value === 'boolean';
    case 'secrets':
      return Array.isArray(value);
    case 'actualCost':
      return typeof value === 'function';
    default:
      return false;
  }
}

/** A `Request` does not tell whether its body could be read twice, so it is read once and kept. */
function bodyOf(request: Request, isRepeated: boolean): Promise<ArrayBuffer> | undefined {
  if (request.body === null || request.method === 'GET' || request.method === 'HEAD') return undefined;
  if (request.bodyUsed) throw new TypeError("The Request's body has been used already");
  const bytes = (isRepeated ? request.clone() : request).arrayBuffer();
  // The attempt reports a failure; a call that is cancelled first has nobody to tell.
  bytes.catch(() => undefined);
  return bytes;
}
