import type { Future } from '../../future/future.js';
import type { Results } from '../../jobs/results.js';
import type { RequestPath } from '../request-path.js';
import { closeUpload } from '../request/upload.js';
import { byCounter } from './by-counter.js';
import { byCursor } from './by-cursor.js';
import { byLink, bySavedLink } from './by-link.js';
import { parseExactly } from './decimals.js';
import { Hints } from './hints.js';
import type { Page, PaginateOptions } from './options.js';
import { type Step, resultsOfPages } from './pages.js';
import { toText } from './place.js';
import { Walk } from './walk.js';

export function paginate<T>(path: RequestPath, target: string | URL, options: PaginateOptions = {}): Results<T> {
  return walkThrough<T, T>(
    path,
    target,
    options,
    () =>
      ({ items }) =>
        items,
  );
}

export function pages<T>(path: RequestPath, target: string | URL, options: PaginateOptions = {}): Results<Page<T>> {
  return walkThrough<T, Page<T>>(path, target, options, (walk) => {
    // A page that seems to be the last is kept back until that is sure, or its caller would take the job for done.
    let unsure: Step<T> | undefined;
    return (step) => {
      const { items, reply, place } = unsure ?? step;
      unsure = step.next && !step.place ? step : undefined;
      if (unsure) return [];
      const total = [walk.totalOf(reply!), new Hints(reply!, items).countOf('total')].find(Number.isFinite);
      return [{ items, total, next: place && toText(place(), walk.identity) }];
    };
  });
}

function walkThrough<T, Result>(
  path: RequestPath,
  target: string | URL,
  options: PaginateOptions,
  readerOf: (walk: Walk<T>) => (step: Step<T>) => readonly Result[],
): Results<Result> {
  return resultsOfPages(() => {
    let read: ReturnType<typeof readerOf>;
    const first = (): Future<Step<T>> => {
      try {
        const walk = new Walk<T>(path, target, options);
        read = readerOf(walk);
        return firstPage(walk);
      } catch (error) {
        closeUpload(options?.body);
        return path.engine.reject(error);
      }
    };
    return { first, resultsOf: (step) => read(step) };
  });
}

function firstPage<T>(walk: Walk<T>): Future<Step<T>> {
  const { options, from } = walk;
  const { cursor, offset, page } = options;
  if (offset !== undefined) return byCounter(walk, 'offset', offset, 0);
  if (page !== undefined) return byCounter(walk, 'page', page, 1);
  if (cursor) return byCursor(walk, from && 'cursor' in from ? parseExactly(from.cursor) : walk.given(cursor.param));
  return from && 'link' in from ? bySavedLink(walk, from) : byLink(walk, walk.url, false);
}
