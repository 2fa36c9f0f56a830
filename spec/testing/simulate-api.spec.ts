import { getEventListeners } from 'node:events';
import fc from 'fast-check';
import { parseList } from 'structured-headers';
import { simulateApi, VirtualClock } from '../../src/testing';
import { Ledger } from '../../src/testing/gate';

const URL_A = 'https://a.test/one';
const perSecond = (count, more = {}) => ({ count, windowMs: 1000, ...more });

function setUp(options, start = 0) {
  const clock = new VirtualClock(start);
  const api = simulateApi({ scheduler: clock, ...options });
  const arrivals = [];
  api.arrivals$.subscribe((arrival) => arrivals.push(arrival));
  return { clock, api, arrivals };
}

/** Sends one request at each time, without latency. */
async function sendAt(times, options, start = 0) {
  const { clock, api } = setUp(options, start);
  const responses = [];
  for (const time of times) {
    await clock.advance(start + time - clock.now());
    responses.push(await api(URL_A));
  }
  return responses;
}

const refusedAt = async (times, options) => {
  const responses = await sendAt(times, options);
  return times.filter((_, index) => responses[index].status === 429);
};
const lastHeaders = async (...args) => {
  const { date: _date, 'content-type': _type, ...rest } = Object.fromEntries((await sendAt(...args)).at(-1).headers);
  return rest;
};

afterEach(() => jest.useRealTimers());

describe('counting', () => {
  it.each([
    ['sliding', [1000, 1499, 1501, 1502]],
    ['fixed', [1000, 1499, 1502]],
    ['aligned', [1500, 1501, 1502]],
    ['bucket', [1499, 1501, 1502]],
  ])('%s', async (kind, refused) => {
    const times = [500, 900, 1000, 1499, 1500, 1501, 1502];
    expect(await refusedAt(times, { limits: [perSecond(2, { kind })] })).toEqual(refused);
  });

  it('lets a bucket burst, and serves requests that are exactly on time', async () => {
    const times = [0, 0, 0, 0, ...Array.from({ length: 300 }, (_, index) => ((index + 1) * 1000) / 3), 100_333];
    expect(await refusedAt(times, { limits: [perSecond(3, { kind: 'bucket', burst: 4 })] })).toEqual([100_333]);
  });

  it('agrees with a naive sliding window on status and Retry-After', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.nat(3), fc.integer({ min: 1, max: 4 })), { maxLength: 40, size: 'max' }),
        fc.boolean(),
        async (steps, countRefused) => {
          const limits = [{ count: 6, windowMs: 5000, cost: (_, body) => Number(body) }];
          const { clock, api } = setUp({ limits, countRefused });
          const log = [];
          const usedAt = (now) => log.reduce((sum, [time, cost]) => sum + (now - time < 5000 ? cost : 0), 0);
          for (const [gap, cost] of steps) {
            await clock.advance(gap * 1000);
            const fitsIn = (wait) => usedAt(clock.now() + wait * 1000) + cost <= 6;
            const served = fitsIn(0);
            if (served || countRefused) log.push([clock.now(), cost]);
            const { status, headers } = await api(URL_A, { method: 'POST', body: `${cost}` });
            const expected = served ? [200, null] : [429, `${[1, 2, 3, 4, 5].find(fitsIn)}`];
            expect([status, headers.get('retry-after')]).toEqual(expected);
          }
        },
      ),
      { seed: 2, numRuns: 40 },
    ));

  it('charges a refused request to no limit, unless told to', async () => {
    const limits = [perSecond(1), { count: 2, windowMs: 60_000 }];
    expect(await refusedAt([0, 1, 2000], { limits })).toEqual([1]);
    expect(await refusedAt([0, 1, 2000], { limits, countRefused: true })).toEqual([1, 2000]);
  });

  it('counts by key and exempts a request without one', async () => {
    const { api, arrivals } = setUp({ limits: [perSecond(1, { key: ({ headers }) => headers.get('tenant') })] });
    await Promise.all(['a', 'b', 'a', '', ''].map((tenant) => api(URL_A, { headers: tenant ? { tenant } : {} })));
    expect(arrivals.map(({ status }) => status)).toEqual([200, 200, 429, 200, 200]);
    expect([api.served, api.refused]).toEqual([4, 1]);
  });

  it('promises no retry to a request that can never fit', async () => {
    const [response] = await sendAt([0], { limits: [perSecond(2, { cost: () => 3 })] });
    expect([response.status, response.headers.get('retry-after')]).toEqual([429, null]);
  });

  it.each(['sliding', 'fixed', 'aligned', 'bucket'])('forgets idle keys of a %s limit, and no others', (kind) => {
    const ledger = new Ledger({ count: 1, windowMs: 100, kind, key: (_, body) => body });
    for (let now = 0; now < 5000; now++) {
      ledger.claim(null, `${now}`, now).meter.charge(1);
      if (now % 100 > 0) expect(ledger.meters.has(`${now - 1}`)).toBe(true);
    }
    expect(ledger.meters.size).toBeLessThanOrEqual(200);
  });
});

