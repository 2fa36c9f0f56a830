import { Limit, QueueFullError, Throttle, pool } from '../../src';
import { engineField } from '../../src/throttle/queue-controls';
import { failure } from '../http/scripted';
import { refusal, regions, throttles, upTo } from './rig';

const each = (ms: number) => [new Limit(1, ms)];

describe("a member's call", () => {
  test("has the pool's scope in the cache, in auth and behind a redirect", async () => {
    const serve = ({ path, headers }) =>
      path === '/me'
        ? new Response(null, { status: 307, headers: { location: '/v1/profile' } })
        : Response.json(headers.authorization);
    const handler = () => ({
      cache: true,
      auth: (user) => ({ bearer: user }),
      callOptions: () => ({}),
      scopes: () => each(1000),
    });
    const { all, clock, log } = regions([serve], { handler });
    const ask = (scope) => clock.run(all.submit((api) => api.get('/me'), { scope }));
    expect([await ask('ann'), await ask('bob'), await ask('ann')]).toEqual(['Bearer ann', 'Bearer bob', 'Bearer ann']);
    expect(log[1].at).toBeGreaterThanOrEqual(1000);
  });

  test('keeps a cost of 1 that it names', async () => {
    const { submit, run } = throttles([[new Limit(2, 1000)]]);
    upTo(2).forEach((name) => submit(name, { cost: 2 }, undefined, { cost: 1 }));
    expect(await run()).toBe('0:0@0 1:0@0');
  });

  test('has its own signal, maxWait and priority heeded while it waits in the pool', async () => {
    const { submit, run } = throttles([each(1000)]);
    const controller = new AbortController();
    const calls = [{}, { signal: controller.signal }, { maxWait: 300 }, {}, { priority: 1 }].map((own, name) =>
      submit(name, {}, undefined, own),
    );
    controller.abort('stop');
    expect(calls[1].isDone()).toBe(true);
    expect(await run()).toBe('0:0@0 4:0@1000 3:0@2000');
    expect([await failure(calls[1]), (await failure(calls[2])).name]).toEqual(['stop', 'TimeoutError']);
  });

  test("keeps a Request's body while it waits and moves", async () => {
    const { all, settle, log } = regions([() => refusal(), undefined], { limits: each(1000) });
    const requests = upTo(3).map((id) => new Request('https://r0.test/v1/up', { method: 'POST', body: `text ${id}` }));
    await settle(requests.map((request) => all.submit((api) => api.fetch(request))));
    const served = log.filter(({ status }) => status === 200);
    expect(served.map(({ body }) => Buffer.from(body).toString()).sort()).toEqual(['text 0', 'text 1', 'text 2']);
  });

  test('to one URL is not overtaken on another member', async () => {
    const { all, settle, log } = regions([({ body }) => (body === 'old' ? refusal() : undefined), undefined]);
    await settle(['old', 'new'].map((body) => all.submit((api) => api.put('/doc', { body }))));
    expect(log.filter(({ status }) => status === 200).map(({ body }) => body)).toEqual(['old', 'new']);
  });

  test.each([
    ['async', async (api) => (await 0, api.post('/orders'))],
    ['then', (api) => api.post('/orders').then(String)],
  ])('is not sent if the function uses %s', async (_, makeCall) => {
    const { all, settle, clock, log } = regions([undefined]);
    expect(await settle([all.submit(makeCall as never)])).toEqual(['TypeError']);
    await clock.advance(1000);
    expect(log).toEqual([]);
  });

  test('that is a key of a batch is sent with the others, and served once', async () => {
    let calls = 0;
    const serve = ({ body }) => (calls++ === 0 ? refusal(1) : Response.json(JSON.parse(body)));
    const { all, members, clock, log } = regions([serve, serve]);
    const adders = members.map((api) => api.batch('/add', { request: (keys) => ({ json: keys }), maxSize: 5 }));
    expect(await clock.run(Promise.all(upTo(12).map((key) => all.submit((_, index) => adders[index](key)))))).toEqual(
      upTo(12),
    );
    const served = log.filter(({ status }) => status === 200).map(({ body }) => JSON.parse(body));
    expect([served.length, served.flat().sort((a, b) => a - b)]).toEqual([3, upTo(12)]);
  });

  test('that is a key of a batch moves on from a dead member', async () => {
    const { all, members, clock } = regions([() => 401, ({ body }) => Response.json(JSON.parse(body))]);
    const adders = members.map((api) => api.batch('/add', { request: (keys) => ({ json: keys }) }));
    expect(await clock.run(Promise.all(upTo(4).map((key) => all.submit((_, index) => adders[index](key)))))).toEqual(
      upTo(4),
    );
  });

  test('keeps its turn through a retry on a lone member under Limit.concurrent(1)', async () => {
    const { get, settle, log } = regions([({ at }) => (at === 0 ? 500 : undefined)], { limits: [Limit.concurrent(1)] });
    await settle([get(0), get(1)]);
    expect(log.map(({ path }) => path.at(-1))).toEqual(['0', '0', '1']);
  });
});

