import type { Drains } from './drains.js';
import { Future } from './future.js';

/** Makes `part` a step of the composed Future, to be cancelled with it. */
export type Step = <T>(part: Future<T>) => Future<T>;

/**
 * One Future for work that takes several calls. Cancelling it cancels every step, as does its failure; a step that
 * is cancelled, by its signal or by `close()`, cancels it.
 */
export function compose<T>(drains: Drains, work: (step: Step) => PromiseLike<T>): Future<T> {
  const pending = new Set<Future<unknown>>();
  // Between two steps the queue can be empty, though the work is not over.
  const release = drains.hold();
  const stop = (interrupt: boolean): void => {
    pending.forEach((part) => part.cancel(interrupt));
    release();
  };
  let failed: Future<unknown> | undefined;
  let priority: number | undefined;
  const setPriority = (given: number): boolean => {
    priority = given;
    return [...pending].filter((part) => part.setPriority(given)).length > 0;
  };
  const whole = new Future<T>({ scheduler: drains.scheduler, unheard: drains.unheard, stop, setPriority });

  const step: Step = (part) => {
    if (whole.isDone()) part.cancel();
    if (priority !== undefined) part.setPriority(priority);
    pending.add(part);
    part.subscribe({
      complete: () => pending.delete(part),
      error: () => {
        pending.delete(part);
        failed = part;
        if (part.isCancelled()) whole.rejectLike(part);
      },
    });
    return part;
  };

  new Promise<T>((resolve) => resolve(work(step))).then(
    (value) => {
      whole.resolve(value);
      release();
    },
    (error: unknown) => {
      if (failed && failed.reason === error) whole.rejectLike(failed);
      else whole.reject(error);
      stop(true);
    },
  );
  return whole;
}
