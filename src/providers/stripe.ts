import type { Provider } from '../http/options.js';
import { Limit } from '../limit/limit.js';
import { retryLikeSdk } from './sdk-retries.js';

/** Requests a second, and perhaps at once, by the start of a scope's key. */
const LIMITS: readonly (readonly [start: string, rate: number, atOnce?: number])[] = [
  ['stripe live', 100, 50],
  ['stripe sandbox', 25],
  ['stripe endpoint', 25],
  ['stripe search', 20],
  ['stripe files', 20],
  ['stripe new payouts', 15, 30],
  ['stripe new sandbox accounts', 5],
  ['stripe meter events', 1000],
  ['stripe meter event stream', 10_000],
];

/** The Stripe API, whose responses report no limit. A test key in the request's headers has the sandbox's rate. */
export const stripe: Provider = {
  callOptions({ method, url: { pathname }, headers }) {
    // The second form is the first in base64, as the user of Basic auth.
    const isSandbox = /\b[sr]k_test_|^basic (?:c2|cm)tfdGVzdF/i.test(headers.get('authorization') ?? '');
    if (!isSandbox && pathname.endsWith('/billing/meter_events')) return { scope: 'stripe meter events' };
    if (!isSandbox && pathname.endsWith('/billing/meter_event_stream')) return { scope: 'stripe meter event stream' };
    return { scope: [`stripe ${groupOf(method, pathname, isSandbox)}`, isSandbox ? 'stripe sandbox' : 'stripe live'] };
  },
  scopes: (key) =>
    LIMITS.filter(([start]) => key.startsWith(start)).flatMap(([, rate, atOnce]) => [
      Limit.bucket(rate, 1000),
      ...(atOnce ? [Limit.concurrent(atOnce)] : []),
    ]),
  // Stripe carries out a POST once for each key, which makes it safe to repeat.
  idempotencyKey: true,
  signals: [retryLikeSdk],
};

function groupOf(method: string, path: string, isSandbox: boolean): string {
  if (method === 'POST' && path.endsWith('/v1/payouts')) return 'new payouts';
  if (method === 'POST' && isSandbox && /\/(v1|v2\/core)\/accounts$/.test(path)) return 'new sandbox accounts';
  if (path.endsWith('/search')) return 'search';
  if (/\/v1\/files\b/.test(path)) return `files ${method}`;
  // By resource, which is coarser than Stripe's endpoints and so on the safe side.
  const [, resource = '', rest = ''] = /\/v\d\/([^/]*)(.*)/s.exec(path) ?? [];
  const isNamespace = /^(billing|billing_portal|checkout|core|identity|issuing|radar|tax|terminal|treasury)$/.test(
    resource,
  );
  return `endpoint ${method} ${isNamespace ? `${resource}/${rest.split('/')[1] ?? ''}` : resource}`;
}
