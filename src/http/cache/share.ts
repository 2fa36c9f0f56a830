import { type SchedulerLike, Subscription } from 'rxjs';
import type { CallSettings } from '../../engine/index.js';
import { Future } from '../../future/future.js';
import { setSharedPriority } from '../../future/shared-priority.js';
import { isThenable } from '../../support/thenable.js';
import { follow, unfollow } from '../../support/abort-signals.js';

const callers = new WeakMap<Future<unknown>, number>();

/**
 * One caller's view of work that several share. The last caller to cancel passes its cancellation on.
 *
 * @param finish - Makes this caller's result from the shared one.
 * @param left - Called once this caller no longer waits for `shared`.
 * @param recover - Makes this caller's result, or throws its error, when `shared` has failed.
 */
export function share<Shared, T>(
  shared: Future<Shared>,
  finish: (value: Shared) => unknown,
  { signal, priority: usual }: Pick<CallSettings, 'signal' | 'priority'>,
  scheduler: SchedulerLike,
  left: () => void,
  recover?: (error: unknown) => unknown,
): Future<T> {
  const count = (change: number): number => callers.set(shared, (callers.get(shared) ?? 0) + change).get(shared)!;
  const subscription = new Subscription();
  const stop = (interrupt: boolean): void => {
    if (count(-1) === 0) shared.abort(own.reason, interrupt);
    subscription.unsubscribe();
  };
  const setPriority = (priority: number): boolean => setSharedPriority(shared, own, priority, count(0), usual);
  const own: Future<T> = new Future<T>({ scheduler, stop, setPriority });
  const resolve = (value: unknown): void => {
    subscription.unsubscribe();
    own.resolve(value as T);
  };
  const reject = (error: unknown): void => {
    subscription.unsubscribe();
    own.reject(error);
  };
  // At once where that is possible, so that a caller has its result by the time that `drain()` resolves.
  const settle = (make: () => unknown): void => {
    try {
      const result = make();
      if (result instanceof Future)
        subscription.add(
          result.subscribe({
            next: resolve,
            error: (reason) => (result.isCancelled() ? own.abort(reason) : reject(reason)),
          }),
        );
      else if (isThenable(result)) result.then(resolve, reject);
      else resolve(result);
    } catch (error) {
      reject(error);
    }
  };
  const error = (reason: unknown): void => {
    if (shared.isCancelled()) own.abort(reason);
    else if (recover) settle(() => recover(reason));
    else reject(reason);
  };

  count(1);
  subscription.add(shared.subscribe({ next: (value) => settle(() => finish(value)), error }));
  subscription.add(left);
  // An observer of the request's first events may have aborted it.
  if (signal?.aborted) own.abort(signal.reason);
  else if (signal) {
    follow(signal, own);
    subscription.add(() => unfollow(signal, own));
  }
  return own;
}
