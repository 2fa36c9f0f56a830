import { getEventListeners } from 'node:events';
import { z } from 'zod';
import { Limit, ThrottledHttpHandler, defineApi } from '../../../src';
import { VirtualClock, simulateApi } from '../../../src/testing';

const reply = (body, headers = {}, status = 200) => Response.json(body, { headers, status });

/** By default each answer is the number of its request. A round trip takes 100 ms. */
function setUp(cache = {}, respond = (count, _request) => count, options = {}, limit = new Limit(100, 1000)) {
  const clock = new VirtualClock();
  const requests = [];
  const fetch = simulateApi({ scheduler: clock, latency: 50, respond: (it) => respond(requests.push(it), it) });
  const api = new ThrottledHttpHandler(
    { baseUrl: 'https://api.test/v1', fetch, scheduler: clock, cache, retry: false, ...options },
    limit,
  );
  const get = (path = '/a', call?) => clock.run(api.get(path, call));
  const each = async (...calls) => {
    const results = [];
    for (const call of calls) results.push(await get(...[call].flat()).catch(({ status }) => `error ${status}`));
    return results;
  };
  return { api, clock, requests, get, each };
}

describe('entries', () => {
  test('it is off by default', async () => {
    expect(await setUp(false).each('/a', '/a')).toEqual([1, 2]);
  });

  test('a hit does not queue, and is in no event or total', async () => {
    const t = setUp({}, undefined, {}, new Limit(1, 60_000));
    await t.get();
    t.api.get('/b');
    const [before, listener] = [t.api.stats(), jest.fn()];
    t.api.events$.subscribe(listener);
    expect(await t.api.get('/a')).toBe(1);
    expect(t.api.stats()).toEqual(before);
    expect(listener).not.toHaveBeenCalled();
  });

  test('they expire, by route', async () => {
    const t = setUp({ ttl: 1000, routes: { '/long/:id': 5000, '/v1/never': false } });
    expect(await t.each('/a', '/long/1', '/never', '/never', '/a')).toEqual([1, 2, 3, 4, 1]);
    await t.clock.advance(1000);
    expect(await t.each('/a', '/long/1')).toEqual([5, 2]);
  });

  test('they are separate per query, header and credential', async () => {
    const t = setUp({}, undefined, { auth: { bearer: 'own' } });
    const calls = [
      {},
      { query: { x: 1 } },
      { headers: { a: 1 } },
      { headers: { authorization: 'b' } },
      { auth: false },
    ];
    const twice = [...calls, ...calls].map((call) => ['/a', call]);
    expect(await t.each(...twice, ['/a', { headers: { A: '1' } }])).toEqual([1, 2, 3, 4, 5, 1, 2, 3, 4, 5, 3]);
  });

  test('an answer to an old token is not served under a new one', async () => {
    let tokens = 0;
    const respond = async (_, { url, headers }) => {
      const token = headers.get('authorization');
      if (url.endsWith('slow')) await new Promise((resolve) => t.clock.schedule(resolve, 5000));
      return url.endsWith('strict') && token === 'Bearer t1' ? reply({}, {}, 401) : token;
    };
    const t = setUp({}, respond, { auth: { login: async () => `t${++tokens}` } });
    await t.get();
    const slow = t.api.get('/slow');
    await t.get('/strict');
    expect(await t.clock.run(slow)).toBe('Bearer t1');
    expect(await t.each('/slow', '/a')).toEqual(['Bearer t2', 'Bearer t2']);
  });

  test.each([undefined, 'bytes'])("callers cannot change each other's values (parse: %s)", async (parse) => {
    const t = setUp({}, () => [1]);
    const [first, second] = await t.clock.run(Promise.all([t.api.get('/a', { parse }), t.api.get('/a', { parse })]));
    const original = [...first];
    first.fill(0);
    expect([...second]).toEqual(original);
    second.fill(0);
    expect([...(await t.get('/a', { parse }))]).toEqual(original);
  });

  test.each([
    ['a failure', {}, 500],
    ['no-store', { 'cache-control': 'private, No-Store' }, 200],
    ['no-cache without an ETag', { 'cache-control': 'no-cache' }, 200],
    ['Vary: *', { vary: '*' }, 200],
    ['202', {}, 202],
    ['206', {}, 206],
  ])('%s is never kept', async (_, headers, status) => {
    const t = setUp({}, (count) => reply(count, headers, status));
    await t.each('/a', '/a');
    expect(t.requests).toHaveLength(2);
  });

  test('nor is a body that its schema rejects', async () => {
    const t = setUp({}, (count) => (count === 1 ? 'bad' : count));
    const { read } = defineApi({ read: { path: '/a', schema: z.number() } })(t.api);
    await expect(t.clock.run(read())).rejects.toHaveProperty('name', 'HttpError');
    expect([await t.clock.run(read()), await read()]).toEqual([2, 2]);
  });

  test('cache: false and api.fetch neither read nor write', async () => {
    const t = setUp();
    expect(await t.each('/a', ['/a', { cache: false }])).toEqual([1, 2]);
    expect(await (await t.clock.run(t.api.fetch('/a'))).json()).toBe(3);
    expect(await t.get()).toBe(1);
  });

  test('a request with no-cache always asks', async () => {
    const call = ['/a', { headers: { 'cache-control': 'no-cache' } }];
    expect(await setUp().each(call, call)).toEqual([1, 2]);
  });

  test.each([{ maxEntries: 2 }, { maxBytes: 2 }])('%j drops the least recently used', async (bound) => {
    expect(await setUp(bound).each('/a', '/b', '/a', '/c', '/a', '/b')).toEqual([1, 2, 1, 3, 1, 4]);
  });

  test('a closed handler or an aborted signal gets no hit', async () => {
    const t = setUp();
    await t.get();
    await expect(t.get('/a', { signal: AbortSignal.abort('why') })).rejects.toBe('why');
    t.api.close();
    await expect(t.get()).rejects.toHaveProperty('name', 'ClosedError');
  });

  test.each([
    { ttl: -1 },
    { maxEntries: 0 },
    { maxEntries: 1e9 },
    { max: 5 },
    { routes: ['/a'] },
    { routes: { a: '' } },
  ])('%j throws', (options) => expect(() => setUp(options)).toThrow(/must be/));
});

