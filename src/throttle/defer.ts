import { Observable, type ObservableInput, from, reduce, takeUntil } from 'rxjs';
import type { TaskContext } from '../engine/index.js';
import type { Future } from '../future/future.js';
import { checkFunction } from '../support/checks.js';

/** @param submit - Queues a task. */
export function deferInto<T>(
  submit: (task: (context: TaskContext) => Observable<undefined>) => Future<undefined>,
  makeSource: (context: TaskContext) => ObservableInput<T>,
): Observable<T> {
  checkFunction('What is deferred', makeSource);
  return new Observable((subscriber) => {
    // Unlike the subscription below, this also stops a synchronous source that is still emitting.
    const unsubscribed$ = new Observable<void>((notifier) => subscriber.add(() => notifier.next()));
    const call = submit((context) =>
      from(makeSource(context)).pipe(
        takeUntil(unsubscribed$),
        // The values go to the subscriber. The task's own result only marks their end.
        reduce((_, value) => void subscriber.next(value), undefined),
      ),
    );
    return call.subscribe({
      error: (error: unknown) => subscriber.error(error),
      complete: () => subscriber.complete(),
    });
  });
}
