import type { ThrottledHttpHandler } from '../http/handler.js';
import type { HttpRequest } from '../http/messages.js';
import { isStream } from '../http/request/body.js';
import { toHeaders } from '../http/request/headers.js';
import { closeUpload } from '../http/request/upload.js';
import { isNodeStream } from '../support/bodies.js';
import { isObject } from '../support/checks.js';
import { Adapter, parseUrl } from './adapter.js';
import type { UndiciHandler } from './undici-handlers.js';
import { UndiciRequest } from './undici-request.js';

/** `fetch` hands every body on as a stream. One that is known to be no longer than this is read, so that it can go again. */
const LONGEST_KEPT_BODY_BYTES = 2 ** 20;

/** What is read of undici's options. */
interface DispatchOptions {
  readonly origin?: string | URL;
  readonly path: string;
  readonly method: string;
  readonly headers?: object | null;
  readonly body?: unknown;
  readonly upgrade?: unknown;
}

type Dispatch = (options: DispatchOptions, handler: UndiciHandler) => boolean;

/**
 * An interceptor for `compose` in undici 6 and 7, whose requests are calls of the handler. It retries where the body can be sent
 * again. Requests to another origin than that of `baseUrl` pass untouched.
 *
 * @example
 * ```ts
 * setGlobalDispatcher(new Agent().compose(throttledInterceptor(api))); // Node's own fetch too
 * ```
 */
export function throttledInterceptor(
  api: ThrottledHttpHandler,
): <Next extends (...args: never[]) => boolean>(next: Next) => Next {
  const adapter = new Adapter(api);
  return (next) => {
    const dispatch = next as unknown as Dispatch;
    const throttled: Dispatch = (options, handler) => {
      const { origin = adapter.origin, path, method, upgrade } = options;
      const url = parseUrl(path.startsWith('/') ? String(origin).replace(/\/$/, '') + path : path);
      if (upgrade || method === 'CONNECT' || !adapter.takes(url)) return dispatch(options, handler);
      queue(adapter, url, options, handler, dispatch);
      return true;
    };
    return throttled as unknown as typeof next;
  };
}

function queue(adapter: Adapter, url: URL, options: DispatchOptions, handler: UndiciHandler, dispatch: Dispatch): void {
  const pairs = pairsOf(options.headers ?? {});
  const headers = Object.fromEntries(toHeaders(pairs));
  const given = options.body ?? undefined;
  const isKept =
    isStream(given) && !isNodeStream(given) && Number(headers['content-length']) <= LONGEST_KEPT_BODY_BYTES;
  const kept = isKept ? new Response(given as ReadableStream).arrayBuffer() : undefined;
  // The attempt reports a failure; a call that is cancelled first has nobody to tell.
  kept?.catch(() => undefined);
  const isWhole = !isObject(given) || ArrayBuffer.isView(given) || 'byteLength' in given;
  const isReplayable = isKept || isWhole || /^(Blob|File|FormData)$/.test(Reflect.get(given, Symbol.toStringTag));
  // Headers that come as an iterator can be read only once.
  const resent =
    isObject(options.headers) && 'next' in options.headers && Symbol.iterator in options.headers
      ? { ...options, headers: pairs.flat() }
      : options;

  const request = new UndiciRequest(adapter, handler);
  const submit = (): ReturnType<Adapter['submit']> =>
    adapter.submit({
      method: options.method,
      url,
      headers,
      // Only for `callOptions` to look at. undici lets a GET have a body, where `fetch` does not.
      body: /^(GET|HEAD)$/.test(options.method)
        ? undefined
        : (kept ?? (isWhole ? (given as HttpRequest['body']) : undefined)),
      isReplayable,
      send: async (run) => {
        const sent = kept ? { ...resent, body: Buffer.from(await kept) } : resent;
        return request.attempt(run, (inner) => dispatch(sent, inner));
      },
    });
  request.start(submit, () => isKept || closeUpload(given));
}

/** undici also takes names and values in turn, in one list. */
function pairsOf(headers: object): unknown[][] {
  if (!Array.isArray(headers))
    return Symbol.iterator in headers ? [...(headers as Iterable<unknown[]>)] : Object.entries(headers);
  return Array.isArray(headers[0])
    ? headers
    : headers.flatMap((name, index) => (index % 2 ? [] : [[name, headers[index + 1]]]));
}
