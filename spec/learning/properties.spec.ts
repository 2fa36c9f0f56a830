import fc from 'fast-check';
import { simulated } from './rig';

const limit = fc.record({
  count: fc.integer({ min: 1, max: 25 }),
  windowMs: fc.constantFrom(1000, 2000, 3000, 10_000, 60_000),
  kind: fc.constantFrom('sliding', 'fixed', 'aligned', 'bucket'),
});
const server = (maxLength: number) =>
  fc.record({
    limits: fc.uniqueArray(limit, { minLength: 1, maxLength, selector: ({ windowMs }) => windowMs }),
    headers: fc.constantFrom('standard', 'x-ratelimit', 'riot'),
    latency: fc.constantFrom([0, 0], [10, 60], [1, 400], [200, 250]),
    connectLatency: fc.constantFrom(0, 120),
    seed: fc.nat(),
  });
const runs = { seed: 429, numRuns: 40 };

test('learned limits draw no refusal, whenever calls come and however responses cross', async () => {
  const bursts = fc.array(fc.tuple(fc.integer({ min: 1, max: 30 }), fc.nat(12_000)), { minLength: 1, maxLength: 5 });
  const property = fc.asyncProperty(server(2), bursts, async (options, plan) => {
    const { many, finish, clock } = simulated(options);
    const calls = [];
    for (const [count, gapMs] of plan) {
      calls.push(...many(count));
      await clock.advance(gapMs);
    }
    expect(await finish(calls)).toBe(0);
  });
  await fc.assert(property, runs);
}, 300_000);

test('a window takes at most its length, a second of rounding and three round trips', async () => {
  const property = fc.asyncProperty(server(1), async (options) => {
    const [{ count, windowMs }] = options.limits;
    const { many, finish, times } = simulated(options);
    expect(await finish(many(5 * count))).toBe(0);
    const tripsMs = 3 * (2 * options.latency[1] + options.connectLatency);
    expect(times().at(-1)).toBeLessThanOrEqual(4 * (windowMs + 1000 + tripsMs) + tripsMs);
  });
  await fc.assert(property, runs);
}, 300_000);

test('whatever the server, its latency and the costs, every call is served exactly once', async () => {
  const extras = fc.record({
    workMs: fc.constantFrom(0, 300, 3000),
    maxInFlight: fc.constantFrom(undefined, 2, 8),
    isPerRoute: fc.boolean(),
    costs: fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 3 }),
    isDeclared: fc.boolean(),
    routes: fc.integer({ min: 1, max: 5 }),
  });
  const property = fc.asyncProperty(
    server(2),
    extras,
    async (options, { isPerRoute, costs, isDeclared, routes, ...more }) => {
      const costOf = (id: number) => costs[id % costs.length];
      const counting = {
        cost: ({ url }) => costOf(+url.split('/')[4]),
        key: ({ url }) => (isPerRoute ? url.split('/')[3] : ''),
      };
      const limits = options.limits.map((it) => ({ ...it, count: it.count + 3, ...counting }));
      const served = [];
      const respond = ({ url }) => void served.push(+url.split('/')[4]);
      const { api, finish } = simulated({ ...options, ...more, limits, respond }, { retry: true });
      const ids = Array.from({ length: 40 }, (_, id) => id);
      expect(
        await finish(
          ids.map((id) => api.post(`/${'abcde'[id % routes]}/${id}`, { cost: isDeclared ? costOf(id) : 1 })),
        ),
      ).toBe(0);
      expect(served.sort((a, b) => a - b)).toEqual(ids);
    },
  );
  await fc.assert(property, { ...runs, numRuns: +(process.env.RUNS ?? 60) });
}, 300_000);
