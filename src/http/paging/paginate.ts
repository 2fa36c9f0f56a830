import type { Future } from '../../future/future.js';
import type { Results } from '../../jobs/results.js';
import type { RequestPath } from '../request-path.js';
import { closeUpload } from '../request/upload.js';
import { byCounter } from './by-counter.js';
import { byCursor } from './by-cursor.js';
import { byLink } from './by-link.js';
import type { PaginateOptions } from './options.js';
import { type Page, itemsOfPages } from './pages.js';
import { Walk } from './walk.js';

export function paginate<T>(path: RequestPath, target: string | URL, options: PaginateOptions = {}): Results<T> {
  return itemsOfPages(() => {
    try {
      return firstPage(new Walk<T>(path, target, options));
    } catch (error) {
      closeUpload(options?.body);
      return path.engine.reject(error);
    }
  });
}

function firstPage<T>(walk: Walk<T>): Future<Page<T>> {
  const { cursor, offset, page } = walk.options;
  if (offset !== undefined) return byCounter(walk, 'offset', offset, 0);
  if (page !== undefined) return byCounter(walk, 'page', page, 1);
  return cursor ? byCursor(walk, walk.given(cursor.param)) : byLink(walk, walk.url, false);
}
