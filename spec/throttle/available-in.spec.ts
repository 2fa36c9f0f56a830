import { Limit, Shard, ThrottledApiHandler } from '../../src';
import { VirtualClock, simulateApi } from '../../src/testing';
import { answer, failure, never, scripted } from '../http/scripted';
import { World } from '../stores/support/world';
import { timeline } from '../support/timeline';

describe('on a Throttle', () => {
  test('counts the calls that would go first', () => {
    const { throttle, many } = timeline([new Limit(2, 1000)]);
    expect(throttle.availableIn()).toBe(0);
    many(4);
    many(2, { priority: 2 });
    many(4, { priority: -1 });
    expect([3, 2, 1, 0, -1].map((priority) => throttle.availableIn({ priority }))).toEqual([
      1000, 2000, 2000, 3000, 5000,
    ]);
  });

  test.each([
    ['plain', {}],
    ['fair', { fair: true }],
    ['with a reserve', { reserve: { share: 0.5, minPriority: 1 } }],
  ])('foretells when the call does start: %s', (_, options) => {
    for (const call of [{}, { scope: 'ann' }, { scope: 'bob' }, { cost: 2 }, { priority: 1 }]) {
      const { throttle, many, submit, named, run } = timeline([new Limit(4, 1000)], options);
      many(20, { scope: 'ann' });
      const waitMs = throttle.availableIn(call);
      submit({ ...call, label: 'asked' });
      run();
      expect([call, waitMs]).toEqual([call, named.asked]);
    }
  });

  test('the backlog of a spent scope is ahead of no other call', () => {
    const { throttle, many } = timeline([new Limit(2, 1000)], { scopes: { ann: [new Limit(1, 4000)] } });
    many(100, { scope: 'ann' });
    expect([throttle.availableIn(), throttle.availableIn({ scope: 'ann' })]).toEqual([0, 400_000]);
  });

  test.each([
    ['plain', {}],
    ['fair', { fair: true }],
  ])('is a near estimate behind thousands of tenants: %s', (_, options) => {
    for (const scope of ['new', 'large', 'tenant-7']) {
      const { throttle, many, submit, named, run } = timeline([new Limit(100, 1000)], options);
      for (let index = 0; index < 2000; index++) many(1 + (index % 3), { scope: `tenant-${index}` });
      if (scope === 'large') many(3000, { scope });
      const waitMs = throttle.availableIn({ scope });
      submit({ scope, label: 'asked' });
      run();
      expect(Math.abs(waitMs / named.asked - 1)).toBeLessThan(0.1);
    }
  });

  test('finds the one call that is ahead among thousands that wait for their own scopes', () => {
    const { throttle, many } = timeline([new Limit(4010, 1000)], { scopes: () => [new Limit(1, 60_000)] });
    for (let index = 0; index < 4000; index++) many(2, { scope: `tenant-${index}` });
    expect(throttle.availableIn()).toBe(0);
    many(1, { cost: 100 });
    many(2, { scope: 'last' });
    expect(throttle.availableIn()).toBeGreaterThan(0);
  });

  test('spends nothing and makes no scope', () => {
    const { throttle } = timeline([new Limit(2, 1000)], { scopes: () => [new Limit(1, 1000)] });
    const before = throttle.stats();
    expect([1, 2].map((cost) => throttle.availableIn({ scope: 'ann', cost }))).toEqual([0, Infinity]);
    expect(throttle.stats()).toEqual(before);
  });

  test('is above 0 whenever the call would wait', () => {
    const { throttle, submit } = timeline([Limit.concurrent(1)]);
    submit({}, never);
    expect(throttle.availableIn()).toBe(1);
    throttle.pause(500);
    expect(throttle.availableIn()).toBe(500);
    throttle.pause();
    expect(throttle.availableIn()).toBe(Infinity);
  });

  test('counts the calls that a pause holds', () => {
    const { throttle, many } = timeline([new Limit(2, 1000)]);
    throttle.pause(500);
    many(4);
    expect(throttle.availableIn()).toBe(2500);
  });

  test('names a bad option', () => {
    expect(() => timeline([]).throttle.availableIn({ cost: -1 })).toThrow(/cost must be/);
  });
});

describe('on a handler', () => {
  const refusal = () => answer(429, { 'retry-after': '30' });

  test.each([0, 5])("knows of the server's wait after %d answers, when no call waits", async (served) => {
    const { api, clock } = scripted((_, index) => (index < served ? 200 : refusal()), { retry: false });
    for (let id = 0; id <= served; id++) await clock.run(api.get(`/items/${id}`).catch(() => undefined));
    expect(api.availableIn()).toBe(30_000);
    await clock.advance(30_000);
    expect(api.availableIn()).toBe(0);
  });

  test('a wait for one route or scope is none for the rest', async () => {
    const { api, clock } = scripted(({ path }) => (path === '/items' ? 200 : refusal()), { retry: false });
    await clock.run(api.get('/items'));
    await clock.run(failure(api.get('/search', { scope: 'ann' })));
    expect([undefined, 'ann', 'bob'].map((scope) => api.availableIn({ scope }))).toEqual([0, 30_000, 0]);
  });

  test('counts the calls ahead under a reported quota', async () => {
    const clock = new VirtualClock();
    const fetch = simulateApi({ limits: [{ count: 10, windowMs: 60_000, kind: 'fixed' }], scheduler: clock });
    const { api } = scripted(() => 200, { fetch, scheduler: clock });
    await clock.run(Promise.all(Array.from({ length: 10 }, (_, id) => api.get(`/items/${id}`))));
    expect(api.availableIn()).toBeCloseTo(60_000, -3.5);
    for (let id = 0; id < 25; id++) api.get(`/items/${id}`);
    expect(api.availableIn()).toBeCloseTo(180_000, -3.5);
    expect(api.availableIn({ priority: 1 })).toBeCloseTo(60_000, -3.5);
  });

  test('knows of an open circuit', async () => {
    const { api, clock } = scripted(() => 500, { retry: false, circuitBreaker: { failures: 1, cooldown: 9000 } });
    await clock.run(failure(api.get('/')));
    expect(api.availableIn()).toBe(9000);
  });

  test("knows Riot's limits", async () => {
    const scheduler = new VirtualClock();
    const fetch = simulateApi({ limits: [{ count: 3, windowMs: 120_000 }], headers: 'riot', scheduler });
    const riot = new ThrottledApiHandler(Shard.EUW, 'key', { scheduler, fetch });
    expect(riot.availableIn()).toBe(0);
    await scheduler.run(Promise.all([1, 2, 3].map((id) => riot.getMatch(`EUW1_${id}`))));
    expect(riot.availableIn()).toBeCloseTo(120_000, -3.5);
  });
});

test.each([
  [new Limit(10, 60_000), 60_000],
  [Limit.bucket(10, 60_000), 6000],
  [Limit.calendar(10, 'hour'), 2_800_000],
])('with a store, it goes by what the handler last heard of %s', async (limit, waitMs) => {
  const world = new World();
  const [a, b] = ['a', 'b'].map((name) => world.process(name, [limit]));
  await world.settle(a.many(9));
  expect(b.throttle.availableIn()).toBe(0);
  await world.settle(b.submit());
  expect(b.throttle.availableIn()).toBe(waitMs);
});
