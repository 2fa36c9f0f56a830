import { Limit, RateLimitError, ThrottledHttpHandler } from '../../src';
import { VirtualClock } from '../../src/testing';
import { groups } from '../support/timeline';
import { quota, refusal, scripted, simulated } from './rig';

const KINDS = ['sliding', 'fixed', 'aligned', 'bucket'] as const;
const ROOMY = [new Limit(1000, 1000)];

describe('a refusal', () => {
  test('pauses every call, and the retry goes first and spends a slot', async () => {
    const { api, finish, sent } = scripted((index) => index === 0 && refusal(5), { retry: true }, new Limit(1, 1000));
    await finish(api.post('/a'), api.get('/b'), api.get('/c'));
    expect(sent.map(({ path, at }) => `${path} ${at - (at % 10)}`)).toEqual(['/a 0', '/a 5100', '/b 6200', '/c 7300']);
  });

  test('of several calls leaves them in their order', async () => {
    const answer = (index) => index < 3 && { ...refusal(2), afterMs: 300 - 100 * index };
    const { api, finish, sent } = scripted(answer, { retry: true }, new Limit(3, 1000));
    await finish(['/a', '/b', '/c', '/d'].map((path) => api.get(path)));
    expect(sent.map(({ path }) => path).join('')).toBe('/a/b/c/a/b/c/d');
  });

  test('does not shorten a longer pause', async () => {
    const { many, finish, times } = scripted((index) => [refusal(9), refusal(1)][index], {}, new Limit(2, 1000));
    await finish(many(3));
    expect(times()).toEqual([0, 0, 9100]);
  });

  test('is reported, counted and forecast', async () => {
    const { many, finish, clock, api, watch } = scripted((index) => index === 0 && refusal(5));
    const [refused, paused, calls] = [watch('refused'), watch('paused'), many(2)];
    await clock.advance(1100);
    expect(api.stats()).toMatchObject({ etaMs: expect.closeTo(4000, -1), totals: { refused: 1 } });
    expect(refused).toMatchObject([{ id: 1, status: 429, retryAfterMs: 5000 }]);
    expect(paused).toMatchObject([{ forMs: 5000, scope: 'http://api.test' }]);
    await expect(calls[0]).rejects.toBeInstanceOf(RateLimitError);
    await finish(calls);
  });

  test('that comes once does not slow what follows', async () => {
    const { many, finish, elapsed } = scripted((index) => index === 2 && refusal(30), { retry: true });
    for (let call = 0; call < 2; call++) await finish(many(1));
    await finish(many(200));
    expect(elapsed()).toBeLessThan(33_000);
  });

  test('that comes now and then to a slow caller teaches no limit', async () => {
    const { many, finish, clock, elapsed } = scripted((index) => index < 8 && index % 4 === 3 && refusal(1), {
      retry: true,
    });
    for (let call = 0; call < 9; call++) await finish(many(1)).then(() => clock.advance(20_000));
    const before = elapsed();
    await finish(many(50));
    expect(elapsed() - before).toBeLessThan(2000);
  });
});

