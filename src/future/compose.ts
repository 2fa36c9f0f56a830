import type { SchedulerLike } from 'rxjs';
import { Future } from './future.js';

/** Makes `part` a step of the composed Future, to be cancelled with it. */
export type Step = <T>(part: Future<T>) => Future<T>;

/**
 * One Future for work that takes several calls. Cancelling it cancels every step, as does its failure; a step that
 * is cancelled, by its signal or by `close()`, cancels it.
 */
export function compose<T>(scheduler: SchedulerLike, work: (step: Step) => PromiseLike<T>): Future<T> {
  const pending = new Set<Future<unknown>>();
  const stop = (interrupt: boolean): void => pending.forEach((part) => part.cancel(interrupt));
  let priority: number | undefined;
  const setPriority = (given: number): boolean => {
    priority = given;
    return [...pending].filter((part) => part.setPriority(given)).length > 0;
  };
  const whole = new Future<T>({ scheduler, stop, setPriority });

  const step: Step = (part) => {
    if (whole.isDone()) part.cancel();
    if (priority !== undefined) part.setPriority(priority);
    pending.add(part);
    part.subscribe({
      complete: () => pending.delete(part),
      error: (reason: unknown) => {
        pending.delete(part);
        if (part.isCancelled()) whole.abort(reason);
      },
    });
    return part;
  };

  new Promise<T>((resolve) => resolve(work(step))).then(
    (value) => whole.resolve(value),
    (error: unknown) => {
      whole.reject(error);
      stop(true);
    },
  );
  return whole;
}
