import type { Observable } from 'rxjs';
import { type CallOptions, type Stats, type ThrottleEvent, checkOptions } from '../engine/index.js';
import type { Future } from '../future/future.js';
import { aggregateOf } from '../future/unheard.js';
import type { FetchOptions } from '../http/request/fetch-arguments.js';
import { closeUpload } from '../http/request/upload.js';
import { checkDuration, checkKeys, invalid } from '../support/checks.js';
import type { Disposal, QueueControls } from '../throttle/queue-controls.js';
import { PoolFetch } from './fetch.js';
import { POOL_OPTIONS, type PoolCallOptions, type PoolOptions } from './options.js';
import { Order } from './order.js';
import { type PoolStats, availableIn, statsOf } from './outlook.js';
import { Router } from './router.js';

/** One queue before several handlers. */
export interface Pool<Handler> extends Disposal {
  /**
   * Queues a call. Bad arguments reject the Future; this never throws.
   *
   * @param makeCall - Makes one call on that member, and returns its Future. It is asked more than once, so it should do
   * nothing else.
   * @param call - These apply in the pool, and to the member's call where that gives none of its own.
   */
  submit<T>(makeCall: (member: Handler, index: number) => Future<T>, call?: CallOptions & PoolCallOptions): Future<T>;
  /**
   * A bound drop-in for `fetch`. A URL below any member's `baseUrl` moves to that of the chosen member, whose `auth` and
   * `headers` replace the request's own. Any other URL rejects.
   */
  readonly fetch: (input: string | URL | Request, init?: FetchOptions & PoolCallOptions) => Future<Response>;
  /** As a handler's, with what the members learn. An event of an attempt has the index of its `member`. */
  readonly events$: Observable<ThrottleEvent>;
  /** As a handler's. Behind waiting calls it is an estimate, from how fast each member would get through them. */
  availableIn(call?: Pick<CallOptions, 'scope' | 'cost' | 'priority'>): number;
  /** Where the pool stands now. Its `holds` and `limits` are the members', each with the index of its `member`. */
  stats(): PoolStats & Stats;
  /** As a handler's `drain()`, for the pool's own calls. */
  drain(): Future<void>;
  /** Closes the members. Waiting and later calls reject with `ClosedError`, and running ones finish. Idempotent. */
  close(): void;
  /** The same as `close()`, for `Subscription.add` and RxJS's `using`. */
  unsubscribe(): void;
}

/**
 * One queue before several handlers: regions, deployments, keys or a fallback. A call goes to the first member that has room
 * for it, and moves on if that one refuses or rejects it, or fails in a way that is safe to repeat. Each member learns its own limits.
 *
 * @param members - Those in an inner list are a tier, and share the load.
 *
 * @example
 * ```ts
 * using regions = pool(urls.map((baseUrl) => new ThrottledHttpHandler({ baseUrl })));
 * const item = await regions.submit((api) => api.get('/items/1'));
 * ```
 */
export function pool<Handler extends QueueControls>(
  members: readonly (Handler | readonly Handler[])[],
  options: PoolOptions = {},
): Pool<Handler> {
  if (!Array.isArray(members)) throw invalid("A pool's members", 'an array of handlers', members);
  const handlers = members.flat() as Handler[];
  if (members.length === 0) throw new TypeError('A pool needs at least one member, but the list is empty');
  if (members.some((tier) => Array.isArray(tier) && tier.length === 0))
    throw new TypeError('A tier of the pool is empty');
  if (new Set(handlers).size < handlers.length) throw new TypeError('A pool has the same member twice');
  checkKeys("the pool's options", options, POOL_OPTIONS);
  checkOptions(options);
  const spillAfter = checkDuration('spillAfter', options.spillAfter ?? 0);
  const router = new Router(members, options);
  const { engine } = router;
  const fetcher = new PoolFetch(router, spillAfter);
  const asyncDispose = Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');
  const close = (): void => {
    engine.close();
    for (const handler of handlers) handler.close();
  };

  const orRejected = <T>(start: () => Future<unknown>, cleanUp?: () => void): Future<T> => {
    try {
      return start() as Future<T>;
    } catch (error) {
      cleanUp?.();
      return engine.reject(error);
    }
  };

  const methods: Omit<Pool<Handler>, keyof Disposal> = {
    submit: (makeCall, call) => orRejected(() => router.submit(new Order(makeCall, call, spillAfter))),
    fetch: (input, init) =>
      orRejected(
        () => fetcher.send(input, init),
        () => closeUpload(init?.body),
      ),
    events$: router.full.events$,
    availableIn: (call) => availableIn(router, spillAfter, call),
    stats: () => statsOf(router, spillAfter),
    drain: () => engine.drains.drain(),
    close,
    unsubscribe: close,
  };
  return Object.assign(methods as Pool<Handler>, {
    [Symbol.dispose ?? Symbol.for('Symbol.dispose')]: close,
    [asyncDispose]: async () => {
      close();
      const members = handlers.map((handler) => (Reflect.get(handler, asyncDispose) as () => unknown).call(handler));
      const ends = await Promise.allSettled([engine.drains.drain(), ...members]);
      const failures = ends.flatMap((end) => (end.status === 'rejected' ? (end.reason as AggregateError) : []));
      if (failures[0]) throw failures[1] ? aggregateOf(failures.flatMap(({ errors }) => errors)) : failures[0];
    },
  });
}
