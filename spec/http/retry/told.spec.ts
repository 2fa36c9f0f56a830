import { RateLimitError, Throttle } from '../../../src';
import { quota, scripted, simulated } from '../../learning/rig';
import { failure } from '../scripted';

const METHODS = ['post', 'fetch'];
const send = (api, method: string, options = {}) =>
  method === 'post' ? api.post('/a', options) : api.fetch('/a', { method: 'POST', ...options });
const unanswered = (cause: object) =>
  new TypeError('fetch failed', { cause: Object.assign(new Error('Failed'), cause) });

describe.each(METHODS)('a POST by api.%s', (method) => {
  test.each([
    ['a 409 that the server says to retry', { status: 409, headers: { 'x-should-retry': 'true' } }, 2],
    ['a 503 that it says to retry', { status: 503, headers: { 'x-should-retry': 'true', 'retry-after': 1 } }, 2],
    ['a 200 that is only an error', { body: { error: { code: 'ratelimited' } } }, 2],
    ['a refused connection', { error: unanswered({ code: 'ECONNREFUSED' }) }, 2],
    ['a name that is not resolved', { error: unanswered({ code: 'EAI_AGAIN' }) }, 2],
    ['no route to any address', { error: unanswered({ errors: [{ code: 'ENETUNREACH', syscall: 'connect' }] }) }, 2],
    ['a connection that breaks', { error: unanswered({ code: 'ECONNRESET', syscall: 'read' }) }, 1],
    ['a 500', { status: 500 }, 1],
  ])('after %s', async (_, first, sends) => {
    const { api, finish, sent } = scripted((index) => index === 0 && first, { retry: true });
    await finish(send(api, method));
    expect(sent).toHaveLength(sends);
  });

  test('that no wait can help is sent once, counted and reported', async () => {
    const { api, finish, watch } = scripted(() => ({ status: 429, body: { code: 'insufficient_quota' } }), {
      retry: true,
    });
    const events = watch('refused');
    await finish(send(api, method));
    expect([api.stats().totals, events]).toMatchObject([{ started: 1, refused: 1 }, [{ status: 429 }]]);
  });
});

test('a failure that the server says to retry waits for as long as it says', async () => {
  const first = { status: 500, headers: { 'x-should-retry': 'true', 'retry-after': 20 } };
  const { api, finish, times } = scripted((index) => index === 0 && first, { retry: true });
  await finish(api.post('/a'));
  expect(times()).toEqual([0, 20_100]);
});

test.each([
  [100, 1],
  [10, 2],
])('a call that costs more than a quota with %i of 100 left is sent %i times', async (left, sends) => {
  const first = { status: 429, headers: quota(100, left, 1) };
  const { api, finish, sent } = scripted((index) => index === 0 && first, { retry: true });
  await finish(api.post('/a', { cost: 150 }));
  expect(sent).toHaveLength(sends);
});

test('a 403 that names a long ban in a sentence holds others for two minutes', async () => {
  const first = { status: 403, body: { detail: 'Banned. Try again in 3600 seconds.' } };
  const { api, clock, times } = scripted((index) => index === 0 && first, { retry: true });
  const error = await clock.run(failure(api.get('/a')));
  await clock.run(api.get('/a'));
  expect([error instanceof RateLimitError, error.retryAfterMs, times()]).toEqual([true, 3_600_000, [0, 120_100]]);
});

test.each([
  ['says to retry', Object.assign(new Error('Failed'), { status: 500, headers: { 'x-should-retry': 'true' } }), 2],
  ['says that no connection was made, which may be that of a redirect', unanswered({ code: 'ECONNREFUSED' }), 1],
  ['is any other', Object.assign(new Error('Failed'), { status: 500 }), 1],
])('a task whose error %s', async (_, error, tries) => {
  const throttle = new Throttle({ retry: { baseDelay: 0 } });
  const task = jest.fn().mockRejectedValueOnce(error);
  await Promise.allSettled([throttle.submit(task)]);
  expect(task).toHaveBeenCalledTimes(tries);
});

describe('nothing is refused by', () => {
  const withHeaders = (headers) => () => Response.json({}, { headers });

  test('a cap in flight that the IETF fields tell', async () => {
    const respond = withHeaders({ 'ratelimit-policy': '"c";q=4;qu="concurrent-requests"' });
    const { many, finish, elapsed } = simulated({ maxInFlight: 4, workMs: 1000, headers: 'none', respond });
    expect([await finish(many(100)), elapsed() < 30_000]).toEqual([0, true]);
  });

  test('a bare rate', async () => {
    const limits = [{ count: 1, windowMs: 2000, kind: 'bucket' as const }];
    const respond = withHeaders({ 'x-amzn-ratelimit-limit': '0.5' });
    const { many, finish, elapsed } = simulated({ limits, headers: 'none', respond });
    expect([await finish(many(20)), elapsed() < 42_000]).toEqual([0, true]);
  });

  test('a bucket that is filled in steps', async () => {
    let [left, steps] = [10, 0];
    const { many, finish, elapsed } = scripted(() => {
      const now = Math.floor((elapsed() + 700) / 1000);
      [left, steps] = [Math.min(10, left + 5 * (now - steps)) - 1, now];
      const fields = { limit: 10, remaining: left, fillrate: 5, 'interval-seconds': 1 };
      const headers = Object.fromEntries(Object.entries(fields).map(([key, value]) => [`x-ratelimit-${key}`, value]));
      return { status: left < 0 ? 429 : 200, headers };
    });
    expect([await finish(many(200)), elapsed() < 48_000]).toEqual([0, true]);
  });
});