describe('headers', () => {
  const limits = [perSecond(5), { count: 2, windowMs: 60_000, kind: 'fixed' }];

  it('standard', async () => {
    expect(await lastHeaders([0, 500, 10_000], { limits })).toEqual({
      'ratelimit-policy': '"5-in-1s";q=5;w=1, "2-in-60s";q=2;w=60',
      ratelimit: '"5-in-1s";r=5;t=0, "2-in-60s";r=0;t=50',
      'retry-after': '50',
    });
  });

  it('keeps policy names apart and as text, and shows a bucket by its size', async () => {
    const name = 'a", "b';
    const headers = await lastHeaders([0], {
      limits: [perSecond(1, { name }), perSecond(25, { name, kind: 'bucket', burst: 50 })],
    });
    expect(parseList(headers['ratelimit-policy']).map(([id, rest]) => [id, rest.get('q'), rest.get('w')])).toEqual([
      [name, 1, 1],
      [`${name}-2`, 50, 2],
    ]);
  });

  it.each([
    [1_800_000_000_000, '1800000060'],
    [0, '50'],
  ])('x-ratelimit on a clock that starts at %d', async (start, reset) => {
    expect(await lastHeaders([0, 10_000], { limits, headers: 'x-ratelimit' }, start)).toEqual({
      'x-ratelimit-limit': '2',
      'x-ratelimit-remaining': '0',
      'x-ratelimit-reset': reset,
    });
  });

  it('riot', async () => {
    const options = { headers: 'riot', countRefused: true };
    const riotLimits = [perSecond(20), { count: 100, windowMs: 120_000 }, { ...limits[1], name: 'method' }];
    expect(await lastHeaders([0, 0, 2000], { ...options, limits: riotLimits })).toEqual({
      'x-app-rate-limit': '20:1,100:120',
      'x-app-rate-limit-count': '1:1,3:120',
      'x-method-rate-limit': '2:60',
      'x-method-rate-limit-count': '3:60',
      'x-rate-limit-type': 'method',
      'retry-after': '58',
    });
    expect(await lastHeaders([0, 0], { ...options, limits: [perSecond(1, { name: 'service' })] })).toEqual({
      'x-rate-limit-type': 'service',
      'retry-after': '1',
    });
  });

  it('retry-after, none, and always the date', async () => {
    expect(await lastHeaders([0, 0, 0], { limits, headers: 'retry-after' })).toEqual({ 'retry-after': '60' });
    expect(await lastHeaders([0, 0, 0], { limits, headers: 'none' })).toEqual({});
    const [response] = await sendAt([61_000], { headers: 'none' });
    expect(response.headers.get('date')).toBe('Thu, 01 Jan 1970 00:01:01 GMT');
  });
});

