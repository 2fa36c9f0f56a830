import { isObject } from '../../support/checks.js';
import type { Transport } from '../options.js';

/** The platform's `fetch` before a program that imports this package can have replaced it. */
const firstFetch = /* @__PURE__ */ (() => globalThis.fetch as typeof fetch | undefined)();

/**
 * Sends one handler's requests. The platform's `fetch` is looked up each time, so that mocks and polyfills work whenever they are
 * installed. It may also have been replaced by the handler's own, to which a request then comes back.
 */
export class Sender {
  /** Where a request goes each time that it comes back. */
  readonly #earlier = [globalThis.fetch, firstFetch];
  /** The URL of each request that is with the transport, by its signal, and how often it has come back. */
  readonly #sending = new WeakMap<object, Sending>();
  /** The request that the transport has been given in this very call. A wrapper may have changed its arguments. */
  #current: Sending | undefined;

  /** Runs what sends one of the handler's own requests. An adapter replaces it, so as not to count that request again. */
  asOwn = <T>(send: () => T): T => send();

  constructor(private readonly custom: Transport | undefined) {}

  /** @param source - The `Request` that the caller gave. */
  readonly send = (url: string, init: RequestInit, source?: Request): PromiseLike<Response> => {
    // A browser's `fetch` throws if it is called as a method of anything but the window.
    const { custom } = this;
    const sending = { url, returns: 0 };
    if (init.signal) this.#sending.set(init.signal, sending);
    const send = (): PromiseLike<Response> => {
      if (custom) return custom(url, init);
      if (typeof globalThis.fetch !== 'function') return fallback(url, init);
      return globalThis.fetch(source?.url === url ? source : url, init);
    };
    return this.asOwn(() => this.#during(sending, send));
  };

  /** Sends a request on if it is one of the handler's own, which has had its slot and would wait for itself. */
  passOn(input: string | URL | Request, init: RequestInit | undefined): Promise<Response> | undefined {
    const sending = this.#current ?? (isObject(init?.signal) ? this.#sending.get(init.signal) : undefined);
    if (!sending || sending.url !== (isObject(input) && 'url' in input ? input.url : String(input))) return undefined;
    const earlier = this.#earlier[sending.returns++];
    return this.#during(sending, () => (earlier ? earlier(input, init) : fallback(sending.url, init ?? {})));
  }

  #during<T>(sending: Sending, send: () => T): T {
    const outer = this.#current;
    this.#current = sending;
    try {
      return send();
    } finally {
      this.#current = outer;
    }
  }
}

interface Sending {
  readonly url: string;
  returns: number;
}

async function fallback(url: string, init: RequestInit): Promise<Response> {
  const loaded = await import('cross-fetch');
  // Depending on who loads it, the function is the module or one level inside it.
  const { fetch } = ('fetch' in loaded ? loaded : (loaded as { default: unknown }).default) as typeof loaded;
  return fetch(url, await withPlainBody(init));
}

/** In Node, cross-fetch knows none of the platform's own kinds of body, and would send "[object FormData]". */
async function withPlainBody(init: RequestInit): Promise<RequestInit> {
  const body: unknown = init.body;
  const isKnown =
    !isObject(body) ||
    ArrayBuffer.isView(body) ||
    'byteLength' in body ||
    'pipe' in body ||
    body instanceof URLSearchParams;
  if (isKnown || 'XMLHttpRequest' in globalThis) return init;

  const source = typeof Response === 'function' ? new Response(init.body) : undefined;
  if (!source && !('arrayBuffer' in body))
    throw new TypeError(
      'Without a fetch on the platform, body must be text, bytes, a Blob, URLSearchParams or a Node stream',
    );
  const type = source ? source.headers.get('content-type') : (body.type as string);
  const headers = { ...(type && { 'content-type': type }), ...(init.headers as Record<string, string>) };
  return { ...init, headers, body: await (source ?? (init.body as Blob)).arrayBuffer() };
}
