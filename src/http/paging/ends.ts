import type { Hints } from './hints.js';
import type { PaginateOptions } from './options.js';
import type { Step } from './pages.js';

/** The error for a walk that would end on its first page, if that page shows that there is more. */
export function unreadError(hints: Hints, options: PaginateOptions, skipped = 0, total = NaN): Error | undefined {
  const sign = hints.later(skipped, total);
  if (sign === undefined) return undefined;
  return new TypeError(
    `The walk would end on its first page, although ${sign} shows that there is more. ${adviceFor(options)}`,
  );
}

function adviceFor({ next, cursor, offset, page }: PaginateOptions): string {
  if (cursor) return 'Check cursor.from, which has found no cursor';
  if (next !== undefined) return 'Check next, which has found no URL';
  if (offset !== undefined || page !== undefined)
    return `Check the parameter in ${offset === undefined ? 'page' : 'offset'}`;
  return 'Say how to go on with cursor, offset, page or next. For one page only, give next: () => null';
}

export function skippedError(param: string, sign: string): Error {
  return new TypeError(
    `The walk has skipped the first page, as ${sign} shows. Give page: { param: '${param}', start: 0 }`,
  );
}

/** The items of the last page, and then the error, if there is one. A loop that stops early never meets it. */
export function endingIn<T>(items: T[], error: Error | undefined): Step<T> {
  if (!error) return { items };
  return {
    items,
    next: () => {
      throw error;
    },
  };
}