describe('what a signal holds', () => {
  const routes = { '/a': [new Limit(50, 1000)], '/b': [new Limit(50, 1000)], '/free': { exempt: true } };
  const scopes = () => [new Limit(50, 1000)];

  /** Which of the calls after the first are held by its answer. */
  async function held(first, options, calls: [string, object?][]) {
    const { api, finish, times } = scripted((index) => index === 0 && first, options, ...ROOMY);
    await finish(api.get(...calls[0]));
    await finish(calls.map((call) => api.get(...call)));
    return calls.map(([path]) => path).filter((path) => times(path).at(-1) > 1000);
  }

  test.each([
    ['a bare refusal', refusal(5), ['/a']],
    ['a global refusal', refusal(5, { 'x-ratelimit-scope': 'global' }), ['/a', '/b', '/c']],
    ["a refusal with the route's quota spent", refusal(5, quota(50, 0, 5)), ['/a']],
    ["a refusal with the handler's quota spent", refusal(5, quota(1000, 0, 5)), ['/a', '/b', '/c']],
    ["the route's spent quota", { headers: quota(60, 0, 5) }, ['/a']],
    ['a spent quota of another size', { headers: quota(5000, 0, 5) }, ['/a', '/b', '/c']],
  ])('%s on a route', async (_, first, expected) => {
    expect(await held(first, { routes }, [['/a'], ['/b'], ['/c'], ['/free']])).toEqual(expected);
  });

  test('a refusal outside the routes holds all but the exempt', async () => {
    expect(await held(refusal(5), { routes }, [['/c'], ['/a'], ['/free']])).toEqual(['/c', '/a']);
  });

  test('a refusal of an exempt route holds that route', async () => {
    expect(await held(refusal(5), { routes }, [['/free'], ['/a']])).toEqual(['/free']);
  });

  test.each([
    ['a refusal', refusal(5)],
    ['a spent quota', { headers: quota(50, 0, 5) }],
  ])('%s of one tenant holds no other', async (_, first) => {
    const calls: [string, object][] = ['x', 'y'].map((scope) => [`/${scope}`, { scope }]);
    expect(await held(first, { scopes }, calls)).toEqual(['/x']);
  });

  test("a tenant's refusal on a shared route holds the tenant everywhere", async () => {
    const answer = (_, path) => path.endsWith('x') && refusal(5, quota(20, 0, 5));
    const options = { routes: { '/a/*': [new Limit(500, 1000)] }, scopes: () => [new Limit(20, 1000)] };
    const { api, finish, times } = scripted(answer, options);
    await finish(api.get('/a/x', { scope: 'x' }));
    await finish(api.get('/a/y', { scope: 'y' }), api.get('/b/x', { scope: 'x' }));
    expect([times('/a/y'), times('/b/x')]).toEqual([[100], [5100]]);
  });

  test('routes without limits are each probed and learned', async () => {
    const limits = [{ count: 5, windowMs: 10_000, key: (request) => request.url }];
    const { many, finish, times } = simulated({ limits }, { routes: { '/a': [], '/b': [] } });
    expect(await finish(many(12, '/a'), many(12, '/b'))).toBe(0);
    expect(times().filter((at) => at < 1000)).toHaveLength(10);
  });

  test('so are scopes without limits', async () => {
    const limits = [{ count: 5, windowMs: 10_000, key: (request) => request.headers.get('tenant') }];
    const { many, finish, times } = simulated({ limits });
    expect(await finish(...['x', 'y'].map((scope) => many(12, '/a', { scope, headers: { tenant: scope } })))).toBe(0);
    expect(times().filter((at) => at < 1000)).toHaveLength(10);
  });

  test('scopes that turn out to share a quota lose no call', async () => {
    const { many, finish } = simulated({ limits: [{ count: 5, windowMs: 10_000 }] }, { retry: true });
    expect(await finish(many(12, '/x', { scope: 'x' }), many(12, '/y', { scope: 'y' }))).toBe(0);
  });
});

