import { Limit, RateLimitError } from '../../src';
import { failure } from '../http/scripted';
import { quota, refusal, scripted, simulated } from './rig';
import { SCENARIOS, play } from './servers';

// Backoffs have jitter.
beforeEach(() => jest.spyOn(Math, 'random').mockReturnValue(0.5));
afterEach(() => jest.restoreAllMocks());

test.each(Object.entries(SCENARIOS))('%s', async (_, scenario) => {
  const { paths, bestMs, isTold } = scenario;
  const { lost, refused, tookMs, bystandersMs } = await play(scenario, 1);
  expect(lost).toBe(0);
  expect(refused).toBeLessThanOrEqual(isTold ? 0 : 0.15 * paths.length);
  expect(tookMs).toBeLessThan(bestMs / (isTold ? 0.8 : 0.4) + 15_000);
  expect(bystandersMs).toBeLessThan(15_000);
});

test('a quota of tokens is not read as a count of calls, and its reset as the time until it is full', async () => {
  let [level, at] = [30_000, 0];
  const { many, finish, elapsed } = scripted((index) => {
    [level, at] = [Math.min(30_000, level + (elapsed() - at) / 2), elapsed()];
    const cost = 600 + ((index * 379) % 800);
    if (cost > level) return { status: 429 };
    level -= cost;
    const headers = { limit: 30_000, remaining: Math.floor(level), reset: `${Math.round(2 * (30_000 - level))}ms` };
    return {
      afterMs: 2000,
      headers: Object.fromEntries(Object.entries(headers).map(([key, value]) => [`x-ratelimit-${key}-tokens`, value])),
    };
  });
  expect(await finish(many(150))).toBe(0);
  expect(elapsed()).toBeLessThan(240_000 / 0.9);
});

describe('a verdict', () => {
  const errors = (error) => ({ body: { data: null, errors: [error] } });

  test.each([
    [{ status: 403, body: { message: 'You have exceeded a secondary rate limit.' } }, true],
    [{ status: 403, body: { message: 'You may not read the rate limits of this team.' } }, false],
    [errors({ type: 'RATE_LIMITED' }), true],
    [errors({ message: 'Throttled' }), true],
    [errors({ message: 'Cannot query field "rateLimit" on type "User"', path: ['rateLimit'] }), false],
    [{ body: { data: { order: 1 }, errors: [{ type: 'RATE_LIMITED' }] } }, false],
  ])('on %j repeats a POST: %s', async (first, repeats) => {
    const { api, finish, sent } = scripted((index) => index === 0 && first, { retry: true });
    await finish(api.post('/graphql'));
    expect(sent).toHaveLength(repeats ? 2 : 1);
  });

  test.each([
    { status: 429, body: { error: { code: 'insufficient_quota' } } },
    {
      status: 429,
      body: { error: { type: 'rate_limit_error', details: { error_code: 'enforced_spend_limit_reached' } } },
    },
    { status: 429, headers: { 'x-should-retry': 'false', 'retry-after': 30 } },
    { status: 429, headers: { 'stripe-should-retry': 'false' } },
    { status: 402, body: { code: 'INSUFFICIENT_CREDITS' } },
  ])('of exhausted rejects at once and holds nothing: %j', async (first) => {
    const { api, clock, times } = scripted((index) => index === 0 && first, { retry: true });
    expect(await clock.run(failure(api.get('/a')))).toBeInstanceOf(RateLimitError);
    await clock.run(api.get('/a'));
    expect(times()).toEqual([0, 100]);
  });
});

describe('attempts', () => {
  const fiveRefusals = (index) => index >= 1 && index <= 5 && refusal(1);

  test.each([
    [true, 0],
    [{ maxDelay: 1000 }, 0],
    [{ attempts: 4 }, 1],
  ])('with retry %j, five refusals after a success lose %i calls', async (retry, lost) => {
    const { many, finish } = scripted(fiveRefusals, { retry });
    expect(await finish(many(2))).toBe(lost);
  });

  test.each([{ status: 429 }, refusal(2)])('a call that always gets %j holds up no other, and ends', async (answer) => {
    const { api, many, finish, times } = scripted((_, path) => path === '/items/0' && answer, { retry: true });
    expect(await finish(many(20, '/items/1'), api.get('/items/0'), many(200, '/items/2'))).toBe(1);
    expect(times('/items/2').at(-1)).toBeLessThan(30_000);
    expect(times('/items/0').length).toBeLessThan(20);
  });

  test('it ends even while others are served for ever', async () => {
    const { api, clock, times } = scripted((_, path) => path === '/items/0' && { status: 429 }, { retry: true });
    await clock.run(api.get('/items/1'));
    const doomed = api.get('/items/0');
    while (!doomed.isDone()) await clock.run(api.get('/items/1')).then(() => clock.advance(10_000));
    expect(times('/items/0').length).toBeLessThan(35);
  });
});

test('chance refusals do not wear the pace down', async () => {
  const { many, finish, elapsed } = scripted((index) => index % 100 === 99 && refusal(1), { retry: true });
  expect(await finish(many(1500))).toBe(0);
  expect(elapsed()).toBeLessThan(60_000);
});

test('a route whose successes report no quota is not held by that of another', async () => {
  const { many, finish, times } = scripted(
    (index, path) => path === '/a' && { headers: quota(9, index < 2 ? 1 : 0, 60) },
  );
  for (const path of ['/a', '/b', '/a']) await finish(many(1, path));
  await finish(many(1, '/a'), many(1, '/b'), many(1, '/c'));
  expect([times('/a')[2] > 50_000, times('/b')[1] > 1000, times('/c')[0] > 1000]).toEqual([true, false, false]);
});

test('learn: false ignores quotas, and heeds refusals', async () => {
  const answers = [{ headers: quota(9, 0, 60) }, refusal(5)];
  const { many, finish, times, api } = scripted((index) => answers[index], { learn: false, retry: true });
  expect(await finish(many(2))).toBe(0);
  expect([times(), api.stats().limits]).toEqual([[0, 100, 5200], []]);
});

test.each([
  ['a quota', { headers: quota(9, 0, 3600) }],
  ['a learned window', { headers: { 'x-app-rate-limit': '1:3600' } }],
  ['a refusal', refusal(3600)],
])('forget() drops %s, and keeps the given limits and pause()', async (_, first) => {
  const { many, finish, times, api, clock } = scripted((index) => index === 0 && first, {}, new Limit(1, 1000));
  const calls = many(3);
  await clock.advance(5000);
  api.pause(500);
  api.forget();
  await finish(calls);
  expect(times()).toEqual([0, 5500, 6600]);
});

test('a reader sees the parsed body of a success', async () => {
  const signals = [({ body }) => ({ quotas: [{ limit: 100, remaining: body.left, refillPerSecond: 2 }] })];
  const { many, finish, times } = scripted(() => ({ body: { left: 0 } }), { signals });
  await finish(many(2));
  expect(times()).toEqual([0, 600]);
});

test('paths made of names make few routes', async () => {
  const { api, finish } = simulated({ latency: 0 });
  const word = (index: number) => index.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
  await finish(
    Array.from({ length: 1500 }, (_, index) => api.get(`/${word(index % 40)}/${word(index % 37)}/${word(index)}`)),
  );
  expect(api.requestPath().engine.scopes().length).toBeLessThan(600);
});