test.each([
  ['the pool', { fair: true }, {}],
  ['a member', {}, { fair: true }],
])('tenants take turns if %s is fair', async (_, options, own) => {
  const { submit, run } = throttles([each(1000), each(1000)], options, own);
  upTo(6).forEach(() => submit('big', { scope: 'big' }));
  submit('small', {}, undefined, { scope: 'small' });
  expect(await run()).toMatch(/small:\d@1000/);
});

test.each([
  [{}, { maxQueued: 1 }, [4, 5]],
  [{ maxQueued: 3 }, {}, [5]],
  [{}, { maxQueued: 1, overflow: 'drop-oldest' }, [2, 3]],
])('with %j and members with %j, the calls %j overflow', async (options, own, expected) => {
  const { submit, clock } = throttles([each(1000), each(1000)], options, own);
  const ends = await clock.run(Promise.allSettled(upTo(6).map((name) => submit(name))));
  expect(upTo(6).filter((name) => ends[name].reason instanceof QueueFullError)).toEqual(expected);
});

test('events tell of each attempt and its member', async () => {
  const { all, get, settle } = regions([() => refusal(), undefined]);
  const events = [];
  all.events$.subscribe(({ type, member }) => events.push(`${type} ${member ?? ''}`.trim()));
  await settle([get(0)]);
  expect([...new Set(events)]).toEqual([
    'queued',
    'started 0',
    'refused 0',
    'paused 0',
    'retry 0',
    'started 1',
    'done 1',
  ]);
  expect(all.stats().totals).toMatchObject({ submitted: 1, started: 2, refused: 1, retried: 1, done: 1 });
});

test('stats and availableIn say why calls wait, and for how long', async () => {
  const { all, submit, run } = throttles([[new Limit(5, 1000)], [new Limit(15, 1000)]]);
  expect(all.availableIn()).toBe(0);
  upTo(220).forEach((name) => submit(name));
  const { holds, etaMs, limits } = all.stats();
  expect(holds).toMatchObject(upTo(2).map((member) => ({ member, reason: 'limit', forMs: 1000 })));
  expect(limits.map(({ member, used }) => [member, used])).toEqual([
    [0, 5],
    [1, 15],
  ]);
  expect([etaMs, all.availableIn()].map((ms) => Math.abs(ms - 10_500) <= 600)).toEqual([true, true]);
  expect(all.availableIn({ priority: 1 })).toBe(1000);
  expect(await run()).toMatch(/@10000$/);
  all.close();
  expect(all.availableIn()).toBe(Infinity);
});

test('an idle pool leaves no hook on its members, and no call in their counts', async () => {
  const member = new Throttle();
  const hooksOf = () => Reflect.get(engineField.of(member), 'core').hooks;
  const before = hooksOf();
  for (const id of upTo(3000)) expect(await pool([member]).submit((it) => it.submit(async () => id))).toBe(id);
  expect([hooksOf() === before, member.stats().totals]).toMatchObject([true, { submitted: 3000, cancelled: 0 }]);
});