describe('a server that gives only Retry-After', () => {
  const server = (kind, windowMs) => ({ limits: [{ count: 20, windowMs, kind }], headers: 'retry-after' }) as const;

  test.each(KINDS.flatMap((kind) => [1000, 10_000].map((windowMs) => [kind, windowMs] as const)))(
    'refuses little and loses no call: %s, %d ms',
    async (kind, windowMs) => {
      const { many, finish, sim, elapsed } = simulated(server(kind, windowMs), { retry: true });
      expect(await finish(many(300))).toBe(0);
      expect(sim.refused).toBeLessThan(40);
      // Each wait is rounded up to a whole second, which is much of a short window.
      expect((14 * windowMs) / elapsed()).toBeGreaterThan(windowMs > 1000 ? 0.8 : 0.6);
    },
  );

  test('corrects a configured limit that is too generous', async () => {
    const { many, finish, sim } = simulated(server('fixed', 10_000), { retry: true }, new Limit(30, 10_000));
    expect(await finish(many(400))).toBe(0);
    expect(sim.refused).toBeLessThan(50);
  });

  test('has its guessed limit in the stats and the forecast', async () => {
    const { many, finish, clock, api, times } = simulated(server('fixed', 10_000), { retry: true });
    const calls = many(200);
    await clock.advance(25_000);
    const { limits, etaMs } = api.stats();
    await finish(calls);
    expect(limits).toMatchObject([{ name: expect.stringMatching(/^guessed, [12]\.\d+ per s$/), learned: true }]);
    expect(Math.abs(etaMs / (times().at(-1) - 25_000) - 1)).toBeLessThan(0.15);
  });

  test('is found to have lifted its limit', async () => {
    const limits = [{ count: 5, windowMs: 1000, key: () => (elapsed() < 3000 ? '' : null) }];
    const { many, finish, elapsed } = simulated({ limits, headers: 'retry-after' }, { retry: true });
    await finish(many(500));
    expect(elapsed()).toBeLessThan(12_000);
  });
});

describe('adaptive mode', () => {
  // The shortest backoffs, which are the likeliest to run out.
  beforeEach(() => jest.spyOn(Math, 'random').mockReturnValue(0.99));
  afterEach(() => jest.restoreAllMocks());
  const options = { adaptive: true, retry: true };
  const paceOf = (api) => 1000 / api.stats().limits.find(({ name }) => name.startsWith('adaptive')).limit.windowMs;

  test('halves the rate on a refusal, and raises it on success', async () => {
    const { many, finish, api, elapsed } = scripted((index) => (index === 19 || index === 61) && { status: 429 }, {
      adaptive: true,
    });
    await finish(many(20));
    const before = 20_000 / elapsed();
    await finish(many(1));
    const lowered = paceOf(api);
    await finish(many(40));
    const raised = paceOf(api);
    await finish(many(1));
    await finish(many(1));
    expect(lowered).toBeLessThanOrEqual(before / 2);
    expect(raised).toBeGreaterThan(lowered + 3);
    expect(paceOf(api)).toBeLessThanOrEqual(raised / 2);
  });

  test.each(KINDS.flatMap((kind) => [1000, 10_000].map((windowMs) => [kind, windowMs] as const)))(
    'loses no call to a server without hints: %s, %d ms',
    async (kind, windowMs) => {
      const { many, finish, sim, elapsed } = simulated(
        { limits: [{ count: 20, windowMs, kind }], headers: 'none' },
        options,
      );
      expect(await finish(many(300))).toBe(0);
      expect(sim.refused).toBeLessThan(40);
      expect((14 * windowMs) / elapsed()).toBeGreaterThan(0.55);
    },
  );

  test('never goes above a configured limit', async () => {
    const { many, finish, times } = scripted((index) => index === 0 && { status: 429 }, options, new Limit(2, 1000));
    await finish(many(100));
    expect(Math.max(...Object.values(groups(times().map((at) => Math.floor(at / 1000)))))).toBe(2);
  });
});

test.each(['get', 'fetch'])('a refusal whose body stalls holds its scope from its headers on (%s)', async (method) => {
  const clock = new VirtualClock();
  const times = [];
  const fetch = async () =>
    times.push(clock.now()) > 1
      ? Response.json({})
      : new Response(new ReadableStream(), { status: 429, headers: { 'retry-after': '5' } });
  const api = new ThrottledHttpHandler({ baseUrl: 'http://api.test', scheduler: clock, fetch }, new Limit(1, 100));
  await clock.run(Promise.all([api[method]('/a'), api[method]('/b')]));
  expect(times).toEqual([0, 6000, 6100]);
});
