import type { Subscription } from 'rxjs';
import type { Future } from '../../future/future.js';
import { type Cursor, DONE, Results } from '../../jobs/results.js';
import type { Reply } from '../messages.js';
import type { Place } from './place.js';

/** A page, and the way on from it. */
export interface Step<T> {
  readonly items: readonly T[];
  /** Absent from the last page. It may throw, once the page's items have been taken. */
  readonly next?: () => Future<Step<T>>;
  /** Where `next` goes, unless it only makes sure of the end. */
  readonly place?: () => Place;
  readonly reply?: Reply;
}

/** The items of a chain of pages. A page is asked for only when the items before it have been taken. */
export function itemsOfPages<T>(first: () => Future<Step<T>>): Results<T> {
  return resultsOfPages(() => ({ first, resultsOf: ({ items }) => items }));
}

/** @param begin - Is asked for each run. */
export function resultsOfPages<T, Result>(
  begin: () => { first(): Future<Step<T>>; resultsOf(page: Step<T>): readonly Result[] },
): Results<Result> {
  return new Results((notify): Cursor<Result> => {
    const { first, resultsOf } = begin();
    let page: Step<T> = { items: [], next: first };
    let results: readonly Result[] | undefined = [];
    let taken = 0;
    let loading: Subscription | undefined;
    let isLoading = false;
    let failure: { error: unknown } | undefined;

    const load = (next: () => Future<Step<T>>): void => {
      isLoading = true;
      loading = next().subscribe({
        next: (loaded) => {
          [page, results, taken, isLoading] = [loaded, undefined, 0, false];
          notify();
        },
        error: (error: unknown) => {
          failure = { error };
          notify();
        },
      });
    };
    return {
      take: () => {
        if (failure) throw failure.error;
        results ??= resultsOf(page);
        if (taken < results.length) return { value: results[taken++]! };
        if (!page.next) return DONE;
        if (!isLoading) load(page.next);
        return undefined;
      },
      close: () => loading?.unsubscribe(),
    };
  });
}
