import type { Provider } from '../http/options.js';
import { Limit } from '../limit/limit.js';

const LOCKOUT_MS = 30_000;
/** A write to a table names its records in the body or the query, so two to one URL need not concern each other. */
const WHOLE_TABLE = /\/app[A-Za-z0-9]{1,30}\/[^/]+\/?$/;

/** Airtable's Web API, for one token. Its responses report no limit. */
export const airtable: Provider = {
  callOptions({ url }) {
    const base = /\/(app[A-Za-z0-9]{1,30})(?:\/|$)/.exec(url.pathname)?.[1];
    const scope = base ? [`airtable ${base}`, 'airtable'] : 'airtable';
    return WHOLE_TABLE.test(url.pathname) ? { scope, sequence: false } : { scope };
  },
  scopes: (key) =>
    key === 'airtable' ? [new Limit(50, 1000)] : key.startsWith('airtable app') ? [new Limit(5, 1000)] : undefined,
  signals: [
    ({ status, headers, body }) => {
      // The monthly allowance is refused with 429 too, and waiting does not help.
      const isLockout =
        status === 429 &&
        !headers.has('retry-after') &&
        !/billing/i.test(JSON.stringify(body ?? '', (_, it) => (typeof it === 'bigint' ? 0 : it)));
      return isLockout ? { retryAfterMs: LOCKOUT_MS } : undefined;
    },
  ],
};
