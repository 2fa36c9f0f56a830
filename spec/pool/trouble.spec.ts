import { Limit, Shard, ThrottledApiHandler, pool } from '../../src';
import { openai } from '../../src/providers';
import { VirtualClock, simulateApi } from '../../src/testing';
import { answer, failure } from '../http/scripted';
import { NO_CREDIT, refusal, regions, throttles, upTo } from './rig';

// Backoffs are shortened at random.
beforeEach(() => void jest.spyOn(Math, 'random').mockReturnValue(0.5));
afterEach(() => void jest.restoreAllMocks());

const reset = () => Promise.reject(new TypeError('fetch failed'));
const post = (all, options?) => all.submit((api) => api.post('/orders', options));

describe('quotas of 1:2:4 run at 0.9 of their sum', () => {
  test.each([
    ['with no trouble', () => undefined, 0, 70],
    ['when the largest runs out of credit', NO_CREDIT, Infinity, 30],
    ['when it is revoked', () => 401, Infinity, 30],
    ['when it goes down', () => 503, Infinity, 30],
    ['when its connections break', reset, Infinity, 30],
    ['when it is down for a minute', () => 503, 100_000, 70],
  ])('%s', async (_, trouble, until, lastRate) => {
    const largest = ({ at }) => (at > 39_000 && at < until ? trouble() : undefined);
    const { get, settle, clock, log } = regions([largest, undefined, undefined], { quotas: [40, 20, 10] });
    expect(new Set(await settle(upTo(2000).map((id) => get(id))))).toEqual(new Set(['done']));
    const served = 4 * 70 + (until === 100_000 ? 6 * 30 : 0);
    const idealMs = (until === 100_000 ? 100_000 : 40_000) + (Math.ceil((2000 - served) / lastRate) - 1) * 10_000;
    if (process.env.FIGURES) console.log(_, clock.now(), idealMs, log.length);
    expect(idealMs / clock.now()).toBeGreaterThan(0.9);
    expect(log.length).toBeLessThan(2100);
  });
});

test('a member with slow answers and no limit is opened up as far as it is alone', async () => {
  const timeOf = async (isPooled: boolean) => {
    const { get, members, settle, clock, sleep } = regions([() => sleep(2000).then(() => 200)]);
    await settle(upTo(2000).map((id) => (isPooled ? get(id) : members[0].get(`/items/${1000 + id}`))));
    return clock.now();
  };
  expect(await timeOf(true)).toBeLessThan(1.05 * (await timeOf(false)));
});

describe('a write', () => {
  const unsent = () =>
    Promise.reject(Object.assign(new TypeError('fetch failed'), { cause: { code: 'ECONNREFUSED' } }));
  const redirected =
    (then) =>
    ({ path }) =>
      path === '/orders' ? answer(303, { location: '/v1/done' }) : then();

  test.each([
    ['is refused', refusal, {}],
    ['is refused, and not retried there', refusal, { retry: false }],
    ['never leaves', unsent, {}],
    ['meets a revoked key', () => 401, {}],
    ['meets an account without credit', () => 402, {}],
    ['is forbidden', () => 403, {}],
    ['is not found', () => 404, {}],
    ['fails, and says that it is idempotent', () => 502, { idempotent: true }],
  ])('that %s moves on at once', async (_, serve, options) => {
    const { all, settle, clock, log } = regions([() => serve(), undefined]);
    expect(await settle([post(all, options)])).toEqual(['done']);
    expect([log.map(({ member }) => member), clock.now() <= 100]).toEqual([[0, 1], true]);
  });

  test.each([
    ['meets a 504', () => 504, {}],
    ['loses its connection', reset, {}],
    ['has an idempotency key that only its first member knows', () => 504, { idempotencyKey: true }],
    ['is taken, and then refused at the next hop', redirected(() => refusal(1)), {}],
    ['is taken, and then unauthorized at the next hop', redirected(() => 401), {}],
    ['has a streamed body', () => refusal(), { body: new Blob(['a']).stream() }],
    ['has a fault of its own', () => 422, {}],
    ['has its card declined', () => Response.json({ error: { type: 'card_error' } }, { status: 402 }), {}],
    [
      'is served with a body of no use',
      () => new Response('{', { headers: { 'content-type': 'application/json' } }),
      {},
    ],
  ])('that %s goes to no other member', async (_, serve, options) => {
    const { all, settle, count } = regions([serve, undefined]);
    expect(await settle([post(all, options)])).not.toEqual(['done']);
    expect(count(1)).toBe(0);
  });
});

test('a call that fails everywhere ends soon, and puts no member to rest', async () => {
  const serve = ({ path }) => (path === '/items/1000' ? 500 : undefined);
  const { get, settle, log, states } = regions([serve, serve]);
  expect(await settle([get(0)])).toEqual([500]);
  expect([log.length, states()]).toEqual([6, ['ready', 'ready']]);
});

test('a resource that no key may read fails no other call', async () => {
  const serve = ({ path }) => (path === '/items/1005' ? 401 : /100[678]/.test(path) ? 403 : undefined);
  const { get, settle } = regions([serve, serve], { limits: [Limit.concurrent(1)] });
  expect((await settle(upTo(30).map((id) => get(id)))).filter((end) => end !== 'done')).toEqual([401, 403, 403, 403]);
});

test('a key that answers 403 to what others serve rests', async () => {
  const { get, settle, count, states } = regions(
    [() => Response.json({ error: 'API key expired' }, { status: 403 }), undefined],
    { quotas: [0, 20] },
  );
  expect(new Set(await settle(upTo(100).map((id) => get(id))))).toEqual(new Set(['done']));
  expect(states()).toEqual(['revoked', 'ready']);
  expect(count(0)).toBeLessThan(30);
});