describe('the network', () => {
  it('counts on arrival, and charges for each new connection', async () => {
    const { clock, api, arrivals } = setUp({ latency: 10, connectLatency: 100, keepAlive: 500 });
    await clock.run(api(URL_A));
    expect(clock.now()).toBe(120);
    await clock.run(Promise.all([api('https://b.test'), api(URL_A), api(URL_A)]));
    await clock.advance(500);
    await clock.run(api(URL_A));
    expect(arrivals.map(({ at }) => at)).toEqual([110, 130, 230, 230, 850]);
    expect(arrivals[0]).toEqual({ at: 110, method: 'GET', url: URL_A, status: 200 });
  });

  it('draws latency from the whole range, by seed', async () => {
    const draw = async (seed) => {
      const { clock, api, arrivals } = setUp({ latency: [10, 14], seed });
      await clock.run(Promise.all(Array.from({ length: 100 }, (_, index) => api(`${URL_A}${index}`))));
      return arrivals;
    };
    const first = await draw(1);
    expect([...new Set(first.map(({ at }) => at))]).toEqual([10, 11, 12, 13, 14]);
    expect(await draw(1)).toEqual(first);
    expect(await draw(2)).not.toEqual(first);
  });

  it.each([
    [9, 0],
    [10, 1],
  ])('aborted at %d ms, a request that arrives at 10 ms counts %d', async (time, served) => {
    const { clock, api } = setUp({ latency: 10 });
    const controller = new AbortController();
    const outcome = api(new Request(URL_A, { signal: controller.signal })).catch((error) => error);
    await clock.advance(time);
    controller.abort('enough');
    expect([await outcome, api.served, clock.pending]).toEqual(['enough', served, 0]);
    await expect(api(URL_A, { signal: controller.signal })).rejects.toBe('enough');
  });

  it('aborts a stalled upload and a hanging answer', async () => {
    const api = simulateApi({ respond: () => new Promise(() => {}) });
    const controller = new AbortController();
    const { signal } = controller;
    const calls = [
      api(URL_A, { signal }),
      api(URL_A, { signal, method: 'PUT', body: new ReadableStream(), duplex: 'half' }),
    ];
    controller.abort('enough');
    expect(await Promise.all(calls.map((call) => call.catch((error) => error)))).toEqual(['enough', 'enough']);
  });

  it('adds one listener to a shared signal and takes it off', async () => {
    const { clock, api } = setUp({ latency: 1 });
    const { signal } = new AbortController();
    const calls = Promise.all(Array.from({ length: 20 }, () => api(URL_A, { signal })));
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    await clock.run(calls);
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });

  it('follows fake timers', async () => {
    const api = simulateApi({ limits: [perSecond(1)], latency: 10 });
    jest.useFakeTimers({ now: 5000 });
    const calls = [];
    for (const gap of [999, 1, 20]) {
      calls.push(api(URL_A));
      await jest.advanceTimersByTimeAsync(gap);
    }
    const responses = await Promise.all(calls);
    expect(responses.map(({ status }) => status)).toEqual([200, 429, 200]);
    expect(responses[2].headers.get('date')).toBe('Thu, 01 Jan 1970 00:00:06 GMT');
  });
});

describe('answers', () => {
  it('echoes a string, a URL and a Request', async () => {
    for (const input of [URL_A, new URL(URL_A), new Request(URL_A)]) {
      const response = await simulateApi()(input);
      expect([response.url, await response.json()]).toEqual([URL_A, { method: 'GET', path: '/one' }]);
    }
  });

  it('hands respond the body, as text and unread', async () => {
    const api = simulateApi({ respond: async (request, body) => [body, await request.json()] });
    const response = await api(new Request(URL_A, { method: 'POST', body: '7' }));
    expect(await response.json()).toEqual(['7', 7]);
  });

  it('keeps the status and headers of a Response, and adds its own', async () => {
    const respond = () => new Response('down', { status: 503, headers: { RateLimit: 'mine' } });
    const [response] = await sendAt([0], { limits: [perSecond(1)], respond });
    expect([response.status, await response.text(), response.headers.get('ratelimit')]).toEqual([503, 'down', 'mine']);
    expect(response.headers.has('ratelimit-policy')).toBe(true);
  });

  it('sends no body for undefined or to HEAD', async () => {
    expect((await simulateApi({ respond: () => {} })(URL_A)).status).toBe(204);
    expect((await simulateApi()(URL_A, { method: 'HEAD' })).body).toBeNull();
  });

  it.each([
    [{ respond: () => Promise.reject(new TypeError('fetch failed')) }, 'fetch failed'],
    [{ limits: [perSecond(1, { cost: () => NaN })] }, 'NaN'],
    [{ limits: [perSecond(1, { key: async () => 'a' })] }, "limit's key"],
  ])('rejects when a hook fails (%#)', async (options, message) => {
    const { api, arrivals } = setUp(options);
    await expect(api(URL_A)).rejects.toThrow(message);
    expect(arrivals).toMatchObject([{ status: 0, error: { message: expect.stringContaining(message) } }]);
  });
});

