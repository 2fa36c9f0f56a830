import { Subscription } from 'rxjs';
import type { CallSettings } from '../../engine/index.js';
import type { Drains } from '../../future/drains.js';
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
 * @param recover - When `shared` has failed, gives what makes this caller's own result or error, if anything does.
 */
export function share<Shared, T>(
  shared: Future<Shared>,
  finish: (value: Shared) => unknown,
  { signal, priority: usual }: Pick<CallSettings, 'signal' | 'priority'>,
  drains: Drains,
  left: () => void,
  recover?: () => (() => unknown) | undefined,
): Future<T> {
  const count = (change: number): number => callers.set(shared, (callers.get(shared) ?? 0) + change).get(shared)!;
  const subscription = new Subscription();
  let releaseDrains: (() => void) | undefined;
  const stop = (interrupt: boolean): void => {
    if (count(-1) === 0) shared.abort(own.reason, interrupt);
    subscription.unsubscribe();
    releaseDrains?.();
  };
  const setPriority = (priority: number): boolean => setSharedPriority(shared, own, priority, count(0), usual);
  const own: Future<T> = new Future<T>({ scheduler: drains.scheduler, unheard: drains.unheard, stop, setPriority });
  const resolve = (value: unknown): void => {
    subscription.unsubscribe();
    own.resolve(value as T);
  };
  const reject = (error: unknown): void => {
    subscription.unsubscribe();
    own.reject(error);
  };
  const rejectLike = (other: Future<unknown>): void => {
    if (!other.isCancelled()) subscription.unsubscribe();
    own.rejectLike(other);
  };
  // At once where that is possible, so that a caller has its result by the time that `drain()` resolves.
  const settle = (make: () => unknown): void => {
    try {
      const result = make();
      if (result instanceof Future)
        subscription.add(result.subscribe({ next: resolve, error: () => rejectLike(result) }));
      else if (isThenable(result)) {
        const release = (releaseDrains = drains.hold());
        void result.then(resolve, reject).then(release);
      } else resolve(result);
    } catch (error) {
      reject(error);
    }
  };
  const error = (): void => {
    const recovery = shared.isCancelled() ? undefined : recover?.();
    if (recovery) settle(recovery);
    else rejectLike(shared);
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
