// Kinds of server that a handler has to cope with when nothing is configured. The specs and the benchmark share them.
import { ThrottledHttpHandler } from '../../src';
import { type SimulatedApiOptions, VirtualClock, simulateApi } from '../../src/testing';
import { imperfect } from './rig';

const MINUTE = 60_000;

export interface Scenario {
  server: SimulatedApiOptions;
  paths: string[];
  /** When the last call could end, if the client knew everything and the network took no time. */
  bestMs: number;
  /** Whether the responses tell the whole limit. */
  isTold?: boolean;
  /** The calls below this path could all end at once. */
  bystanders?: string;
  /** Another client sends a request this often. */
  rivalMs?: number;
}

const times = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => make(index));
const nameOf = (index: number) =>
  [...(1e5 + 7919 * index).toString(26)].map((digit) => String.fromCharCode(97 + parseInt(digit, 26))).join('');
const items = (count: number) => times(count, (index) => `/items/${index}`);
/** Every fifth call goes to /b. */
const twoRoutes = (count: number) => times(count, (index) => `/${index % 5 === 4 ? 'b' : 'a'}/${index}`);
const routes = (count: number, each: number) => times(count * each, (index) => `/${nameOf(index % count)}/${index}`);
const endpointOf = ({ url }) => new URL(url).pathname.split('/')[1];
const only = (endpoint: string) => (request) => (endpointOf(request) === endpoint ? '' : null);
const fixed = (count: number, windowMs: number, more = {}) => ({ count, windowMs, kind: 'fixed' as const, ...more });

export const SCENARIOS: Record<string, Scenario> = {
  'IETF fields': { server: { limits: [fixed(20, 1000)] }, paths: items(600), bestMs: 29_000, isTold: true },
  'An epoch reset': {
    server: { limits: [fixed(20, 1000)], headers: 'x-ratelimit' },
    paths: items(600),
    bestMs: 29_000,
    isTold: true,
  },
  'Answers that take 3 s': {
    server: { limits: [fixed(200, 10_000)], workMs: 3000 },
    paths: items(2000),
    bestMs: 93_000,
    isTold: true,
  },
  'Calls that cost 50 points each': {
    server: { limits: [fixed(5000, 60 * MINUTE, { cost: () => 50 })], headers: 'x-ratelimit', workMs: 200 },
    paths: items(200),
    bestMs: 60 * MINUTE,
    isTold: true,
  },
  'A quota per endpoint, which no header names': {
    server: { limits: [fixed(60, MINUTE, { key: endpointOf })], headers: 'x-ratelimit', workMs: 100 },
    paths: twoRoutes(250),
    bestMs: 3 * MINUTE,
    isTold: true,
    bystanders: '/b',
  },
  'Paths made of user names': {
    server: { limits: [fixed(60, MINUTE)], headers: 'x-ratelimit', workMs: 100 },
    paths: times(300, (index) => `/users/${nameOf(index)}/repos`),
    bestMs: 4 * MINUTE,
    isTold: true,
  },
  'A second client on the key': {
    server: { limits: [fixed(100, 10_000)], headers: 'x-ratelimit', workMs: 100 },
    paths: items(500),
    bestMs: 40_000,
    rivalMs: 250,
  },
  'Only Retry-After': {
    server: { limits: [fixed(20, 1000)], headers: 'retry-after' },
    paths: items(600),
    bestMs: 29_000,
  },
  'Only Retry-After, on one of two routes': {
    server: { limits: [fixed(20, 10_000, { key: only('a') })], headers: 'retry-after', workMs: 100 },
    paths: twoRoutes(250),
    bestMs: 90_000,
    bystanders: '/b',
  },
  'Only Retry-After, across 30 routes': {
    server: { limits: [fixed(10, 1000)], headers: 'retry-after', workMs: 100 },
    paths: routes(30, 12),
    bestMs: 35_000,
  },
  'A 403 with a code and no wait': {
    server: {
      limits: [fixed(100, MINUTE)],
      headers: 'none',
      workMs: 100,
      refuse: () => Response.json({ error: { errors: [{ reason: 'userRateLimitExceeded' }] } }, { status: 403 }),
    },
    paths: items(400),
    bestMs: 3 * MINUTE,
  },
  'A refusal inside a 200': {
    server: {
      limits: [{ count: 5, windowMs: 1000, kind: 'bucket', burst: 40 }],
      headers: 'none',
      workMs: 200,
      refuse: () => ({ errors: [{ extensions: { code: 'THROTTLED' } }] }),
    },
    paths: items(300),
    bestMs: 52_000,
  },
  'A hidden cap of 10 in flight': { server: { maxInFlight: 10, workMs: 1000 }, paths: items(500), bestMs: 50_000 },
};

/** Makes every call at once, in virtual time. */
const handlerOf = (options) => new ThrottledHttpHandler(options);

export async function play(
  { server, paths, bystanders, rivalMs }: Scenario,
  seed: number,
  options = {},
  clientOf = handlerOf,
) {
  const clock = new VirtualClock(Date.parse('2026-01-05T12:00:00.300Z'));
  const start = clock.now();
  const fetch = simulateApi({ latency: [10, 60], seed, ...server, scheduler: clock });
  const api = clientOf({ baseUrl: 'http://api.test', scheduler: imperfect(clock), fetch, ...options });
  const rival = () =>
    !api.stats().totals.submitted || api.stats().queued > 0
      ? (void fetch('http://api.test/rival'), clock.schedule(rival, rivalMs))
      : undefined;
  if (rivalMs) rival();

  let [lost, bystandersMs] = [0, 0];
  const call = async (path: string) => {
    const body = await api.get<{ path: string }>(path).catch(() => undefined);
    if (body?.path !== path) lost++;
    if (bystanders && path.startsWith(bystanders)) bystandersMs = clock.now() - start;
  };
  await clock.run(Promise.all(paths.map(call)));
  return { lost, refused: api.stats().totals.refused, tookMs: clock.now() - start, bystandersMs };
}
