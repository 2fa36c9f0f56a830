import type { ResponseSummary } from '../errors.js';
import type { RequestOptions } from '../request/options.js';

/**
 * Finds a value in a page: a dotted path into the body (`'meta.total'`), a header with an optional path into its
 * JSON (`{ header: 'X-Pagination', path: 'TotalCount' }`), or a function.
 */
export type PageSelector = string | { header: string; path?: string } | ((page: ResponseSummary) => unknown);

/** A parameter that counts up. */
export interface PageCounter {
  /** Its name in the query, or its dotted path in the `json` body. */
  param: string;
  /** Its first value. By default the value that the request already has, or else 0 for an offset and 1 for a page. */
  start?: number;
}

/** What `api.pages()` gives. */
export interface Page<T> {
  /** The last page may have none. */
  readonly items: readonly T[];
  /** The number of items in all pages, if the page tells. */
  readonly total: number | undefined;
  /** Where the walk goes on: a string to save, with no credential in it. It is `undefined` on the last page. */
  readonly next: string | undefined;
}

/**
 * Options of `api.paginate()` and `api.pages()`. Without `next`, `cursor`, `offset` or `page`, it follows the `Link` header, or else a next page's URL
 * in the body. A walk that would end on its first page while that page shows that there is more rejects.
 */
export interface PaginateOptions extends RequestOptions {
  /** POST by default if there is a body, otherwise GET. */
  method?: 'GET' | 'POST';
  /** Where the items are. By default the body if it is an array, else its one array, or `data`, `items` or `results`. */
  items?: PageSelector;
  /** Where the URL of the next page is. A function ends the walk with `null`. */
  next?: PageSelector;
  /** Pages by cursor: `from` finds the next one in a page, and `param` sends it. */
  cursor?: { param: string; from: PageSelector };
  /** Pages by the number of items to skip. A string is the parameter's name. */
  offset?: string | PageCounter;
  /** Pages by number. A string is the parameter's name. */
  page?: string | PageCounter;
  /** Where that parameter goes. By default in the `json` body if there is one, otherwise in the query. */
  in?: 'query' | 'body';
  /** Where the number of items is. With it, an empty page in the middle is not the end. One that is too low loses nothing. */
  total?: PageSelector;
  /**
   * The size of page that the request asks for. With it, a page that is shorter than an earlier one is the last, unless
   * `total` says otherwise. By default pages may vary in size, and only an empty one or `total` shows the end.
   */
  pageSize?: number;
  /** The `next` of a page, to go on after it. The rest of the request has to be the same. */
  from?: string | null | undefined;
}
