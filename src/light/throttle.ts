import type { Observable, ObservableInput } from 'rxjs';
import type { OptionsAndLimits, TaskContext, TaskResult } from '../engine/index.js';
import { createLightEngine } from '../features/index.js';
import type { Future } from '../future/future.js';
import type { Limit } from '../limit/limit.js';
import { deferInto } from '../throttle/defer.js';
import { QueueControls, engineField } from '../throttle/queue-controls.js';
import { submitTask, wrapInto } from '../throttle/tasks.js';
import { type CallOptions, type ThrottleOptions, splitLightArguments, toLightSettings } from './options.js';

/**
 * Runs any async work in order, as fast as its limits allow. The `Throttle` of the full entry point can take its place.
 *
 * @example
 * ```ts
 * const throttle = new Throttle(new Limit(5, 1000));
 * const hits = await throttle.submit(({ signal }) => search(text, signal));
 * ```
 */
export class Throttle extends QueueControls {
  /** Every call has to pass all of `limits`, of which there may be any number. */
  constructor(...limits: Limit[]);
  /** The same, with options. */
  constructor(options: ThrottleOptions | undefined, ...limits: Limit[]);
  constructor(...args: OptionsAndLimits<ThrottleOptions>) {
    super(createLightEngine(...splitLightArguments(args)));
  }

  /** Schedules `task`, which may return a value, a promise or an Observable. Bad options reject the Future. */
  submit<T>(task: (context: TaskContext) => T | PromiseLike<T> | Observable<T>, call?: CallOptions): Future<T> {
    return submitTask(engineField.of(this), task, call, toLightSettings);
  }

  /** A cold Observable, each subscription of which waits for a slot and then passes the source's values on. */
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
    return wrapInto(this, fn, call, toLightSettings);
  }
}
