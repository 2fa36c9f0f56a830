import {
  type MonoTypeOperatorFunction,
  Observable,
  type Observer,
  type OperatorFunction,
  type SchedulerLike,
  Subject,
  identity,
  merge,
  switchMap,
  takeUntil,
} from 'rxjs';
import { timerAt } from '../support/clock.js';

/** All that can let a waiting call start, time aside. */
export interface Causes {
  readonly submitted$: Observable<unknown>;
  readonly finished$: Observable<unknown>;
  /** Limits, holds, and whatever else a scope goes by. */
  readonly limitsChanged$: Observable<unknown>;
  /** Ends the stream. */
  readonly closed$: Observable<unknown>;
}

export interface ReleaseQueue<T> {
  /** The next call that every limit permits, with its slot set aside. */
  take(): T | undefined;
  /** Tells `timer` the earliest moment at which `take` could give another, if that has changed. `Infinity` is never. */
  setTimer(timer: Observer<number>): void;
}

/**
 * Merges everything that can let a call start into the one stream that starts them all. It has one timer at most.
 *
 * @param confirmedByStore - Holds each call until other processes are known to have left room for it.
 */
export function releaseStream<T>(
  { submitted$, finished$, limitsChanged$, closed$ }: Causes,
  queue: ReleaseQueue<T>,
  scheduler: SchedulerLike,
  confirmedByStore: MonoTypeOperatorFunction<T> = identity,
): Observable<T> {
  const wakeAt$ = new Subject<number>();
  const wake$ = wakeAt$.pipe(switchMap((time) => timerAt(time, scheduler)));
  return merge(wake$, submitted$, finished$, limitsChanged$).pipe(
    takeWhatMayStart(queue, wakeAt$),
    confirmedByStore,
    takeUntil(closed$),
  );
}

/**
 * On each value, emits what the queue gives until it gives nothing. A value that comes of one of those emissions is
 * served by the loop that is already running, so tasks may submit and cancel without deep stacks or a change of order.
 */
function takeWhatMayStart<T>(queue: ReleaseQueue<T>, timer: Observer<number>): OperatorFunction<unknown, T> {
  return (causes$) =>
    new Observable((subscriber) => {
      let isTaking = false;
      return causes$.subscribe(() => {
        if (isTaking) return;
        isTaking = true;
        try {
          for (let call = queue.take(); call !== undefined; call = queue.take()) subscriber.next(call);
        } finally {
          isTaking = false;
        }
        queue.setTimer(timer);
      });
    });
}