it.each([
  [{ limit: [] }, '"limit"'],
  [{ limits: perSecond(1) }, 'options.limits must be an array'],
  [{ limits: [perSecond(0)] }, 'options.limits[0].count'],
  [{ limits: [{ count: 1 }] }, 'windowMs'],
  [{ limits: [perSecond(1, { kind: 'leaky' })] }, '"leaky"'],
  [{ limits: [perSecond(1, { burst: 2 })] }, '"bucket"'],
  [{ limits: [perSecond(1, { name: 'a\nb' })] }, 'ASCII'],
  [{ headers: 'toString' }, 'one of standard'],
  [{ latency: [60, 10] }, 'at least 60'],
  [{ latency: Infinity }, 'Infinity'],
  [{ scheduler: null }, 'scheduler.now'],
])('refuses %j', (options, message) => {
  expect(() => simulateApi(options)).toThrow(message);
});

test('it takes workMs to answer, refuses beyond maxInFlight without charge, and refuses in any form', async () => {
  const refuse = () => ({ errors: ['busy'] });
  const { api, clock } = setUp({ limits: [perSecond(5)], workMs: 3000, maxInFlight: 2, refuse });
  const ask = () =>
    api(URL_A).then(async (it) => [clock.now(), it.status, it.headers.get('ratelimit'), 'errors' in (await it.json())]);
  expect(await clock.run(Promise.all([ask(), ask(), ask()]))).toEqual([
    [3000, 200, '"5-in-1s";r=4;t=1', false],
    [3000, 200, '"5-in-1s";r=3;t=1', false],
    [0, 200, '"5-in-1s";r=3;t=1', true],
  ]);
  expect([api.served, api.refused]).toEqual([2, 1]);
});

describe('a bad spell', () => {
  const during = (spell) => ({ badSpells: [{ fromMs: 1000, forMs: 5000, ...spell }] });

  test.each([
    [{ kind: 'refusals' }, 429, null],
    [{ kind: 'refusals', retryAfterMs: 1500 }, 429, '2'],
    [{ kind: 'refusals', retryAfterMs: 'exact' }, 429, '5'],
    [{ kind: 'failures' }, 503, null],
    [{ kind: 'failures', status: 500 }, 500, null],
  ])('of %j turns requests away for its time, and spends no quota', async (spell, status, wait) => {
    const limits = [{ count: 2, windowMs: 60_000 }];
    const responses = await sendAt([999, 1000, 5999, 6000], { limits, ...during(spell) }, 77_000);
    expect(responses.map((it) => it.status)).toEqual([200, status, status, 200]);
    expect(responses[1].headers.get('retry-after')).toBe(wait);
  });

  test('of resets fails as fetch does', async () => {
    const { api, arrivals } = setUp(during({ kind: 'resets', fromMs: 0 }));
    await expect(api(URL_A)).rejects.toMatchObject({ name: 'TypeError', cause: { code: 'ECONNRESET' } });
    expect([arrivals[0].status, api.served]).toEqual([0, 0]);
  });

  test('of slowness delays the arrival', async () => {
    const { api, arrivals, clock } = setUp(during({ kind: 'slowness', fromMs: 0, delayMs: 8000 }));
    for (let call = 0; call < 2; call++) await clock.run(api(URL_A));
    expect(arrivals.map(({ at }) => at)).toEqual([8000, 8000]);
  });

  test('meets a share of the requests', async () => {
    const { api } = setUp({ badSpells: [{ kind: 'refusals', forMs: Infinity, share: 0.1 }] });
    await Promise.all(Array.from({ length: 1000 }, () => api(URL_A)));
    expect(Math.abs(api.refused - 100)).toBeLessThan(30);
  });

  test.each([
    [{ kind: 'storm' }, 'one of refusals'],
    [{ kind: 'resets', forMs: undefined }, 'badSpells[0].forMs'],
    [{ kind: 'resets', share: 10 }, 'from 0 to 1'],
    [{ kind: 'failures', status: 200 }, 'badSpells[0].status'],
  ])('of %j is refused', (spell, message) => {
    expect(() => simulateApi(during(spell))).toThrow(message);
  });
});
