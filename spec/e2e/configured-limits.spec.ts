import { CircuitOpenError, Limit } from '../../src';
import { closeServers } from '../support/server';
import { Count, DAY, HOUR, MINUTE, SECOND, admit, epochHeaders, provider, seconds, times } from './provider';

jest.setTimeout(180_000);
afterEach(closeServers);

const retryAfter = (waitMs: number) => (waitMs ? { status: 429, headers: { 'Retry-After': seconds(waitMs) } } : {});

describe('TopTickets', () => {
  function topTickets() {
    const count = new Count(200, MINUTE, 'sliding');
    return provider(({ url }, now) => ({ status: Number(url.slice(1)), ...retryAfter(admit([count], now)) }));
  }

  test('failed requests count, and none is refused', async () => {
    const { client, finish, refusals, elapsed } = await topTickets();
    const api = client({}, ...Limit.parse('200/min'));
    expect(await finish(times(300, (index) => api.get(index % 3 ? '/200' : '/404')))).toHaveLength(100);
    expect(refusals()).toBe(0);
    expect(elapsed()).toBeLessThan(61 * SECOND);
  });

  test('with no limit given, Retry-After is enough to lose no call', async () => {
    const { client, finish, log } = await topTickets();
    const api = client({ retry: true });
    expect(await finish(times(700, () => api.get('/200')))).toEqual([]);
    expect(log.filter(({ status }) => status === 429).length).toBeLessThanOrEqual(0.1 * 700);
    expect(log.at(-1).at).toBeLessThan(3.1 * MINUTE);
  });

  test('five failures open the circuit for a minute', async () => {
    const { client, finish, log, clock } = await topTickets();
    const api = client({ circuitBreaker: { failures: 5, cooldown: MINUTE } }, new Limit(200, MINUTE));
    await finish(times(5, () => api.get('/500')));
    expect(await finish(api.get('/200'))).toEqual([expect.any(CircuitOpenError)]);
    await clock.advance(MINUTE);
    expect(await finish(api.get('/200'))).toEqual([]);
    expect(log).toHaveLength(6);
  });
});

test('SheetsToJson: calendar limits, and a 5xx is not charged', async () => {
  // A period is the start of an ISO date.
  const sizes = { 16: 20, 13: 50, 10: 333, 7: 10_000 };
  const used = {};
  let requests = 0;
  const { client, finish, refusals, log } = await provider((_, now) => {
    const periods = Object.keys(sizes).map((length) => new Date(now).toISOString().slice(0, +length));
    if (periods.some((period) => used[period] >= sizes[period.length])) return { status: 429 };
    if (++requests % 10 === 0) return { status: 500 };
    for (const period of periods) used[period] = (used[period] ?? 0) + 1;
    return {};
  }, '2026-01-31T15:59:59.950Z');
  const api = client(
    { actualCost: ({ status }) => (status >= 500 || status === 429 ? 0 : undefined) },
    Limit.calendar(20, 'minute'),
    Limit.calendar(50, 'hour'),
    Limit.calendar(333, 'day'),
    Limit.calendar(10_000, 'month'),
  );
  expect(await finish(times(400, () => api.get('/rows')))).toHaveLength(40);
  expect(refusals()).toBe(0);
  expect([used['2026-01-31T17'], used['2026-01-31'], used['2026-02']]).toEqual([50, 333, 27]);
  expect(log.at(-1).at).toBeLessThan(8 * HOUR + 2 * MINUTE);
  expect(api.stats().limits.find(({ capacity }) => capacity === 10_000).used).toBe(27);
});

