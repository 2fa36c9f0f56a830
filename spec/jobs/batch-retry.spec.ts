import fc from 'fast-check';
import { Limit, Throttle } from '../../src';
import { VirtualClock } from '../../src/testing';
import { answer, scripted } from '../http/scripted';
import { World } from '../stores/support/world';

const upTo = (count: number) => Array.from({ length: count }, (_, key) => key);
const refusal = (seconds?: number) =>
  Object.assign(new Error('Refused'), { status: 429, headers: seconds ? { 'retry-after': seconds } : {} });
const endsOf = async (clock, calls) =>
  (await clock.run(Promise.allSettled(calls))).map((it) => it.reason?.message ?? it.value);

/** The same loader on either kind of batch. `valueOf` gets a key, how often it has been sent, and the time. */
const kinds = {
  'throttle.batch'(valueOf, options, handlerOptions = {}, ...limits) {
    const [clock, sent] = [new VirtualClock(), []];
    const handler = new Throttle({ scheduler: clock, retry: true, ...handlerOptions }, ...limits);
    return { handler, clock, sent, load: handler.batch(async (keys) => valuesOf(keys, sent, clock, valueOf), options) };
  },
  'api.batch'(valueOf, options, handlerOptions = {}, ...limits) {
    const [sent, results] = [[], []];
    const respond = ({ body }) => ({ index: results.push(valuesOf(JSON.parse(body), sent, clock, valueOf)) - 1 });
    const { api, clock } = scripted(respond, handlerOptions, ...limits);
    const load = api.batch('/', { request: (json) => ({ json }), values: ({ index }) => results[index], ...options });
    return { handler: api, clock, sent, load };
  },
};

function valuesOf(keys, sent, clock, valueOf) {
  sent.push({ keys, at: clock.now() });
  return keys.map((key) => valueOf(key, sent.filter((it) => it.keys.includes(key)).length, clock.now()));
}

