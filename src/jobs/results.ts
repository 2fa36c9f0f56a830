import { Observable } from 'rxjs';
import { hiddenField } from '../support/hidden-field.js';

/** One run of a job, which works only as fast as its results are taken. */
export interface Cursor<T> {
  /** The next result or the end, or nothing if it has yet to come. Throws the job's failure. */
  take(): IteratorResult<T, undefined> | undefined;
  /** Cancels what is under way. A job that has ended or failed has nothing under way. */
  close(): void;
}

/** @param notify - To be called when `take` may have something new. */
export type OpenCursor<T> = (notify: () => void) => Cursor<T>;

const openField = /* @__PURE__ */ hiddenField<OpenCursor<unknown>>();

export const DONE: IteratorReturnResult<undefined> = { done: true, value: undefined };

/**
 * The results of a job, as a cold Observable that is also an AsyncIterable. Each subscription or loop runs the job
 * anew, and leaving it cancels the calls under way. A `for await` loop sets the pace; a subscriber takes all it can.
 */
export class Results<T> extends Observable<T> implements AsyncIterable<T> {
  /** @internal */
  constructor(open: OpenCursor<T>) {
    super((subscriber) => {
      const emit = serially(() => {
        try {
          for (let next; !subscriber.closed && (next = cursor.take());) {
            if (next.done) subscriber.complete();
            else subscriber.next(next.value);
          }
        } catch (error) {
          subscriber.error(error);
        }
      });
      const cursor = open(emit);
      subscriber.add(() => cursor.close());
      emit();
    });
    openField.set(this, open);
  }

  /**
   * Runs the job for another job, which so needs no promise for each result.
   * @internal
   */
  open(notify: () => void): Cursor<T> {
    return openField.of(this)(notify) as Cursor<T>;
  }

  /** Runs the job for a `for await` loop. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    const asks: { resolve(next: IteratorResult<T>): void; reject(error: unknown): void }[] = [];
    let ended = false;
    const end = (): void => {
      ended = true;
      cursor.close();
    };
    const answer = serially(() => {
      while (asks.length > 0) {
        try {
          const next = ended ? DONE : cursor.take();
          if (!next) return;
          if (next.done) end();
          asks.shift()!.resolve(next);
        } catch (error) {
          end();
          asks.shift()!.reject(error);
        }
      }
    });
    const cursor = this.open(answer);
    const next = (): Promise<IteratorResult<T>> =>
      new Promise((resolve, reject) => {
        asks.push({ resolve, reject });
        answer();
      });
    const iterator: AsyncIterableIterator<T> = {
      next,
      return: () => {
        end();
        return next();
      },
      [Symbol.asyncIterator]: () => iterator,
    };
    return iterator;
  }
}

/** A call that comes while `work` is running makes it run again afterwards, instead of inside itself. */
export function serially(work: () => void): () => void {
  let pending = 0;
  return () => {
    if (pending++ > 0) return;
    try {
      for (; pending > 0; pending--) {
        pending = 1;
        work();
      }
    } finally {
      pending = 0;
    }
  };
}
