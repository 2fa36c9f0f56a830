import { type CallOptions, toSettings } from '../engine/call-options.js';
import type { Future } from '../future/future.js';
import { aggregateOf } from '../future/unheard.js';
import type { FetchOptions } from '../http/request/fetch-arguments.js';
import { closeUpload } from '../http/request/upload.js';
import { checkDuration, checkFunction, checkKeys, invalid } from '../support/checks.js';
import type { Disposal, QueueControls } from '../throttle/queue-controls.js';
import { PoolFetch } from './fetch.js';
import type { Member } from './member.js';
import { PoolQueue } from './pool-queue.js';

/** Options of {@link pool}. */
export interface PoolOptions {
  /**
   * For how many milliseconds a call may wait for a member before a later one in the list gets it. 0 by default, which uses
   * all members at once. With more, the later ones are a fallback.
   */
  spillAfter?: number;
}

/** Where one member of a pool stands. */
export interface PoolMemberStats {
  /** Any but `ready` and `closed` is a rest, during which one call at a time tests it. `exhausted` is out of credit. */
  readonly state: 'ready' | 'down' | 'revoked' | 'exhausted' | 'closed';
  /** How many of the pool's calls it has now. */
  readonly running: number;
  /** During a rest: its latest error. */
  readonly error?: unknown;
}

/** Where a pool stands. */
export interface PoolStats {
  /** Calls that wait in the pool. */
  readonly queued: number;
  /** Calls that are on a member. */
  readonly running: number;
  /** In the order in which they were given. */
  readonly members: readonly PoolMemberStats[];
}

/** One queue before several handlers. */
export interface Pool<Handler> extends Disposal {
  /**
   * Queues a call. Bad arguments reject the Future; this never throws.
   *
   * @param makeCall - Makes one call on that member, and returns its Future. It may be asked more than once, so it should do
   * nothing else.
   * @param call - These apply in the pool, and to the member's call where that gives none of its own.
   */
  submit<T>(makeCall: (member: Handler, index: number) => Future<T>, call?: CallOptions): Future<T>;
  /**
   * A bound drop-in for `fetch`. A URL below any member's `baseUrl` moves to that of the chosen member, whose `auth` and
   * `headers` replace the request's own. Any other URL rejects.
   */
  readonly fetch: (input: string | URL | Request, init?: FetchOptions) => Future<Response>;
  /** Where the pool stands now. */
  stats(): PoolStats;
  /** As a handler's `drain()`, for the pool's own calls. */
  drain(): Future<void>;
  /** Closes the members. Waiting and later calls reject with `ClosedError`, and running ones finish. Idempotent. */
  close(): void;
  /** The same as `close()`, for `Subscription.add` and RxJS's `using`. */
  unsubscribe(): void;
}

/**
 * One queue before several handlers: regions, deployments, keys or a fallback. A call goes to the first member that has room
 * for it, and moves on if that one refuses it, or fails in a way that is safe to repeat. Each member learns its own limits.
 *
 * @example
 * ```ts
 * using regions = pool(urls.map((baseUrl) => new ThrottledHttpHandler({ baseUrl })));
 * const item = await regions.submit((api) => api.get('/items/1'));
 * ```
 */
export function pool<Handler extends QueueControls>(
  members: readonly Handler[],
  options: PoolOptions = {},
): Pool<Handler> {
  if (!Array.isArray(members)) throw invalid("A pool's members", 'an array of handlers', members);
  if (members.length === 0) throw new TypeError('A pool needs at least one member, but the list is empty');
  if (new Set(members).size < members.length) throw new TypeError('A pool has the same member twice');
  checkKeys("the pool's options", options, ['spillAfter']);
  const handlers: readonly Handler[] = [...members];
  const queue = new PoolQueue(handlers, checkDuration('spillAfter', options.spillAfter ?? 0));
  const { stays } = queue.router;
  const fetcher = new PoolFetch(queue);
  const close = (): void => queue.close();
  const statsOf = (member: Member): PoolMemberStats => {
    const { trouble, error } = member.rests;
    const state = member.engine.isClosed ? 'closed' : (trouble ?? 'ready');
    return { state, running: stays.countOn(member), ...(trouble && { error }) };
  };
  const asyncDispose = Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');

  const orRejected = <T>(start: () => Future<T>, cleanUp?: () => void): Future<T> => {
    try {
      return start();
    } catch (error) {
      cleanUp?.();
      return queue.drains.rejected(error);
    }
  };

  const methods: Omit<Pool<Handler>, keyof Disposal> = {
    submit: <T>(makeCall: (member: Handler, index: number) => Future<T>, call?: CallOptions) =>
      orRejected(() => {
        checkFunction('What is submitted', makeCall);
        return queue.submit((index) => makeCall(handlers[index]!, index), toSettings(call)) as Future<T>;
      }),
    fetch: (input, init) =>
      orRejected(
        () => fetcher.send(input, init),
        () => closeUpload(init?.body),
      ),
    stats: () => ({ queued: queue.queued, running: stays.size, members: queue.router.members.map(statsOf) }),
    drain: () => queue.drains.drain(),
    close,
    unsubscribe: close,
  };
  return Object.assign(methods as Pool<Handler>, {
    [Symbol.dispose ?? Symbol.for('Symbol.dispose')]: close,
    [asyncDispose]: async () => {
      close();
      const members = handlers.map((handler) => (Reflect.get(handler, asyncDispose) as () => unknown).call(handler));
      const ends = await Promise.allSettled([queue.drains.drain(), ...members]);
      const failures = ends.flatMap((end) => (end.status === 'rejected' ? (end.reason as AggregateError) : []));
      if (failures[0]) throw failures[1] ? aggregateOf(failures.flatMap(({ errors }) => errors)) : failures[0];
    },
  });
}
