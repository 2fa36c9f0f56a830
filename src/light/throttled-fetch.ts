import type { OptionsAndLimits } from '../engine/index.js';
import { KeptTurns, createLightEngine } from '../features/index.js';
import type { Future } from '../future/future.js';
import type { Transport } from '../http/options.js';
import { readFetchArguments } from '../http/request/fetch-arguments.js';
import { sequenceOf } from '../http/request/sequence.js';
import { checkHoldUntil } from '../http/response/watch-body.js';
import { Sender } from '../http/transport/transport.js';
import type { Limit } from '../limit/limit.js';
import { checkFunction } from '../support/checks.js';
import { QueueControls } from '../throttle/queue-controls.js';
import { FetchJob } from './fetch-job.js';
import { type CallOptions, type ThrottleOptions, splitLightArguments, toLightSettings } from './options.js';

/** Options of `throttledFetch`. Its `maxTransit` is 1,000 by default. */
export interface ThrottledFetchOptions extends ThrottleOptions {
  /** The transport. By default the platform's `fetch`, looked up at each call. */
  fetch?: Transport;
  /**
   * For how long a call keeps its place under `Limit.concurrent`: until the headers have come, or until the body ends or is
   * cancelled. By default until then, or until nobody has asked for a chunk of the body for a second.
   */
  holdUntil?: 'headers' | 'body';
}

/** All that `fetch` takes, and the options of a call. */
export interface ThrottledFetchInit extends Omit<RequestInit, 'priority'>, Omit<CallOptions, 'priority'> {
  /** A number is the priority in the queue. Text is `fetch`'s own hint, and is passed on. */
  priority?: number | 'high' | 'low' | 'auto';
}

/** A drop-in for `fetch`, with the controls of a `Throttle`. */
export interface ThrottledFetch extends QueueControls {
  /** Gives the last attempt's response whatever its status, with the body still to be read. */
  (input: string | URL | Request, init?: ThrottledFetchInit): Future<Response>;
}

/**
 * A `fetch` that keeps to `limits`, counting each request when it has arrived. A 429 holds the queue for its
 * `Retry-After`, or else for a backoff, and the request goes again, four times in all, unless it is a write that has been
 * applied in part. Nothing else is retried, and no quota is read: `ThrottledHttpHandler` does that.
 *
 * @example
 * ```ts
 * using politeFetch = throttledFetch(new Limit(5, 1000));
 * const response = await politeFetch('/api/items', { priority: 1 });
 * ```
 */
export function throttledFetch(...limits: Limit[]): ThrottledFetch;
/** The same, with options. */
export function throttledFetch(options: ThrottledFetchOptions | undefined, ...limits: Limit[]): ThrottledFetch;
export function throttledFetch(...args: OptionsAndLimits<ThrottledFetchOptions>): ThrottledFetch {
  const [options, limits] = splitLightArguments(args, 'fetch', 'holdUntil');
  checkHoldUntil(options.holdUntil);
  const transport = new Sender(options.fetch === undefined ? undefined : checkFunction('fetch', options.fetch));
  const engine = createLightEngine({ ...options, maxTransit: options.maxTransit ?? 1000 }, limits, new KeptTurns());
  const send = (input: string | URL | Request, init?: ThrottledFetchInit): Future<Response> => {
    const passed = transport.passOn(input, init as RequestInit);
    if (passed) return passed as Future<Response>;
    try {
      const request = readFetchArguments(input, init);
      const { method, headers, call } = request;
      const url = resolved(request.url);
      const sequence = sequenceOf({ method, url, headers, owner: String([call.scope].flat()[0]) }, call.sequence);
      const job = new FetchJob(engine, transport, { ...request, url }, options.holdUntil);
      return engine.submit<Response>(job, toLightSettings({ ...call, sequence })).future;
    } catch (error) {
      return engine.reject(error);
    }
  };
  return QueueControls.addTo(send, engine);
}

/** A page may navigate while the call waits, which would change what a relative URL means. */
function resolved(url: string): string {
  const base = (globalThis as { document?: { baseURI?: string } }).document?.baseURI;
  return base?.startsWith('http') ? new URL(url, base).href : url;
}
