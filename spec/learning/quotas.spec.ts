import { Limit, ThrottledHttpHandler } from '../../src';
import { VirtualClock, simulateApi } from '../../src/testing';
import { quota, refusal, scripted, simulated } from './rig';

const STYLES = ['standard', 'x-ratelimit', 'riot'] as const;

describe.each(STYLES)('with %s headers', (headers) => {
  const limits = [{ count: 20, windowMs: 10_000, kind: 'fixed' as const }];

  test('what another client spent before is allowed for', async () => {
    const { many, finish, sim, times } = simulated({ limits, headers });
    await finish(Array.from({ length: 15 }, () => sim('http://api.test/other')));
    expect(await finish(many(50))).toBe(0);
    expect(times().filter((at) => at < 5000)).toHaveLength(5);
  });

  test('so is what it spends in every window', async () => {
    const { many, finish, sim, clock, api } = simulated({ limits, headers });
    for (let round = 0; round < 4; round++) {
      await finish(Array.from({ length: 8 }, () => sim('http://api.test/other')));
      await finish(many(1));
      const calls = many(20);
      await clock.advance(5000);
      expect(api.clear()).toBe(9);
      await finish(calls);
      await clock.advance(7000);
    }
    expect(sim.refused).toBe(0);
  });

  test('a burst after an idle time does not count on more than the limit', async () => {
    const { many, finish, clock } = simulated({ limits, headers });
    for (const idleMs of [3000, 9900, 15_000, 3_600_000]) {
      await finish(many(3));
      await clock.advance(idleMs);
      expect(await finish(many(45))).toBe(0);
    }
  });

  test('requests that are cancelled in flight still count', async () => {
    const { many, finish, clock, sim } = simulated({ limits, headers, latency: 50 });
    const calls = many(40);
    clock.schedule(() => calls.slice(3, 5).forEach((call) => call.cancel()), 290);
    await finish(calls);
    expect([sim.served, sim.refused]).toEqual([40, 0]);
  });

  test('the forecast is near the truth', async () => {
    const { many, finish, clock, api, times } = simulated({ limits, headers });
    const calls = many(110);
    await clock.advance(1000);
    const { etaMs } = api.stats();
    await finish(calls);
    expect(Math.abs(etaMs / (times().at(-1) - 1000) - 1)).toBeLessThan(0.1);
  });

  test('the limit is announced once, shown in the stats, and its thresholds are reported', async () => {
    const { many, finish, api, watch } = simulated({ limits, headers });
    const [learned, alerts] = [watch('learned'), watch('quota')];
    await finish(many(19));
    expect(learned).toMatchObject([{ limits: [{ capacity: 20, learned: true }] }]);
    expect(api.stats().limits).toMatchObject([{ capacity: 20, used: 19, learned: true, scope: 'http://api.test' }]);
    expect(alerts.map(({ threshold }) => threshold)).toEqual([0.8, 0.95]);
  });
});

test('a late response with more left does not overrule a lower one', async () => {
  const answers = [
    { headers: quota(3, 2, 10) },
    { headers: quota(3, 1, 10), afterMs: 500 },
    { headers: quota(3, 0, 10) },
  ];
  const { many, finish, times } = scripted((index) => answers[index]);
  await finish(many(4));
  expect(times()).toEqual([0, 100, 100, 10_100]);
});

test('an error without headers is taken to have been counted', async () => {
  const { many, finish, times } = scripted((index) => (index === 0 ? { headers: quota(4, 3, 10) } : { status: 500 }));
  await finish(many(5));
  expect(times()).toEqual([0, 100, 100, 100, 10_100]);
});

test('a limit that is lowered is followed and announced', async () => {
  const { many, finish, times, watch } = scripted((index) => ({ headers: index ? quota(2, 0, 7) : quota(50, 49, 7) }));
  const learned = watch('learned');
  await finish(many(2));
  await finish(many(1));
  expect(times()).toEqual([0, 100, 7200]);
  expect(learned).toHaveLength(2);
});

test('a server that rounds its resets down draws one refusal, not one a window', async () => {
  let [end, used] = [0, 0];
  const { many, finish, elapsed } = scripted(() => {
    if (elapsed() >= end) [end, used] = [elapsed() + 5500, 0];
    const headers = quota(4, Math.max(0, 4 - ++used), Math.floor((end - elapsed()) / 1000));
    return { status: used > 4 ? 429 : 200, headers };
  });
  expect(await finish(many(40))).toBe(1);
});

test('a quota that tells its reset only in a refusal draws one, not one a window', async () => {
  let [end, used] = [0, 0];
  const { many, finish, elapsed } = scripted(() => {
    if (elapsed() >= end) [end, used] = [elapsed() + 60_000, 0];
    const headers = { 'x-ratelimit-limit': 10, 'x-ratelimit-remaining': Math.max(0, 10 - ++used) };
    return used > 10 ? refusal(Math.ceil((end - elapsed()) / 1000), headers) : { headers };
  });
  expect(await finish(many(61))).toBe(1);
  expect(elapsed()).toBeLessThan(5 * 62_000);
});

test('a server that names a new quota each time fills no memory', async () => {
  const { many, finish, api } = scripted((index) => ({ headers: { ratelimit: `"q${index}";r=900;t=900` } }));
  await finish(many(300));
  expect(api.stats().limits.length).toBeLessThanOrEqual(64);
});