describe('Lupitor', () => {
  function lupitor() {
    const [hour, health] = [new Count(1000, HOUR, 'sliding'), new Count(60, MINUTE, 'sliding')];
    return provider(({ url }, now) => {
      const waitMs = admit([url === '/health' ? health : hour], now);
      return waitMs ? { status: 429, body: { remaining: 0, reset: new Date(now + waitMs).toISOString() } } : {};
    });
  }
  const routes = { '/health': { limits: [new Limit(60, MINUTE)], exempt: true } };

  test('the health route has its own limit, and answers while the hour is spent', async () => {
    const { client, finish, log } = await lupitor();
    const api = client({ routes }, new Limit(1000, HOUR));
    const calls = [times(1010, () => api.get('/leads')), times(70, () => api.get('/health'))];
    expect(await finish(...calls)).toEqual([]);
    expect(log.findLast(({ url }) => url === '/health').at).toBeLessThan(61 * SECOND);
    expect(log.at(-1).at).toBeLessThan(HOUR + SECOND);
  });

  test('the reset in the body of a refusal is waited for', async () => {
    const { client, finish, refusals, elapsed } = await lupitor();
    const api = client({ retry: true });
    expect(await finish(times(61, () => api.get('/health')))).toEqual([]);
    expect(refusals()).toBe(1);
    expect(elapsed()).toBeLessThan(61.2 * SECOND);
  });
});

describe('SERP APIs', () => {
  test('limits per second, per day, in credits and per engine hold, and priority goes first', async () => {
    const all = [new Count(10, SECOND, 'sliding'), new Count(50, DAY)];
    const [credits, news] = [new Count(100, DAY), new Count(2, SECOND, 'sliding')];
    const { client, finish, log } = await provider(({ url }, now) => {
      const cost = url === '/news' ? 5 : 1;
      if (credits.waitMs(now, cost) || admit(cost > 1 ? [...all, news] : all, now)) return { status: 429 };
      credits.charge(cost);
      return {};
    });
    const limits = [new Limit(10, SECOND), new Limit(50, DAY), new Limit(100, DAY).of('credits')];
    const api = client({ scopes: { news: [new Limit(2, SECOND)] } }, ...limits);
    const calls = [
      times(25, () => api.get('/news', { scope: 'news', cost: { credits: 5 } })),
      times(60, () => api.get('/web', { cost: { credits: 1 } })),
      api.get('/urgent', { priority: 1, cost: { credits: 1 } }),
    ];
    expect(await finish(...calls)).toEqual([]);
    expect(log.find(({ url }) => url === '/urgent').at).toBeLessThan(1300);
    expect(log.at(-1).at).toBeLessThan(DAY + MINUTE);
  });

  test('the rate adapts to a server that gives no hint', async () => {
    const count = new Count(10, SECOND, 'sliding');
    const { client, finish, refusals, elapsed } = await provider((_, now) =>
      admit([count], now) ? { status: 429 } : {},
    );
    const api = client({ adaptive: true, retry: true });
    expect(await finish(times(200, () => api.get('/web')))).toEqual([]);
    expect(refusals()).toBeLessThan(32);
    expect(elapsed()).toBeLessThan(45 * SECOND);
  });
});

describe('Blockline', () => {
  const endpoints = ['transaction', 'wallet', 'block', 'token', 'slot', 'program'];
  function blockline() {
    const overall = new Count(30, MINUTE);
    const own = Object.fromEntries(endpoints.map((name) => [name, new Count(6, MINUTE)]));
    return provider(({ url }, now) => {
      const waitMs = url === '/health' ? 0 : admit([overall, own[url.split('/')[1]]], now);
      return waitMs ? { status: 429, body: { error: 'Too many', retry_after_seconds: seconds(waitMs) } } : {};
    });
  }
  const routes = Object.fromEntries(endpoints.map((name) => [`GET /${name}/:id`, [new Limit(6, MINUTE)]]));

  test('each endpoint and all together keep their limits, and one route has none', async () => {
    const { client, finish, log, elapsed } = await blockline();
    const api = client({ routes: { ...routes, '/health': { exempt: true } } }, new Limit(30, MINUTE));
    const calls = endpoints.map((name) => times(10, (id) => api.get(`/${name}/${id}`)));
    expect(
      await finish(
        ...calls,
        times(50, () => api.get('/health')),
      ),
    ).toEqual([]);
    expect(log.filter(({ at }) => at < SECOND)).toHaveLength(30 + 50);
    expect(elapsed()).toBeLessThan(2 * MINUTE + SECOND);
  });

  test('the wait in the body holds that endpoint alone', async () => {
    const { client, finish, log, refusals } = await blockline();
    const [other, api] = [client(), client({ routes, retry: true }, new Limit(30, MINUTE))];
    await finish(times(6, (id) => other.get(`/wallet/${id}`)));
    const refused = api.get('/wallet/7');
    await finish(api.get('/block/1'));
    expect(await finish(refused, api.get('/block/2'))).toEqual([]);
    expect(refusals()).toBe(1);
    expect(log.at(-2).at).toBeLessThan(SECOND);
    expect(log.at(-1).at).toBeLessThan(62 * SECOND);
  });
});

