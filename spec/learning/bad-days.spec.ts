import { CircuitOpenError, Limit, ThrottledApiHandler } from '../../src';
import { VirtualClock, simulateApi } from '../../src/testing';
import { handlerIn, range } from '../stores/support/learners';
import { World, seeded } from '../stores/support/world';
import { quota, refusal, scripted, simulated } from './rig';
import { BAD_DAYS, CALLS, CLIENTS, LIMIT, MINUTE, WAIT_OUT, endure } from './weather';

beforeEach(() => jest.spyOn(Math, 'random').mockImplementation(seeded(1)));
afterEach(() => jest.restoreAllMocks());

const CALM_MS = 70_000;

describe.each(Object.entries(BAD_DAYS))('%s', (_, { spell, retry }) => {
  test.each(Object.entries(CLIENTS))('cost that time and no call, with %s', async (_, client) => {
    const { lost, served, turnedAway, tookMs } = await endure(client, { badSpells: [spell] }, retry);
    expect([lost, served]).toEqual([0, CALLS]);
    expect(turnedAway).toBeLessThan(70);
    expect(tookMs).toBeLessThan(CALM_MS + spell.forMs + MINUTE);
  });

  test('and no more for four handlers on one store', async () => {
    const world = new World();
    const api = simulateApi({ limits: [LIMIT], latency: [10, 60], badSpells: [spell], scheduler: world.clock });
    let turnedAway = 0;
    api.arrivals$.subscribe(({ status }) => (turnedAway += Number(status !== 200)));
    const handlers = range(4).map(() => handlerIn(world, api, { retry }));
    const results = await world.settle(range(CALLS).map((id) => handlers[id % 4].get(`/items/${id}`)));
    expect(results.filter((result) => result instanceof Error)).toEqual([]);
    // Each handler probes for itself.
    expect(turnedAway).toBeLessThan(160);
    expect(world.now).toBeLessThan(CALM_MS + spell.forMs + MINUTE);
  });
});

describe('an outage', () => {
  const outage = (minutes: number) => ({ badSpells: [{ kind: 'failures' as const, forMs: minutes * MINUTE }] });

  test('uses up attempts after a minute without waitOut, and is not met faster than the limit', async () => {
    const { many, finish, times } = simulated(outage(10), { retry: true }, new Limit(10, 1000));
    expect(await finish(many(50))).toBe(50);
    expect([times().length < 230, times().at(-1) > 65_000 + 18_000]).toEqual([true, true]);
  });

  test('uses them up once waitOut has passed', async () => {
    const { many, finish, elapsed } = simulated(outage(Infinity), { retry: { waitOut: 5 * MINUTE } });
    expect(await finish(many(20))).toBe(20);
    expect(Math.floor(elapsed() / MINUTE)).toBe(5);
  });

  test('is probed by a different call each time', async () => {
    const { api, finish, sent } = simulated(outage(1), { retry: WAIT_OUT });
    expect(await finish(range(30).map((id) => api.get(`/items/${id}`)))).toBe(0);
    const probes = sent.filter(({ at }) => at > 2000 && at < MINUTE).map(({ path }) => path);
    expect([probes.length > 5, new Set(probes).size]).toEqual([true, probes.length]);
  });

  test('does not repeat what is unsafe to repeat', async () => {
    const { api, finish, sent } = simulated(outage(1), { retry: WAIT_OUT });
    expect([await finish(api.post('/orders')), sent.length]).toEqual([1, 1]);
  });

  test.each([
    [true, 30],
    [WAIT_OUT, 0],
  ])('behind an open circuit, with retry %j, loses %i calls', async (retry, lost) => {
    const { many, clock } = simulated(outage(5), { retry, circuitBreaker: true });
    const early = Promise.allSettled(many(20));
    await clock.advance(MINUTE / 2);
    const results = (await clock.run(Promise.all([early, Promise.allSettled(many(10))]))).flat();
    const errors = results.filter((it) => it.status === 'rejected').map(({ reason }) => reason);
    expect([errors.length, errors.some((error) => error instanceof CircuitOpenError)]).toEqual([lost, lost > 0]);
  });

  test('of the token endpoint is waited out too', async () => {
    const token = () =>
      elapsed() < 5 * MINUTE ? { status: 503 } : { body: { access_token: 'abc', token_type: 'bearer' } };
    const auth = { tokenUrl: '/token', clientId: 'id', clientSecret: 'secret' } as const;
    const { many, finish, elapsed } = scripted((_, path) => path === '/token' && token(), { auth, retry: WAIT_OUT });
    expect(await finish(many(5))).toBe(0);
  });

  test('of Riot is waited out', async () => {
    const scheduler = new VirtualClock();
    const fetch = simulateApi({ ...outage(10), scheduler });
    const riot = new ThrottledApiHandler('EUW', 'RGAPI-key', { fetch, scheduler, retry: WAIT_OUT });
    await scheduler.run(Promise.all(range(30).map((id) => riot.getMatch(`EUW1_${id}`))));
    expect(fetch.served).toBe(30);
  });
});

test('one call that always gets a 500 fails alone under waitOut', async () => {
  const { api, many, finish, elapsed } = scripted((_, path) => path === '/items/0' && { status: 500 }, {
    retry: WAIT_OUT,
  });
  expect(await finish(api.get('/items/0'), many(100, '/items/1'))).toBe(1);
  expect(elapsed()).toBeLessThan(10_000);
});

test('a route that is always refused holds no other', async () => {
  const { api, clock, elapsed } = scripted(
    (_, path) => path.startsWith('/bad') && refusal(5),
    { retry: true },
    new Limit(10, 1000),
  );
  const calls = range(400).map((id) => api.get(`/${id % 20 === 19 ? 'bad' : 'items'}/${id}`));
  void Promise.allSettled(calls);
  await clock.run(Promise.all(calls.filter((_, id) => id % 20 !== 19)));
  expect(elapsed()).toBeLessThan(50_000);
  api.close();
});

test('calls that are always refused do not take the probes of the others', async () => {
  const isBad = (path: string) => Number(path.split('/')[2]) % 40 === 39;
  const server = { limits: [{ count: 20, windowMs: 5000 }], headers: 'none' } as const;
  const respond = ({ url }) => new Response('{}', { status: isBad(new URL(url).pathname) ? 429 : 200 });
  const { api, clock, elapsed } = simulated({ ...server, respond }, { retry: true });
  const calls = range(400).map((id) => api.get(`/items/${id}`));
  void Promise.allSettled(calls);
  await clock.run(Promise.all(calls.filter((_, id) => id % 40 !== 39)));
  expect(elapsed()).toBeLessThan(5 * MINUTE);
  api.close();
});

test('a copy from a cache tells nothing of a quota', async () => {
  const { many, finish, elapsed } = scripted(
    (index) => index === 0 && { headers: { age: 3000, ...quota(50, 0, 3600) } },
  );
  await finish(many(5));
  expect(elapsed()).toBeLessThan(1000);
});

test("a cap in flight that is met just before a minute's quota runs out does not slow the next minute", async () => {
  const limits = [{ count: 100, windowMs: MINUTE, kind: 'fixed' as const }];
  const { many, finish, times, sim } = simulated(
    { limits, maxInFlight: 5, workMs: 200, headers: 'x-ratelimit' },
    { retry: true },
  );
  for (let call = 0; call < 92; call++) await finish(many(1));
  expect(await finish(many(108))).toBe(0);
  const next = times().filter((at) => at > MINUTE);
  expect(sim.refused).toBeGreaterThan(0);
  expect(next.at(-1) - next[0]).toBeLessThan(20_000);
});
