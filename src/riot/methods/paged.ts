import { forLaterRequests } from '../../engine/index.js';
import type { Future } from '../../future/future.js';
import { type Step, itemsOfPages } from '../../http/paging/pages.js';
import { checkWhole } from '../../support/checks.js';
import type { Results } from '../../jobs/results.js';
import type { RiotClient } from '../client.js';
import type { OperationId } from '../generated/endpoints.js';
import type { LeagueV4 } from '../generated/models.js';
import type { PagedMethods } from './types.js';

const MOST_MATCH_IDS = 100;

/** How one list is paged. */
interface Paging<T> {
  readonly values: readonly unknown[];
  readonly options: object;
  readonly first: number;
  /** The query that asks for a position. */
  readonly queryAt: (position: number) => object;
  /** The position after a page that is not empty, or nothing if that was the last. */
  readonly after: (position: number, length: number) => number | undefined;
  readonly keyOf: (item: T) => unknown;
}

export function pagedMethods(client: RiotClient): PagedMethods {
  /** @param describe - Runs with each request, so that a bad argument is the error of the results. */
  function walk<T>(id: OperationId, describe: () => Paging<T>): Results<T> {
    const load = (at: number | undefined, before: ReadonlySet<unknown>, stalled: boolean): Future<Step<T>> =>
      client.send(id, () => {
        const { values, options, first, queryAt, after, keyOf } = describe();
        const position = at ?? first;
        const map = (page: T[] | null): Step<T> => {
          if (!page?.length) return { items: [] };
          // These lists move while they are read: a new match pushes the end of one page onto the next.
          const items = page.filter((item) => !before.has(keyOf(item)));
          if (stalled && items.length === 0) throw new Error(`${id} repeats a page, so its pages would never end`);
          const next = after(position, page.length);
          if (next === undefined) return { items };
          return { items, next: () => load(next, new Set(page.map(keyOf)), items.length === 0) };
        };
        return {
          values,
          options: { ...(at === undefined ? options : forLaterRequests(options)), ...queryAt(position) },
          map,
        };
      });
    return itemsOfPages(() => load(undefined, new Set(), false));
  }

  return {
    paginateMatchIds: (puuid, options = {}) =>
      walk<string>('match-v5.getMatchIdsByPUUID', () => {
        const count = Math.min(checkWhole('count', options.count ?? MOST_MATCH_IDS, 1), MOST_MATCH_IDS);
        return {
          values: [puuid],
          options,
          first: checkWhole('start', options.start ?? 0, 0),
          queryAt: (start) => ({ start, count }),
          after: (start, length) => (length < count ? undefined : start + length),
          keyOf: (matchId) => matchId,
        };
      }),
    paginateLeagueEntries: (queue, tier, division, options = {}) =>
      walk<LeagueV4.LeagueEntryDTO>('league-v4.getLeagueEntries', () => ({
        values: [queue, tier, division],
        options,
        first: checkWhole('page', options.page ?? 1, 1),
        queryAt: (page) => ({ page }),
        after: (page) => page + 1,
        keyOf: (entry) => entry.puuid ?? JSON.stringify(entry),
      })),
  };
}