describe('an epoch reset on a window of one second', () => {
  const server = (windowMs) => ({ limits: [{ count: 20, windowMs, kind: 'fixed' }], headers: 'x-ratelimit' }) as const;

  test('does not halve the pace', async () => {
    const { many, finish, elapsed } = simulated(server(1000));
    expect(await finish(many(300))).toBe(0);
    expect(14_000 / elapsed()).toBeGreaterThan(0.7);
  });

  test('is not assumed of a window that only looks like one', async () => {
    const { many, finish, elapsed } = simulated({
      ...server(0),
      limits: [{ count: 20, windowMs: 2000, kind: 'aligned' }],
    });
    expect(await finish(many(300))).toBe(0);
    expect(28_000 / elapsed()).toBeGreaterThan(0.95);
  });
});

describe('costs', () => {
  test('a quota of tokens holds the call that does not fit', async () => {
    const headers = { 'x-ratelimit-limit-tokens': 1000, 'x-ratelimit-remaining-tokens': 500 };
    const { many, finish, times } = scripted(() => ({ headers: { ...headers, 'x-ratelimit-reset-tokens': '6s' } }));
    await finish(many(1));
    await finish(many(1, '/', { cost: { tokens: 400 } }), many(1, '/', { cost: { tokens: 600 } }));
    expect(times()).toEqual([0, 100, 6200]);
  });

  test.each([
    [100, [0, 100]],
    [900, [0, 60_100]],
  ])('actualCost puts %d tokens in place of an estimate of 600', async (tokens, expected) => {
    const actualCost = ({ body }) => ({ tokens: body.tokens });
    const limit = new Limit(1000, 60_000).of('tokens');
    const { many, finish, times } = scripted(() => ({ body: { tokens } }), { actualCost }, limit);
    await finish(many(2, '/', { cost: { tokens: 600 } }));
    expect(times()).toEqual(expected);
  });

  test.each([
    ['gives back a 5xx', ({ status }) => (status >= 500 ? 0 : undefined), [0, 100, 1200]],
    ['changes nothing if it throws', ({ body }) => body.usage.tokens, [0, 1100, 2200]],
    ['changes nothing if it gives nonsense', () => NaN, [0, 1100, 2200]],
  ])('actualCost %s', async (_, actualCost, expected) => {
    const { many, finish, times } = scripted((i) => i === 0 && { status: 500 }, { actualCost }, new Limit(1, 1000));
    expect(await finish(many(3))).toBe(1);
    expect(times()).toEqual(expected);
  });
});

describe('custom readers', () => {
  test('add a quota', async () => {
    const signals = [({ headers }) => ({ quotas: [{ remaining: Number(headers.get('x-fuel')), resetMs: 4000 }] })];
    const { many, finish, times } = scripted((index) => ({ headers: { 'x-fuel': index ? 0 : 1 } }), { signals });
    await finish(many(3));
    expect(times()).toEqual([0, 100, 4200]);
  });

  test.each([400, 200])('can call a %d a refusal, which is then retried', async (status) => {
    const signals = [({ headers }) => (headers.has('x-busy') ? { refused: true, retryAfterMs: 3000 } : undefined)];
    const first = { status, headers: { 'x-busy': 1 } };
    const { api, finish, times } = scripted((index) => index === 0 && first, { signals, retry: true });
    expect(await finish(api.post('/'))).toBe(0);
    expect(times()).toEqual([0, 3100]);
  });

  test('can ask for a wait after a success, which is not sent again', async () => {
    const signals = [({ headers }) => ({ retryAfterMs: Number(headers.get('x-rest')) })];
    const { many, finish, times } = scripted((i) => i === 0 && { headers: { 'x-rest': 700 } }, {
      signals,
      retry: true,
    });
    await finish(many(4));
    expect(times()).toEqual([0, 800, 800, 800]);
  });

  test('fail no request when they throw', async () => {
    const { many, finish } = scripted(() => undefined, { signals: [({ body }) => body['missing']] });
    expect(await finish(many(3))).toBe(0);
  });
});

describe('a configured window of the same size as the quota', () => {
  const server = [
    { count: 10, windowMs: 1000 },
    { count: 30, windowMs: 5000 },
  ];
  const same = server.map(({ count, windowMs }) => new Limit(count, windowMs));

  test.each(STYLES)('is as fast with %s headers as without any', async (style) => {
    const took = async (headers) => {
      const { many, finish, elapsed } = simulated({ limits: server, headers }, {}, ...same);
      expect(await finish(many(100))).toBe(0);
      return elapsed();
    };
    expect(await took(style)).toBeCloseTo(await took('none'), -1.5);
  });

  test('still allows for what another client has spent', async () => {
    const { many, finish, sim } = simulated({ limits: server.slice(1) }, {}, same[1]);
    await finish(Array.from({ length: 20 }, () => sim('http://api.test/other')));
    await finish(many(1));
    expect(await finish(many(50))).toBe(0);
  });

  test('is not trusted if it is too short, or has been removed', async () => {
    const short = simulated({ limits: [{ count: 10, windowMs: 5000 }], headers: 'x-ratelimit' }, {}, same[0]);
    expect(await short.finish(short.many(40))).toBe(0);

    const removed = simulated({ limits: server.slice(0, 1) }, {}, same[0]);
    await removed.finish(removed.many(1));
    removed.api.setLimits();
    expect(await removed.finish(removed.many(40))).toBe(0);
  });
});

test('a quota that agrees with a given limit does not lengthen etaMs', async () => {
  const clock = new VirtualClock();
  const fetch = simulateApi({
    limits: [
      { count: 10, windowMs: 1000 },
      { count: 30, windowMs: 5000 },
    ],
    latency: 50,
    scheduler: clock,
  });
  const api = new ThrottledHttpHandler({ fetch, scheduler: clock }, ...Limit.parse('10/s, 30 per 5 s'));
  for (let id = 0; id < 50; id++) api.get(`https://api.example.com/items/${id}`);
  await clock.advance(5250);
  expect(api.stats().queued).toBe(10);
  expect(api.stats().etaMs).toBeLessThan(1200);
  api.close();
});
