import type { Provider } from '../http/options.js';
import type { Quota } from '../signals/types.js';
import { holdsOnlyQueries } from './graphql.js';
import { at, numberAt, textAt } from './json.js';

/** Shopify refuses a query that asks for more. */
const MOST_POINTS = 1000;
const LEAST_POINTS = 10;
/** A generous guess at what one item of a page costs, with the objects inside it. */
const POINTS_PER_ITEM = 4;
const LARGEST_PAGE = 250;
/** On every plan, a REST bucket drains in this time. */
const REST_DRAIN_SECONDS = 20;

/** Shopify's Admin APIs. A GraphQL request's cost has the part `points`. The buckets' sizes are learned. */
export const shopify: Provider = {
  callOptions: ({ url, json }) =>
    /\/graphql(\.json)?$/.test(url.pathname)
      ? {
          scope: 'shopify graphql',
          cost: { points: estimatePoints(json) },
          ...(holdsOnlyQueries(textAt(json, 'query')) && { idempotent: true }),
        }
      : undefined,
  actualCost({ body }) {
    const points = numberAt(body, 'extensions', 'cost', 'actualQueryCost');
    return points === undefined ? undefined : { points };
  },
  signals: [
    ({ body, quotas = [] }) => ({
      quotas: [
        ...quotas.map((it) => ({ ...it, refillPerSecond: (it.limit ?? 0) / REST_DRAIN_SECONDS })),
        graphqlBucket(at(body, 'extensions', 'cost', 'throttleStatus')),
      ],
    }),
  ],
};

function graphqlBucket(status: unknown): Quota {
  return {
    name: 'graphql',
    of: 'points',
    limit: numberAt(status, 'maximumAvailable'),
    remaining: numberAt(status, 'currentlyAvailable'),
    refillPerSecond: numberAt(status, 'restoreRate'),
  };
}

/** All that a query asks for has to fit, and what it does not use comes back, so too high a guess costs little. */
function estimatePoints(json: unknown): number {
  const query = textAt(json, 'query');
  if (query === undefined) return MOST_POINTS;
  // How many times a field may occur, at each depth of braces.
  const counts = [1];
  let [points, page] = [LEAST_POINTS, 1];
  for (const [token, size, variable] of query.matchAll(/[{}]|(?<![\w$])(?:first|last)\s*:\s*(?:(\d+)|\$(\w+))/g)) {
    if (token === '{') {
      counts.push(counts.at(-1)! * page);
      page = 1;
    } else if (token === '}') counts.length = Math.max(1, counts.length - 1);
    else {
      page = size ? Number(size) : (numberAt(json, 'variables', variable!) ?? LARGEST_PAGE);
      points += POINTS_PER_ITEM * page * counts.at(-1)!;
    }
    if (!(points < MOST_POINTS)) return MOST_POINTS;
  }
  return points;
}
