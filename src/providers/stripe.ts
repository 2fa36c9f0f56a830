import type { Provider } from '../http/options.js';
import { Limit } from '../limit/limit.js';
import { retryLikeSdk } from './sdk-retries.js';

/** Requests a second, by the start of a scope's key. */
const RATES: readonly (readonly [string, number])[] = [
  ['stripe live', 100],
  ['stripe sandbox', 25],
  ['stripe endpoint', 25],
  ['stripe search', 20],
  ['stripe files', 20],
  ['stripe meter events', 1000],
  ['stripe meter event stream', 10_000],
];

/** The Stripe API, whose responses report no limit. A test key in the request's headers has the sandbox's rate. */
export const stripe: Provider = {
  callOptions({ method, url: { pathname }, headers }) {
    const isSandbox = /\b[sr]k_test_/.test(headers.get('authorization') ?? '');
    if (!isSandbox && pathname.endsWith('/billing/meter_events')) return { scope: 'stripe meter events' };
    if (!isSandbox && pathname.endsWith('/billing/meter_event_stream')) return { scope: 'stripe meter event stream' };
    return { scope: [`stripe ${groupOf(method, pathname)}`, isSandbox ? 'stripe sandbox' : 'stripe live'] };
  },
  scopes: (key) => RATES.filter(([start]) => key.startsWith(start)).map(([, rate]) => Limit.bucket(rate, 1000)),
  // Stripe carries out a POST once for each key, which makes it safe to repeat.
  idempotencyKey: true,
  signals: [retryLikeSdk],
};

function groupOf(method: string, path: string): string {
  if (path.endsWith('/search')) return 'search';
  if (/\/v1\/files\b/.test(path)) return `files ${method}`;
  // By resource, which is coarser than Stripe's endpoints and so on the safe side.
  const [, resource = '', rest = ''] = /\/v\d\/([^/]*)(.*)/s.exec(path) ?? [];
  const isNamespace = /^(billing|billing_portal|checkout|core|identity|issuing|radar|tax|terminal|treasury)$/.test(
    resource,
  );
  return `endpoint ${method} ${isNamespace ? `${resource}/${rest.split('/')[1] ?? ''}` : resource}`;
}
