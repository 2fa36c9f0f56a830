import fc from 'fast-check';
import { Throttle, ThrottledHttpHandler, pool } from '../../../src';
import { VirtualClock } from '../../../src/testing';
import { BASE, answer, failure, never, scripted } from '../scripted';

const network = (code: string) => new TypeError('fetch failed', { cause: Object.assign(new Error(code), { code }) });
const brokenBody = () => new Response(new ReadableStream({ start: (it) => it.error(network('ECONNRESET')) }));

/** What can become of one attempt, and whether the server applies a write that meets it. */
const FATES = {
  served: [true, () => Response.json({})],
  refusedConnection: [false, () => Promise.reject(network('ECONNREFUSED'))],
  tooMany: [false, () => answer(429, { 'retry-after': '1' })],
  expiredToken: [false, () => answer(401)],
  seeOther: [true, () => answer(303, { location: '/receipt' })],
  moved: [false, () => answer(307, { location: '/payments' })],
  reset: [true, () => Promise.reject(network('ECONNRESET'))],
  timeout: [true, never],
  brokenBody: [true, brokenBody],
  badGateway: [true, () => answer(502)],
} as const;

/** Ways to make one write. `handler` makes a handler whose server honours idempotency keys by itself. */
const SENDERS = {
  'on a handler': (handler) => handler().post('/payments'),
  'under a Throttle': (handler, scheduler) => {
    const api = handler();
    return new Throttle({ retry: true, scheduler }).submit(() => api.post('/payments'));
  },
  'under a Throttle, by an SDK': (handler, scheduler) => {
    const { fetch } = handler();
    return new Throttle({ retry: true, scheduler }).submit(async () => {
      const { ok, status, headers } = await fetch('/payments', { method: 'POST' });
      if (!ok) throw Object.assign(new Error('Failed'), { status, headers });
    });
  },
  'in a pool': (handler) => pool([handler(), handler()]).submit((api) => api.post('/payments')),
  "by a pool's fetch": (handler) => pool([handler(), handler()]).fetch(`${BASE}/payments`, { method: 'POST' }),
  'in a pool of Throttles': (handler, scheduler) => {
    const members = [0, 1].map(() => new Throttle({ retry: true, scheduler }));
    const apis = [handler(), handler()];
    return pool(members).submit((member, index) => member.submit(() => apis[index].post('/payments')));
  },
  "by a handler that is another's transport": (handler, scheduler) =>
    new ThrottledHttpHandler({ baseUrl: BASE, scheduler, fetch: handler({ idempotencyKey: false }).fetch }).post(
      '/payments',
    ),
};

test.each(Object.entries(SENDERS))(
  'whatever each attempt meets, a write is applied at most once %s',
  async (_, send) => {
    const options = fc.record({ idempotencyKey: fc.boolean(), retry: fc.constantFrom(true, { attempts: 2 }) });
    const fates = fc.array(fc.constantFrom(...Object.keys(FATES)), { minLength: 8, maxLength: 8 });
    let served = 0;
    const property = fc.asyncProperty(options, fates, async (options, fates) => {
      const scheduler = new VirtualClock();
      let [attempts, applied] = [0, 0];
      const handler = (own = {}) => {
        const keys = new Set();
        const fetch = async (_url, { method, headers }) => {
          const [applies, respond] = FATES[fates[attempts++] ?? 'served'];
          const key = headers['idempotency-key'] ?? attempts;
          if (applies && method === 'POST' && !keys.has(key)) applied += Number(Boolean(keys.add(key)));
          return respond();
        };
        const auth = { login: () => 'made-up-token' };
        return new ThrottledHttpHandler({ baseUrl: BASE, scheduler, fetch, auth, timeout: 5000, ...options, ...own });
      };
      const [{ status }] = await scheduler.run(Promise.allSettled([send(handler, scheduler)]));
      expect(applied).toBeLessThanOrEqual(1);
      if (status === 'fulfilled' && attempts > 1) served++;
    });
    await fc.assert(property, { seed: 9, numRuns: 250, endOnFailure: true });
    expect(served).toBeGreaterThan(20);
  },
);

test("a timeout keeps the earlier attempt's error as its cause, and is not judged by it", async () => {
  const { api, clock, sent } = scripted((_, index) => (index ? never() : Promise.reject(network('ECONNREFUSED'))));
  const error = await clock.run(failure(api.post('/payments')));
  expect([error.name, error.cause.cause.code, sent.length]).toEqual(['TimeoutError', 'ECONNREFUSED', 2]);
});

test('a Throttle repeats a write that was only ever refused, and a read that was refused behind a redirect', async () => {
  const { api, clock, sent } = scripted((_, index) => [429, 200, answer(302, { location: '/b' }), 429][index] ?? 200, {
    retry: false,
  });
  const throttle = new Throttle({ retry: true, scheduler: clock });
  await clock.run(throttle.submit(() => api.post('/payments')));
  await clock.run(throttle.submit(() => api.get('/a')));
  expect(sent.map(({ path }) => path)).toEqual(['/payments', '/payments', '/a', '/b', '/a']);
});

test('a task whose drain() reports a refusal is not repeated, since its other calls were served', async () => {
  const { api, clock, sent } = scripted((_, index) => (index ? 429 : 200), { retry: false });
  const task = () => {
    for (const row of [1, 2]) api.post(`/rows/${row}`);
    return api.drain();
  };
  await clock.run(failure(new Throttle({ retry: true, scheduler: clock }).submit(task)));
  expect(sent).toHaveLength(2);
});