describe.each(Object.entries(kinds))('%s', (_, loader) => {
  const one = Limit.concurrent(1);

  test('a refused key holds the scope, and leads the next batch', async () => {
    const { load, clock, sent } = loader(
      (key, sends) => (key === 1 && sends === 1 ? refusal(5) : key),
      { maxSize: 3 },
      {},
      one,
    );
    expect(await endsOf(clock, upTo(8).map(load))).toEqual(upTo(8));
    expect(sent).toEqual([
      { keys: [0, 1, 2], at: 0 },
      { keys: [1, 3, 4], at: 5000 },
      { keys: [5, 6, 7], at: 5000 },
    ]);
  });

  test('served keys have their values at once, and drain() waits for the rest', async () => {
    const { handler, load, clock } = loader((key, sends) => (key === 1 && sends === 1 ? refusal(5) : key), {});
    const [served, refused] = upTo(2).map(load);
    await clock.run(served);
    expect(clock.now()).toBe(0);
    await clock.run(handler.drain());
    expect([refused.isDone(), handler.stats().totals.refused]).toEqual([true, 1]);
  });

  test('when judges the other errors, within the attempts', async () => {
    const retry = { when: ({ message }) => message === 'Unprocessed' || undefined };
    const { load, clock, sent } = loader(
      (key) => [new Error('Invalid'), new Error('Unprocessed'), 2][key],
      {},
      { retry },
    );
    expect(await endsOf(clock, upTo(3).map(load))).toEqual(['Invalid', 'Unprocessed', 2]);
    expect(sent.map(({ keys }) => keys)).toEqual([[0, 1, 2], [1], [1], [1]]);
  });

  test.each([
    [false, 1],
    [{ attempts: 3 }, 3],
    [true, 4],
  ])('under retry: %j, a lone key that is always refused is sent %d times', async (retry, sends) => {
    const { load, clock, sent } = loader(() => refusal(), {}, { retry });
    expect([await endsOf(clock, [load(0)]), sent.length]).toEqual([['Refused'], sends]);
  });

  test('a key that is refused for itself soon holds no other, and ends with its own error', async () => {
    const { load, clock, sent } = loader(
      (key) => (key === 0 ? refusal(10) : key),
      { maxSize: 2 },
      {},
      new Limit(1, 1000),
    );
    expect(await endsOf(clock, upTo(30).map(load))).toEqual(['Refused', ...upTo(30).slice(1)]);
    expect(sent.find(({ keys }) => keys.includes(29)).at).toBeLessThan(60_000);
  });

  test('a long job under a limit on keys loses none', async () => {
    const served = new Map();
    const valueOf = (key, _, now) => {
      const minute = Math.floor(now / 60_000);
      return served.set(minute, (served.get(minute) ?? 0) + 1).get(minute) <= 15 ? key : refusal(60);
    };
    const { load, clock } = loader(valueOf, { maxSize: 20 });
    expect(await endsOf(clock, upTo(300).map(load))).toEqual(upTo(300));
  });

  test('a retried key keeps its priority, and is not dropped from a full queue', async () => {
    const valueOf = (key, sends) => (key === 'urgent' && sends === 1 ? refusal(1) : key);
    const { load, clock, sent } = loader(
      valueOf,
      { maxSize: 1 },
      { maxQueued: 2, overflow: 'drop-oldest' },
      new Limit(1, 1000),
    );
    const calls = ['first', 'plain', 'urgent'].map(load);
    calls[2].setPriority(1);
    await clock.advance(1500);
    await endsOf(clock, [...calls, load('late')]);
    expect(sent.flatMap(({ keys }) => keys)).toEqual(['first', 'urgent', 'urgent', 'late']);
  });

  test('whatever is refused or cancelled, each key ends once and none is served twice', async () => {
    const key = fc.record({ refusals: fc.nat(3), cancelAt: fc.option(fc.nat(3000), { freq: 2 }), units: fc.nat(5) });
    const property = fc.asyncProperty(
      fc.array(key, { maxLength: 30, size: 'max' }),
      fc.integer({ min: 1, max: 6 }),
      async (keys, maxSize) => {
        const valueOf = (key, sends) => (sends <= keys[key].refusals ? refusal(key % 2) : key);
        const options = { maxSize, costOf: (key) => ({ units: keys[key].units }) };
        const { load, clock, sent } = loader(valueOf, options, {}, new Limit(10, 300).of('units'));
        const calls = upTo(keys.length).map(load);
        keys.forEach(({ cancelAt }, key) => cancelAt !== null && clock.schedule(() => calls[key].cancel(), cancelAt));
        const ends = await endsOf(clock, calls);
        for (const [key, { refusals }] of keys.entries()) {
          expect(ends[key]).toBe(calls[key].isCancelled() ? 'The call was cancelled' : key);
          expect(sent.filter((it) => it.keys.includes(key)).length).toBeLessThanOrEqual(refusals + 1);
        }
        expect(
          sent.filter((it) => it.keys.length > maxSize || it.keys.reduce((sum, key) => sum + keys[key].units, 0) > 10),
        ).toEqual([]);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  describe('costOf', () => {
    const units = new Limit(100, 1000).of('units');
    const usedOf = (handler) => handler.stats().limits.find(({ limit }) => limit === units).used;

    test('a batch costs its keys on top of cost, and closes before it outgrows a limit', async () => {
      const { load, clock, sent } = loader(
        (key) => key,
        { cost: { units: 10 }, idempotent: true, costOf: () => ({ units: 30 }) },
        {},
        units,
      );
      await endsOf(clock, [0, 0, ...upTo(7)].map(load));
      expect(sent).toEqual([
        { keys: [0, 1, 2], at: 0 },
        { keys: [3, 4, 5], at: 1000 },
        { keys: [6], at: 2000 },
      ]);
    });

    test('a key that is cancelled or refused costs nothing', async () => {
      const { handler, load, clock } = loader(
        (key) => (key === 1 ? refusal(5) : key),
        { costOf: () => ({ units: 30 }) },
        {},
        units,
      );
      const calls = upTo(3).map(load);
      calls[2].cancel();
      await clock.run(calls[0]);
      expect(usedOf(handler)).toBe(30);
    });

    test('a key whose cost is bad, or can never fit, fails alone', async () => {
      const { load, clock } = loader((key) => key, { costOf: (key) => ({ units: key }) }, {}, units);
      expect(await endsOf(clock, [1, -1, 101, 2].map(load))).toEqual([
        1,
        expect.stringMatching(/^cost.units must/),
        expect.stringMatching(/can never fit/),
        2,
      ]);
    });
  });
});

test('with a store, a key that comes while the store is asked is paid for', async () => {
  const world = new World();
  world.latency = () => 50;
  const { throttle } = world.process('a', [new Limit(100, 60_000).of('units')]);
  const load = throttle.batch((keys) => keys, { costOf: () => ({ units: 10 }) });
  const first = load(0);
  await world.clock.advance(20);
  await world.settle(first, load(1));
  expect(throttle.stats().limits[0].used).toBe(20);
});

describe('where a reader says that a 200 is a refusal', () => {
  const signals = [({ body }) => (body.isThrottled ? { refused: true, retryAfterMs: 1000 } : undefined)];
  async function sentAfter(first, values) {
    const { api, clock, sent } = scripted((_, index) => (index ? { data: { a: 1, b: 2 } } : first), { signals });
    const load = api.batch('/', { request: (json) => ({ json }), values });
    expect(await endsOf(clock, ['a', 'b'].map(load))).toEqual([1, 2]);
    return sent.map(({ body }) => JSON.parse(body).join(''));
  }

  test('the keys that it has served do not go again', async () => {
    const values = ({ data }, keys) => keys.map((key) => data[key] ?? new Error('Missing'));
    expect(await sentAfter({ isThrottled: true, data: { a: 1 } }, values)).toEqual(['ab', 'b']);
  });

  test('empty values have not been served', async () => {
    expect(await sentAfter({ isThrottled: true }, ({ data }, keys) => keys.map((key) => data?.[key]))).toEqual([
      'ab',
      'ab',
    ]);
  });
});

test('keys that go again are a new request, with its own idempotency key, to the first URL', async () => {
  const respond = ({ path, body }) => (path === '/old' ? answer(307, { location: '/new' }) : JSON.parse(body));
  const { api, clock, sent } = scripted(respond, { idempotencyKey: true });
  const values = (keys) => keys.map((key) => (key === 1 && keys.length > 1 ? refusal() : key));
  const load = api.batch('/old', { request: (json) => ({ json }), values });
  expect(await endsOf(clock, upTo(2).map(load))).toEqual([0, 1]);
  expect(sent.map(({ path, body }) => path + body)).toEqual(['/old[0,1]', '/new[0,1]', '/old[1]', '/new[1]']);
  expect(new Set(sent.map(({ headers }) => headers['idempotency-key'])).size).toBe(2);
});
