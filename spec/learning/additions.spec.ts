import { Limit, QueueFullError } from '../../src';
import { quota, scripted, simulated } from './rig';

beforeEach(() => jest.spyOn(Math, 'random').mockReturnValue(0.5));
afterEach(() => jest.restoreAllMocks());

const range = (length: number) => Array.from({ length }, (_, index) => index);
const RESOURCES = 'users teams orders items files notes tasks links pages posts'.split(' ');

interface Addition {
  limits?: Limit[];
  options?: object;
  scopeOf?: (id: number) => string;
  pathOf?: (id: number) => string;
}

const ADDITIONS: Record<string, Addition> = {
  'a monthly cap': { limits: [Limit.calendar(1e6, 'month')] },
  'a cap in flight': { limits: [Limit.concurrent(20)] },
  'a scope for each call': { scopeOf: (id) => `tenant ${id}` },
  'a limit for each tenant': {
    options: { scopes: () => [new Limit(100, 1000)] },
    scopeOf: (id) => `tenant ${id % 50}`,
  },
  'ten routes': { pathOf: (id) => `/${RESOURCES[id % 10]}/${id}` },
};

async function job(headers, { limits = [], options, scopeOf, pathOf = (id) => `/items/${id}` }: Addition) {
  const server = { limits: [{ count: 20, windowMs: 5000, kind: 'fixed' as const }], headers };
  const { api, finish, sim, elapsed } = simulated(server, { retry: true, ...options }, ...limits);
  const lost = await finish(range(600).map((id) => api.get(pathOf(id), { scope: scopeOf?.(id) })));
  return { lost, refused: sim.refused, tookMs: elapsed() };
}

describe.each(['standard', 'x-ratelimit', 'retry-after'])('with %s headers', (headers) => {
  let plain;
  beforeAll(async () => void (plain = await job(headers, {})));

  test.each(Object.entries(ADDITIONS))(
    '%s makes a job no slower and hardly more often refused',
    async (_, addition) => {
      const { lost, refused, tookMs } = await job(headers, addition);
      expect(lost).toBe(0);
      expect(refused).toBeLessThanOrEqual(plain.refused + (headers === 'retry-after' ? 50 : 3));
      expect(tookMs).toBeLessThan(1.1 * plain.tookMs);
    },
  );
});

test('quotas of one name that the server partitions are counted apart', async () => {
  const fields = (key: string, left: number) => ({ ratelimit: `"main";r=${left};t=60;pk=:${key}:` });
  const { many, finish, times } = scripted((_, path) => ({
    headers: path === '/a' ? fields('YQ==', 1) : fields('Yg==', 0),
  }));
  for (const path of ['/a', '/b', '/a']) await finish(many(1, path));
  expect(times('/a')).toEqual([0, 200]);
});

test('maxQueued does not count calls that the given limits permit and only caution holds', async () => {
  const { many, clock } = scripted(() => ({ headers: quota(100, 99, 60) }), { maxQueued: 2 }, Limit.concurrent(10));
  const results = await clock.run(Promise.allSettled(many(13)));
  const errors = results.filter((it) => it.status === 'rejected').map(({ reason }) => reason);
  expect(errors).toEqual([expect.any(QueueFullError)]);
});
