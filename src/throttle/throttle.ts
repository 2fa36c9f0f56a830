import type { Observable, ObservableInput } from 'rxjs';
import type { Future } from '../future/future.js';
import { invalid, isObject } from '../support/checks.js';
import type { Limit } from '../limit/limit.js';
import {
  type CallOptions,
  CALL_OPTIONS,
  type OptionsAndLimits,
  THROTTLE_OPTIONS,
  type TaskContext,
  type TaskResult,
  type ThrottleOptions,
  splitArguments,
  toRetryPolicy,
  toSettings,
} from '../engine/index.js';
import { createFullEngine } from '../features/index.js';
import { Controls, fullField, retryField } from './controls.js';
import { type BatchOptions, batchOnThrottle } from '../jobs/batch.js';
import { KeyRetrier } from '../learning/key-retry.js';
import { deferInto } from './defer.js';
import { type ProxyOptions, type Throttled, callOptionsOf, checkPaths, throttledView } from './proxy.js';
import { engineField } from './queue-controls.js';
import { Retrier } from './retrier.js';
import { submitTask, wrapInto } from './tasks.js';

/**
 * Runs any async work in order, as fast as its limits allow.
 *
 * @example
 * ```ts
 * using throttle = new Throttle(new Limit(20, 1, TimeUnit.SECONDS), Limit.concurrent(5));
 * const response = await throttle.submit(({ signal }) => fetch(url, { signal }));
 * ```
 */
export class Throttle extends Controls {
  /** Every call has to pass all of `limits`, of which there may be any number. */
  constructor(...limits: Limit[]);
  /** The same, with options. */
  constructor(options: ThrottleOptions | undefined, ...limits: Limit[]);
  constructor(...args: OptionsAndLimits<ThrottleOptions>) {
    const [options, limits] = splitArguments(args, THROTTLE_OPTIONS);
    const { retry = false } = options;
    const policy = retry === false ? undefined : toRetryPolicy(retry);
    super(createFullEngine(options, limits, { feature: policy && ((engine) => new Retrier(engine, policy)) }));
    retryField.set(this, policy);
    // So that `stats()` lists the limits before the first call.
    engineField.of(this).scope('all');
  }

  /**
   * Schedules `task`, which starts at once if every limit permits and nobody is ahead of it. It may return a value,
   * a promise, or an Observable whose last value is the result. Bad options reject the Future; this never throws.
   */
  submit<T>(task: (context: TaskContext) => T | PromiseLike<T> | Observable<T>, call?: CallOptions): Future<T> {
    return submitTask(engineField.of(this), task, call, toSettings);
  }

  /**
   * A cold Observable. Each subscription waits for a slot, then subscribes to the source, passes every value on, and
   * keeps its place under `Limit.concurrent` until the source ends. Unsubscribing cancels the call.
   *
   * @example
   * ```ts
   * const interceptor: HttpInterceptorFn = (request, next) => throttle.defer(() => next(request));
   * ```
   */
  defer<T>(makeSource: (context: TaskContext) => ObservableInput<T>, call?: CallOptions): Observable<T> {
    return deferInto((task) => this.submit(task, call), makeSource);
  }

  /**
   * A function with the same arguments and `this` as `fn`, whose calls are throttled.
   *
   * @param call - Options for every call, or a function that gives them from a call's arguments.
   */
  wrap<Args extends unknown[], Returned>(
    fn: (...args: Args) => Returned,
    call?: CallOptions | ((...args: Args) => CallOptions),
  ): (...args: Args) => Future<TaskResult<Returned>> {
    return wrapInto(this, fn, call, toSettings);
  }

  /**
   * A view of `sdk` in which the members that `only` names are throttled: each method there, in nested objects too, returns a
   * Future. The rest stays as it is, so a check of a webhook's signature still throws.
   *
   * Name only what sends requests. A chain such as `db.from('a').select()` needs `submit`, since its first link would give a
   * Future, and of a method's overloads only the last keeps its type.
   *
   * @param options - The members to throttle, and options for every call.
   *
   * @example
   * ```ts
   * const stripe = throttle.proxy(new Stripe(key), { only: ['customers', 'charges.create'] });
   * ```
   */
  proxy<Sdk extends object, Only extends string = string>(sdk: Sdk, options: ProxyOptions<Only>): Throttled<Sdk, Only> {
    if (!isObject(sdk) && typeof sdk !== 'function') throw invalid('What is proxied', 'an object', sdk);
    const paths = checkPaths(sdk, options?.only);
    toSettings(options, [...CALL_OPTIONS, 'only']);
    return throttledView(sdk, (work) => this.submit(work, callOptionsOf(options)), paths) as Throttled<Sdk, Only>;
  }

  /**
   * Gathers single keys into bulk calls, each of which takes one slot. A batch keeps filling until its slot fires.
   * A key that is asked for twice is sent twice, unless the batch only reads and says so with `idempotent: true`.
   *
   * @param loadMany - Gives one value per key, in order, or records whose `id`s are the keys. An `Error` in a key's place rejects that key alone, unless
   * `retry` has the key go again.
   *
   * @example
   * ```ts
   * const getUser = throttle.batch((ids: number[]) => sdk.getUsers(ids), { maxSize: 100, idempotent: true });
   * const [ann, bob] = await Promise.all([getUser(1), getUser(2)]); // one call
   * ```
   */
  batch<Key, Value>(
    loadMany: (
      keys: Key[],
      context: TaskContext,
    ) => readonly Value[] | PromiseLike<readonly Value[]> | Observable<readonly Value[]>,
    options?: BatchOptions<Key>,
  ): (key: Key) => Future<Exclude<Value, Error>> {
    const [{ engine }, policy] = [fullField.of(this), retryField.of(this)];
    return batchOnThrottle(engine, loadMany, options, policy && new KeyRetrier(engine, policy));
  }
}
