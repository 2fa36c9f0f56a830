import { type MonoTypeOperatorFunction, Observable, type Subscriber, type Subscription, takeUntil } from 'rxjs';
import type { Future } from '../future/future.js';

/** A `Throttle` of either entry point. */
interface Throttle {
  submit(task: () => void): Future<void>;
  unsubscribe(): void;
}

/**
 * The operator behind `rateLimit`.
 *
 * @param args - A throttle, or what one is made of.
 * @param prepare - Checks the latter, and returns a function that makes a throttle for each subscription.
 */
export function throttleValues<T, Args extends unknown[]>(
  args: Args | [Throttle],
  prepare: (args: Args) => () => Throttle,
): MonoTypeOperatorFunction<T> {
  const [shared] = args as [Throttle?];
  if (typeof shared?.submit === 'function') {
    if (args.length > 1) throw new TypeError('rateLimit takes a throttle or limits, not both');
    return (source) => new Observable((subscriber) => relay(source, shared, subscriber));
  }
  const makeThrottle = prepare(args as Args);
  return (source) =>
    new Observable((subscriber) => {
      const throttle = makeThrottle();
      relay(source, throttle, subscriber);
      return throttle;
    });
}

// Not mergeMap, whose list of inner subscriptions makes a long queue quadratic.
function relay<T>(source: Observable<T>, throttle: Throttle, subscriber: Subscriber<T>): void {
  const waiting = new Set<Subscription>();
  let unsent = 0;
  let end: (() => void) | undefined;
  const endAfterLast = (ending = end): void => {
    end = ending;
    if (unsent === 0) end?.();
  };

  const send = (value: T): void => {
    unsent++;
    const call = throttle
      .submit(() => subscriber.next(value))
      .subscribe({
        error: (error: unknown) => subscriber.error(error),
        complete: () => {
          unsent--;
          endAfterLast();
        },
      });
    waiting.add(call);
    call.add(() => waiting.delete(call));
  };

  subscriber.add(() => waiting.forEach((call) => call.unsubscribe()));
  // Unlike a subscription kept for later, this also stops a synchronous source that is still emitting.
  const unsubscribed$ = new Observable<void>((notifier) => subscriber.add(() => notifier.next()));
  source.pipe(takeUntil(unsubscribed$)).subscribe({
    next: send,
    error: (error: unknown) => endAfterLast(() => subscriber.error(error)),
    complete: () => endAfterLast(() => subscriber.complete()),
  });
}
