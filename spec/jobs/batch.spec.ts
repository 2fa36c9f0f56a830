import { of } from 'rxjs';
import { Limit, Throttle, ThrottledHttpHandler, pipeline } from '../../src';
import { VirtualClock, simulateApi } from '../../src/testing';
import { runProgram } from '../support/child';
import { all, job, upTo } from './support';

const boom = new Error('boom');

function overHttp(respond, limit = new Limit(1, 1000), options = {}) {
  const clock = new VirtualClock();
  const fetch = simulateApi({ scheduler: clock, respond });
  const api = new ThrottledHttpHandler({ baseUrl: 'https://api.test', fetch, scheduler: clock, ...options }, limit);
  return { clock, api };
}

/** Both give a loader under 1 call a second. `answer` makes the values of a batch. */
const MAKERS = {
  'throttle.batch': (answer, options) => {
    const { clock, throttle } = job([new Limit(1, 1000)]);
    return { clock, handler: throttle, load: throttle.batch(async (keys) => answer(keys), options) };
  },
  'api.batch': (answer, options) => {
    const { clock, api } = overHttp((_, body) => JSON.parse(body));
    const load = api.batch('/bulk', { request: (json) => ({ json }), values: answer, ...options });
    return { clock, handler: api, load };
  },
};

describe.each(Object.keys(MAKERS))('%s', (name) => {
  function setUp(options = {}, answer = (keys) => keys.map((key) => key * 10)) {
    const sent = [];
    return { sent, ...MAKERS[name]((keys) => (sent.push([...keys]), answer(keys)), options) };
  }
  const outcomes = async (t, futures) =>
    (await t.clock.run(Promise.allSettled(futures))).map((outcome) => outcome.value ?? outcome.reason);

  test('sends each of equal keys, and gives each its own value', async () => {
    const t = setUp({ maxSize: 3 }, (keys) => keys.map((key, index) => key + index));
    expect(await outcomes(t, [...'aaab'].map(t.load))).toEqual(['a0', 'a1', 'a2', 'b0']);
    expect(t.sent).toEqual([['a', 'a', 'a'], ['b']]);
  });

  test('gathers keys into calls of at most maxSize, each key once if it only reads', async () => {
    const t = setUp({ maxSize: 3, idempotent: true });
    expect(await outcomes(t, [1, 1, 2, 3, 4].map(t.load))).toEqual([10, 10, 20, 30, 40]);
    expect(t.sent).toEqual([[1, 2, 3], [4]]);
    expect(t.handler.stats().totals).toMatchObject({ submitted: 2, started: 2, done: 2 });
  });

  test('keeps filling until its slot fires', async () => {
    const t = setUp();
    for (const key of upTo(7)) {
      t.load(key);
      await t.clock.advance(300);
    }
    await t.clock.run(t.handler.drain());
    expect(t.sent).toEqual([[0], [1, 2, 3], [4, 5, 6]]);
  });

  test('drain() waits for keys that have only just been asked for', async () => {
    const t = setUp();
    const value = t.load(1);
    await t.clock.run(t.handler.drain());
    expect(value.isDone()).toBe(true);
  });

  test('a failure reaches exactly the keys that it concerns', async () => {
    const t = setUp({ maxSize: 2 }, (keys) => {
      if (keys.includes(3)) throw boom;
      return keys.map((key) => (key === 2 ? boom : key));
    });
    expect(await outcomes(t, [1, 2, 3, 4, 5].map(t.load))).toEqual([1, boom, boom, boom, 5]);
  });

  test.each([
    [[1], /2 values.*has length 1/],
    [[1, 2, 3], /has length 3/],
    [{ 1: 1, 2: 2 }, /is an object/],
  ])('the result %j for two keys is an error', async (result, message) => {
    const t = setUp({}, () => result);
    for (const error of await outcomes(t, [1, 2].map(t.load))) expect(error.message).toMatch(message);
  });

  test('a cancelled key is not sent, and a batch without keys spends no slot', async () => {
    const t = setUp();
    t.load(9).cancel();
    const [one, twin, two] = [1, 1, 2].map(t.load);
    twin.cancel();
    two.cancel();
    expect(await t.clock.run(one)).toBe(10);
    expect([t.sent, t.clock.now()]).toEqual([[[1]], 0]);
  });

  test('close() and a signal cancel the keys that wait, and later ones', async () => {
    const stop = new AbortController();
    const [closed, aborted] = [setUp(), setUp({ signal: stop.signal })];
    const waiting = [closed.load(1), aborted.load(1)];
    closed.handler.close();
    stop.abort(boom);
    const futures = [...waiting, closed.load(2), aborted.load(2)];
    const reasons = await outcomes(closed, futures);
    expect(reasons).toMatchObject([{ name: 'ClosedError' }, boom, { name: 'ClosedError' }, boom]);
    expect(futures.every((future) => future.isCancelled())).toBe(true);
    expect(closed.clock.pending + aborted.clock.pending).toBe(0);
  });

  test('as the stage of a pipeline, it sends full batches', async () => {
    const t = setUp({ maxSize: 100 });
    await t.clock.run(all(pipeline(upTo(1000), t.load)));
    expect(t.sent.map((keys) => keys.length)).toEqual(Array(10).fill(100));
  });

  test('bad options throw at once', () => {
    expect(() => setUp({ maxSize: 0 })).toThrow(/maxSize must be/);
    expect(() => setUp({ size: 5 })).toThrow(/one of .*maxSize/);
    expect(() => setUp({ priority: 'high' })).toThrow(/priority must be/);
  });
});

