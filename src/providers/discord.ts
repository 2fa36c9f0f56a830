import type { Provider } from '../http/options.js';
import { Limit } from '../limit/limit.js';

/** The token of an interaction starts with "interaction:" in base64. Follow-ups are sent to a webhook with that token. */
const INTERACTION_TOKEN = 'aW50ZXJhY3Rpb246';
const INTERACTION_PATHS = ['/interactions/*', `/webhooks/*/${INTERACTION_TOKEN}*/*`];
/** An address is banned at 10,000 in ten minutes. The rest is left for interactions, which are never held. */
const MOST_INVALID = 9000;

/**
 * Discord's HTTP API. Buckets count apart for each channel, guild or webhook, and their names and sizes are learned.
 * Answers to interactions are due within seconds, and are exempt from the global limit and from the handler's.
 */
export const discord: Provider = {
  callOptions({ url }) {
    const path = url.pathname.replace(/^.*?\/api(\/v\d+)?(?=\/)/, '');
    const isInteraction = path.startsWith('/interactions/') || path.includes(`/${INTERACTION_TOKEN}`);
    const resource = `discord ${resourceOf(path)}`;
    const token = /\/(?:webhooks|interactions)\/\d+\/([^/]+)/.exec(path)?.[1];
    const secrets = token && { secrets: [token] };
    return isInteraction
      ? { scope: resource, ...secrets }
      : { scope: [resource, 'discord'], cost: { invalid: 1 }, ...secrets };
  },
  actualCost({ status, headers }) {
    const isRefusal = status === 429 && headers.get('x-ratelimit-scope') !== 'shared';
    return { invalid: Number(status === 401 || status === 403 || isRefusal) };
  },
  scopes: (key) =>
    key === 'discord' ? [new Limit(50, 1000), new Limit(MOST_INVALID, 600_000).of('invalid')] : undefined,
  routes: /* @__PURE__ */ exempt(INTERACTION_PATHS),
};

function exempt(paths: readonly string[]): Provider['routes'] {
  const patterns = paths.flatMap((path) => [path, `/api${path}`, `/api/v*${path}`]);
  return Object.fromEntries(patterns.map((pattern) => [pattern, { exempt: true }]));
}

function resourceOf(path: string): string {
  const [, resource = '/', token] =
    /^(\/(?:channels|guilds|webhooks|interactions)\/\d+)(?:\/([^/]+))?/.exec(path) ?? [];
  return resource.startsWith('/webhooks') && token ? `${resource}/#${checksum(token)}` : resource;
}

/** Tells a webhook's tokens apart without showing them, since keys appear in events and stores. */
function checksum(text: string): number {
  return [...text].reduce((sum, character) => (31 * sum + character.charCodeAt(0)) % 1_000_003, 0);
}