test('a member that rests is tested by one call at a time, at least once a minute', async () => {
  const { all, get, clock, log } = regions([() => 503, undefined], { quotas: [0, 1] });
  upTo(100).forEach((id) => get(id));
  await clock.advance(600_000);
  const gaps = log
    .filter(({ member, at }) => member === 0 && at > 10_000)
    .map(({ at }, index, all) => at - (all[index - 1]?.at ?? at - 1000));
  expect([Math.min(...gaps) >= 1000, Math.max(...gaps) <= 61_000]).toEqual([true, true]);
  expect(all.stats().members[0]).toMatchObject({ state: 'down', error: { status: 503 } });
});

test.each([
  [20_000, {}, 'done'],
  [600_000, { retry: { waitOut: Infinity } }, 'done'],
  [Infinity, {}, 503],
])('with all members down for %d ms under %j, calls end as on one handler', async (until, options, end) => {
  const serve = ({ at }) => (at < until ? 503 : undefined);
  const { get, settle, clock } = regions([serve, serve], { handler: () => options });
  expect(new Set(await settle(upTo(100).map((id) => get(id))))).toEqual(new Set([end]));
  expect(clock.now()).toBeLessThan(Math.min(until + 65_000, 700_000));
});

test('with all members revoked or out of credit, calls go as on one handler', async () => {
  const { get, settle, clock, log, states } = regions([() => 401, ({ at }) => (at < 60_000 ? NO_CREDIT() : undefined)]);
  expect((await settle(upTo(200).map((id) => get(id)))).filter((end) => end !== 401 && end !== 429)).toEqual([]);
  expect([log.length, states()]).toEqual([400, ['revoked', 'exhausted']]);
  await clock.advance(60_000 - clock.now());
  expect(await settle(upTo(5).map((id) => get(id)))).toEqual(Array(5).fill('done'));
});

test('a login that fails costs no call, and one that is slow holds one', async () => {
  const handler = (index: number) => ({
    auth: {
      login: () =>
        [
          Promise.reject.bind(Promise, new Error('Wrong password')),
          () => sleep(5000).then(() => 'slow'),
          () => 'quick',
        ][index](),
    },
  });
  const { get, settle, sleep, clock, members, states } = regions([undefined, undefined, undefined], { handler });
  const calls = upTo(50).map((id) => get(id));
  expect(members[1].stats().queued).toBe(1);
  expect(new Set(await settle(calls))).toEqual(new Set(['done']));
  expect([clock.now() < 2000, states()[0]]).toEqual([true, 'revoked']);
});

test.each([
  ['spent', () => refusal(600), 'pending'],
  ['out of credit', NO_CREDIT, 429],
])('a model that is %s on every member holds no other model', async (_, trouble, end) => {
  const serve = ({ body }) => (body.includes('large') ? trouble() : undefined);
  const { all, clock } = regions([serve, serve], { handler: () => ({ provider: openai }) });
  const ask = (model) => all.submit((api) => api.post('/chat', { json: { model } }));
  await clock.run(Promise.all(upTo(10).map(() => ask('small'))));
  const large = upTo(100).map(() => ask('large').catch(({ status }) => status));
  await clock.run(Promise.all(upTo(50).map(() => ask('small'))));
  await clock.advance(1000);
  expect([clock.now() < 4000, await Promise.race([large[99], 'pending'])]).toEqual([true, end]);
});

describe('Throttles around SDK clients', () => {
  const thrown = (status: number, headers = {}) =>
    Promise.reject(Object.assign(new Error('Failed'), { status, headers }));

  test.each([[{}], [{ retry: true }]])('with %j, a refusal moves the call and holds the member', async (options) => {
    const { submit, clock, run } = throttles([[], []], {}, options);
    await clock.run(submit('a', {}, (index) => index || thrown(429, { 'retry-after': '5' })));
    submit('b');
    await clock.advance(5000);
    submit('c');
    expect(await run()).toBe('a:0@0 a:1@0 b:1@0 c:0@5000');
  });

  test.each([
    [{}, 'a:0@0'],
    [{ retry: { when: () => true } }, 'a:0@0 a:1@0'],
    [{ retry: { when: () => true, attempts: 1 } }, 'a:0@0 a:1@0'],
  ])('with %j, a task that meets a 502 runs as %s', async (options, expected) => {
    const { submit, run } = throttles([[], []], {}, options);
    submit('a', {}, (index) => index || thrown(502));
    expect(await run()).toBe(expected);
  });
});

test('Riot handlers share a job, methods of two requests included, and one key expires', async () => {
  const scheduler = new VirtualClock();
  const servers = [0, 1, 2].map((key) =>
    simulateApi({
      ...{
        limits: [{ count: 20, windowMs: 1000, key: ({ url }) => new URL(url).host }],
        headers: 'riot',
        latency: [10, 30],
        scheduler,
      },
      respond: () => (key === 0 ? new Response(null, { status: 403 }) : { puuid: 'p' }),
    }),
  );
  const all = pool(servers.map((fetch) => new ThrottledApiHandler(Shard.EUW, 'key', { fetch, scheduler })));
  const calls = upTo(200).map((id) =>
    all.submit<unknown>((riot) => (id % 10 ? riot.getMatch(`EUW1_${id}`) : riot.getSummoner('Ann#EUW'))),
  );
  await scheduler.run(Promise.all(calls));
  expect([servers.map(({ refused }) => refused), scheduler.now() < 7000]).toEqual([[0, 0, 0], true]);
  expect((await failure(all.fetch('https://example.com/'))).message).toMatch(/below the baseUrl of no member/);
});
