import type { Future } from '../../future/future.js';
import { isErrorInPlaceOfData } from '../../signals/envelope.js';
import { checkWhole, invalid, isObject } from '../../support/checks.js';
import { isOk } from '../response/failure.js';
import { toJsonText } from '../response/json.js';
import { PageCount } from './counting.js';
import { endingIn, skippedError, unreadError } from './ends.js';
import { Hints } from './hints.js';
import type { PageCounter } from './options.js';
import { Overlap } from './overlap.js';
import type { Step } from './pages.js';
import type { Walk } from './walk.js';

const SIZE_PARAMETER = /^(limit|size|count|take|\$top|per_?page|page[_[]?(size|count|limit)]?|max_?results)$/i;

export function byCounter<T>(
  walk: Walk<T>,
  style: 'offset' | 'page',
  counter: string | PageCounter,
  usualStart: number,
): Future<Step<T>> {
  const { pageSize } = walk.options;
  const { param, start = Number(walk.given(String(param)) ?? usualStart) } = isObject(counter)
    ? (counter as PageCounter)
    : { param: counter as string };
  if (typeof param !== 'string' || param === '')
    throw invalid(style, "a parameter's name, or { param, start }", counter);
  checkWhole(`${style}.start`, start, 0);
  const [asked, isByOffset] = [pageSize ?? askedSize(walk), style === 'offset'];
  const count = new PageCount(pageSize, { asked, isByOffset, skipped: isByOffset ? start : 0 });
  const saved = walk.from && 'counter' in walk.from ? walk.from : undefined;
  if (saved) count.restore(saved.count);
  const overlap = isByOffset ? new Overlap() : undefined;

  const isStartGuessed =
    !saved && !isByOffset && walk.given(param) === undefined && (counter as PageCounter).start === undefined;
  let first: { readonly hints: Hints; readonly items: T[]; readonly total: number } | undefined;
  const sizes: number[] = [];

  /** @param isUnanswered - Whether the page after the last has failed or repeated it, as with a parameter that is not known. */
  const end = (items: T[], isUnanswered: boolean): Step<T> => {
    if (!first) return { items };
    const { hints, total } = first;
    if (isUnanswered && walk.pagesAsked === 2 && (isByOffset || start <= 1))
      return endingIn(items, unreadError(hints, walk.options, isByOffset ? start : 0, total));
    const isShort = isStartGuessed && lacksOnePage(sizes, total || hints.countOf('total'), hints.countOf('pages'));
    return isShort ? { items, next: () => lookBefore(walk, param, first!.items) } : { items };
  };
  const at = (value: number): Future<Step<T>> =>
    walk.fetchWith(param, value, walk.call, (reply) => {
      if (!isOk(reply) && count.endsWith(reply.status)) return end([], true);
      const all = walk.itemsOf(reply);
      const rows = walk.totalOf(reply);
      first ??= { hints: new Hints(reply, all), items: all, total: rows };
      if (isStartGuessed && value === start && first.hints.earlier) throw skippedError(param, first.hints.earlier);
      const items = all.slice(overlap?.repeatedIn(all, value, count.widest));
      const isAllOverlap = items.length === 0 && value < rows;
      if (!isAllOverlap && count.isRepeat(all)) return end([], true);
      sizes.push(all.length);
      if (!count.hasMoreAfter(all.length, rows)) return end(items, false);
      const next = isByOffset ? count.offset : value + 1;
      return { items, next: () => at(next), place: () => ({ counter: next, count: count.save() }) };
    });
  return at(saved?.counter ?? start);
}

/** Rows are missing, and the server may count its pages from 0. One that counts from 1 fails, or gives its first page again. */
function lookBefore<T>(walk: Walk<T>, param: string, firstItems: readonly T[]): Future<Step<T>> {
  return walk.fetchWith(param, 0, walk.call, (reply) => {
    if (!isOk(reply) && !reply.refusal) return { items: [] };
    const known = new Set(firstItems.map((item) => toJsonText(item)));
    const items = isErrorInPlaceOfData(reply.body) && isOk(reply) ? [] : walk.itemsOf(reply);
    if (items.length === 0 || items.some((item) => known.has(toJsonText(item)))) return { items: [] };
    throw skippedError(param, 'page 0');
  });
}

function askedSize<T>(walk: Walk<T>): number | undefined {
  const { json } = walk.call;
  const parameters = [...walk.url.searchParams, ...(isObject(json) ? Object.entries(json) : [])];
  return Number(parameters.find(([name]) => SIZE_PARAMETER.test(name))?.[1]) || undefined;
}

/** Whether just one full page is missing from pages of these sizes. Pages that are filtered after counting vary instead. */
function lacksOnePage(sizes: readonly number[], total: number, pages: number): boolean {
  const filled = sizes.filter((size) => size > 0);
  const [full = 0] = filled;
  const isRegular = filled.every(
    (size, index) => size === sizes[index] && (size === full || index === filled.length - 1),
  );
  const missing = filled.reduce((rest, size) => rest - size, total);
  return (
    isRegular &&
    (pages === filled.length + 1 || (filled.length > 1 ? missing === full : missing > 0 && missing >= full))
  );
}
