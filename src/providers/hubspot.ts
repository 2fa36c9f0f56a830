import type { Provider } from '../http/options.js';
import { Limit } from '../limit/limit.js';
import { textAt } from './json.js';

/** HubSpot's APIs. The limits of the plan are learned. */
export const hubspot: Provider = {
  callOptions: ({ url }) => ({ scope: /\/crm\/.*\/search\/?$/.test(url.pathname) ? 'hubspot search' : 'hubspot' }),
  // Responses to searches report no limit.
  scopes: (key) => (key === 'hubspot search' ? [new Limit(5, 1000)] : undefined),
  signals: [
    // It lasts until midnight in the account's time zone, which no response names.
    ({ status, body }) =>
      status === 429 && textAt(body, 'policyName') === 'DAILY' ? { shouldRetry: false } : undefined,
    // This one is still reported, but no longer enforced.
    ({ quotas = [] }) => ({
      quotas: quotas.flatMap(({ name }) => (name?.includes('second') ? { name, limit: 0 } : [])),
    }),
  ],
};