describe('revalidation', () => {
  const tagged = (versionOf) => (count, request) =>
    request.headers.get('if-none-match') === `"${versionOf(count)}"`
      ? new Response(null, { status: 304 })
      : reply(count, { etag: `"${versionOf(count)}"` });

  test('a 304 makes a stale entry fresh, and a 200 replaces it', async () => {
    const t = setUp(
      { ttl: 1000 },
      tagged((count) => (count < 3 ? 'old' : 'new')),
    );
    const results = [];
    for (const wait of [0, 1000, 0, 1000, 0]) results.push(await t.clock.advance(wait).then(() => t.get()));
    expect(results).toEqual([1, 1, 1, 3, 3]);
    expect(t.api.stats().totals).toMatchObject({ done: 3, failed: 0 });
  });

  test("a 304 to the caller's own condition is not taken for the entry's", async () => {
    const t = setUp(
      { ttl: 0 },
      tagged((count) => count),
    );
    const call = ['/a', { headers: { 'if-none-match': '"2"' } }];
    expect(await t.each(call, call)).toEqual([1, 'error 304']);
  });
});

describe('flights', () => {
  test('identical calls share a request, and have their results when drain() resolves', async () => {
    const t = setUp();
    const { signal } = new AbortController();
    const calls = [t.api.get('/a'), t.api.get('/a', { signal })];
    let done;
    t.api.drain().subscribe(() => (done = calls.map((call) => call.isDone())));
    expect(await t.clock.run(Promise.all(calls))).toEqual([1, 1]);
    expect(done).toEqual([true, true]);
    expect(t.api.stats().totals).toMatchObject({ submitted: 1, done: 1 });
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test('a caller that cancels, the first included, does not affect the others', async () => {
    const t = setUp();
    const stop = new AbortController();
    const calls = [t.api.get('/a', { signal: stop.signal }), t.api.get('/a'), t.api.get('/a')];
    stop.abort('why');
    calls[1].cancel();
    expect(await t.clock.run(calls[2])).toBe(1);
    await expect(calls[0]).rejects.toBe('why');
  });

  test('the last to cancel ends the request, with its reason', async () => {
    const t = setUp();
    const events = [];
    t.api.events$.subscribe((event) => events.push(event));
    const stop = new AbortController();
    t.api.get('/a', { signal: stop.signal });
    t.api.get('/a').cancel();
    stop.abort('why');
    expect(events.at(-1)).toMatchObject({ type: 'cancelled', reason: 'why' });
    expect(await t.get()).toBe(1);
  });

  test('cancel(false) lets the request run out', async () => {
    const t = setUp();
    t.api.get('/a').cancel(false);
    await t.clock.run(t.api.drain());
    expect(t.requests).toHaveLength(1);
  });

  test("one caller's timeout is not another's", async () => {
    const t = setUp();
    const results = await t.clock.run(Promise.allSettled([t.api.get('/a', { timeout: 5 }), t.api.get('/a')]));
    expect(results).toMatchObject([{ reason: { name: 'TimeoutError' } }, { value: 1 }]);
  });

  test('each caller makes its own outcome of a shared failure', async () => {
    const t = setUp({}, (_, { url }) => (url.endsWith('1') ? { items: [1], total: 1 } : reply({}, {}, 404)));
    const iterator = t.api.paginate('/a', { page: 'p', total: 'total' })[Symbol.asyncIterator]();
    await t.clock.run(iterator.next());
    const results = await t.clock.run(Promise.allSettled([t.api.get('/a?p=2'), iterator.next()]));
    expect(results).toMatchObject([{ reason: { status: 404 } }, { value: { done: true } }]);
    expect(t.requests).toHaveLength(2);
  });

  test('clear() cancels every caller', () => {
    const t = setUp();
    t.api.pause();
    const calls = [t.api.get('/a'), t.api.get('/a')];
    t.api.clear();
    expect(calls.map((call) => call.isCancelled())).toEqual([true, true]);
  });
});

describe('invalidation', () => {
  test('by pattern, whatever the query, or of all', async () => {
    const t = setUp();
    await t.each('/users/1?x=1', '/users/2', '/b');
    t.api.invalidate('/users/*');
    expect(await t.each('/users/1?x=1', '/users/2', '/b')).toEqual([4, 5, 3]);
    t.api.invalidate();
    expect(await t.get('/b')).toBe(6);
  });

  test('a flight from before it is neither joined nor kept, even if it lands last', async () => {
    const t = setUp({}, (count) => (count === 2 ? new Promise((go) => t.clock.schedule(() => go(2), 500)) : count));
    await t.get('/other');
    const early = t.api.get('/a');
    t.api.invalidate('/a');
    expect([await t.get(), await t.clock.run(early), await t.get()]).toEqual([3, 2, 3]);
  });

  test('a read that is made after a write goes to the server', async () => {
    const t = setUp();
    await t.get();
    t.api.put('/a');
    expect(await t.get()).toBe(3);
  });

  test.each([
    ['succeeds', (api) => api.put('/a'), () => 0],
    ['goes through api.fetch', (api) => api.fetch('/a', { method: 'DELETE' }), () => 0],
    ['loses its connection', (api) => api.put('/a'), () => Promise.reject(new TypeError('fetch failed'))],
    ['times out', (api) => api.put('/a', { timeout: 400 }), () => 0],
    ['runs on unheard', (api) => api.put('/a').cancel(false), () => 0],
  ])('what is read during a write that %s is dropped at its end', async (_, write, answer) => {
    const later = () => new Promise((resolve) => t.clock.schedule(resolve, 500)).then(answer);
    const t = setUp({}, (count, { method }) => (method === 'GET' ? count : later()));
    await t.get('/other');
    write(t.api);
    expect(await t.get()).toBe(3);
    await t.clock.run(Promise.allSettled([t.api.drain()]));
    expect(await t.each('/a', '/other')).toEqual([4, 1]);
  });
});

describe('joining a request that waits', () => {
  test('does not put a call behind the scope of another', async () => {
    const t = setUp({}, undefined, { scopes: { slow: [new Limit(1, 60_000)] } });
    await t.get('/b', { scope: 'slow' });
    t.api.get('/a', { scope: 'slow' });
    await t.get('/a', { scope: 'free' });
    expect(t.clock.now()).toBe(200);
  });

  test('does not cut its maxWait short', async () => {
    const t = setUp({}, undefined, {}, new Limit(1, 1000));
    t.api.get('/b');
    const early = t.api.get('/a', { maxWait: 800 });
    await t.clock.advance(700);
    const late = [t.api.get('/a', { maxWait: 800 }), t.api.get('/a', { maxWait: 800 })];
    await t.clock.advance(450);
    expect(await t.clock.run(Promise.all([...late, t.api.get('/a', { maxWait: 800 })]))).toEqual([2, 2, 2]);
    await expect(early).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});