test('loadMany may give an Observable, and may reorder its array', async () => {
  const load = new Throttle().batch((keys) => of(keys.reverse().map(String).reverse()));
  expect(await Promise.all([load(1), load(2)])).toEqual(['1', '2']);
});

describe('while slots are free, batches still fill', () => {
  function setUp() {
    const t = job();
    const sizes = [];
    const loadMany = (keys) => (sizes.push(keys.length), t.sleep(50).then(() => keys));
    return { ...t, sizes, load: t.throttle.batch(loadMany, { maxSize: 100 }) };
  }

  test('from an async source', async () => {
    const t = setUp();
    const source = (async function* () {
      yield* upTo(1000);
    })();
    await t.clock.run(all(pipeline(source, t.load, { concurrency: 200 })));
    expect(t.sizes.length).toBeLessThanOrEqual(12);
  });

  test('for a slow consumer', async () => {
    const t = setUp();
    const consume = async () => {
      for await (const key of pipeline(upTo(1000), t.load, { concurrency: 200 })) await t.sleep(1 + (key % 2));
    };
    await t.clock.run(consume());
    expect(t.sizes.length).toBeLessThanOrEqual(20);
  });
});

describe('api.batch', () => {
  test('sends keys in the query, under the limits of its route, past the cache', async () => {
    const respond = ({ method, url }) => new URL(url).searchParams.getAll('id').map((id) => method + id);
    const routes = { 'GET /users': [new Limit(1, 5000)] };
    const { api, clock } = overHttp(respond, new Limit(100, 1000), { routes, cache: true });
    const load = api.batch('/users', { method: 'get', maxSize: 2, request: (id) => ({ query: { id } }) });
    expect(await clock.run(Promise.all(['a&b', 'c', 'd'].map(load)))).toEqual(['GETa&b', 'GETc', 'GETd']);
    expect(clock.now()).toBe(5000);
  });

  test('a retry sends the same keys with the same Idempotency-Key', async () => {
    const seen = [];
    const { api, clock } = overHttp(({ headers }, body) =>
      seen.push([body, headers.get('idempotency-key')]) === 1 ? new Response('', { status: 503 }) : JSON.parse(body),
    );
    const load = api.batch('/bulk', { request: (json) => ({ json }), idempotencyKey: true });
    const first = load(1);
    await clock.advance(10);
    expect(await clock.run(Promise.all([first, load(2)]))).toEqual([1, 2]);
    expect(seen).toEqual([seen[0], ['[1]', seen[0][1]], ['[2]', expect.not.stringContaining(seen[0][1])]]);
  });

  test.each([
    [{ method: 'GET' }, '1'],
    [{ method: 'GET', idempotent: false }, '1,1'],
    [{ method: 'PUT' }, '1,1'],
  ])('with %j, a key that is asked for twice is sent as %s', async (options, sent) => {
    const { api, clock } = overHttp(({ url }) => new URL(url).searchParams.getAll('id').map((_, __, all) => `${all}`));
    const load = api.batch('/bulk', { request: (id) => ({ query: { id } }), ...options });
    expect(await clock.run(Promise.all([load(1), load(1)]))).toEqual([sent, sent]);
  });

  test.each([
    ['a refusal is sent without the keys that were cancelled meanwhile', 429, '[1]', 1],
    ['an unclear end under an Idempotency-Key is the same request, at the same cost', 502, '[1,2,3]', 6],
  ])('the retry after %s', async (_, status, body, spent) => {
    const bodies = [];
    const respond = (_, text) => (bodies.push(text) === 1 ? new Response('', { status }) : JSON.parse(text));
    const { api, clock } = overHttp(respond, new Limit(100, 60_000).of('units'));
    const load = api.batch('/bulk', {
      request: (json) => ({ json }),
      idempotencyKey: true,
      costOf: () => ({ units: 1 }),
    });
    const [first, ...rest] = [1, 2, 3].map(load);
    await clock.advance(100);
    for (const future of rest) future.cancel();
    expect(await clock.run(first)).toBe(1);
    expect([bodies, api.stats().limits[0].used]).toEqual([['[1,2,3]', body], spent]);
  });

  test('a failing status, or a bad request function, rejects the keys', async () => {
    const { api, clock } = overHttp(() => new Response('no', { status: 400 }));
    const keyOf = (request) => clock.run(api.batch('/bulk', { request })(1));
    await expect(keyOf((json) => ({ json }))).rejects.toMatchObject({ name: 'HttpError', status: 400 });
    await expect(keyOf((ids) => ({ ids }))).rejects.toThrow(/"ids" is no key of what request returns.*json or query/);
    expect(() => api.batch('/bulk', {})).toThrow(/request must be a function/);
  });
});

test('neither an unfinished batch nor a kept error keeps later batches in memory', async () => {
  expect(await runProgram('spec/jobs/programs/batches.mts', [], ['--expose-gc'])).toEqual({ kept: 0 });
});