describe('SmartLead', () => {
  function smartLead() {
    const counts = [new Count(10, SECOND), new Count(60, MINUTE), new Count(1000, HOUR)];
    return provider(({ url }, now) => ({
      status: !url.endsWith('api_key=secret') ? 401 : admit(counts, now) ? 429 : 200,
    }));
  }
  const auth = { apiKey: 'secret', query: 'api_key' };
  const limits = Limit.parse('10/s, 60/min, 1,000/h');

  test('80% of each limit is used', async () => {
    const { client, finish, log } = await smartLead();
    const api = client({ auth }, ...limits.map((limit) => limit.scaled(0.8)));
    expect(await finish(times(810, () => api.get('/leads')))).toEqual([]);
    expect([SECOND, MINUTE, HOUR].map((ms) => log.filter(({ at }) => at < ms).length)).toEqual([8, 48, 800]);
  });

  test('a refusal without Retry-After is backed off from', async () => {
    const { client, finish, refusals } = await smartLead();
    const [other, api] = [client({ auth }, ...limits), client({ auth, retry: true }, ...limits)];
    await finish(times(10, () => other.get('/leads')));
    expect(await finish(api.post('/leads', { json: {} }))).toEqual([]);
    expect([1, 2]).toContain(refusals());
  });
});

describe('ChemAudit', () => {
  function chemAudit(violations = 0) {
    const counts = {
      batch: new Count(10, MINUTE),
      integrations: new Count(30, MINUTE),
      validate: new Count(60, MINUTE),
    };
    return provider(({ url }, now) => {
      if (violations >= 100) return { status: 403, body: { detail: 'Banned. Try again in 3600 seconds.' } };
      const count = counts[url.split('/')[1]];
      const waitMs = admit([count], now);
      if (waitMs) violations++;
      return { status: waitMs ? 429 : 200, headers: epochHeaders(count, now) };
    });
  }
  const routes = {
    'POST /batch': [new Limit(10, MINUTE)],
    'POST /integrations/*': [new Limit(30, MINUTE)],
    'POST /validate': [new Limit(60, MINUTE)],
  };

  test.each([
    ['given', routes],
    ['learned', Object.fromEntries(Object.keys(routes).map((route) => [route, []]))],
  ])('each route runs at its own limit, %s', async (_, table) => {
    const { client, finish, elapsed } = await chemAudit();
    const api = client({ routes: table });
    const calls = [
      times(20, () => api.post('/batch')),
      times(60, (index) => api.post(`/integrations/${index % 2 ? 'pubchem' : 'chembl'}/lookup`)),
      times(120, () => api.post('/validate')),
    ];
    expect(await finish(...calls)).toEqual([]);
    expect(elapsed()).toBeLessThan(62 * SECOND);
  });

  test('a ban is not retried', async () => {
    const { client, finish, log } = await chemAudit(100);
    const [error] = await finish(client({ routes, retry: true }).post('/batch'));
    expect(error).toMatchObject({ name: 'RateLimitError', status: 403, retryAfterMs: 3_600_000 });
    expect(log).toHaveLength(1);
  });
});

test('VBAPI: a bucket without headers gets its burst, then its rate', async () => {
  const count = new Count(50, SECOND, 'bucket', 25);
  const { client, finish, log, elapsed } = await provider((_, now) => (admit([count], now) ? { status: 429 } : {}));
  const api = client({}, Limit.bucket(25, SECOND, 50));
  expect(await finish(times(200, () => api.get('/claims')))).toEqual([]);
  expect(log[49].at).toBeLessThanOrEqual(60);
  expect(elapsed()).toBeLessThan(6.5 * SECOND);
});
