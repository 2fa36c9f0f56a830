import { NOW, read } from './respond';

const waitIn = (body) => read(429, {}, body).retryAfterMs;

describe('a wait in the body', () => {
  it.each([
    [{ parameters: { retry_after: 7 } }, 7000],
    [{ RetryAfter: '0.25' }, 250],
    [{ errors: [{ extensions: { retryAfterMs: 640 } }] }, 640],
    [{ 'retry-in-minutes': 2 }, 120_000],
    [{ seconds_to_wait: 3 }, 3000],
    [{ error: { details: [{ reason: 'quota' }, { retryDelay: '17s' }] } }, 17_000],
    [{ retry_delay: { seconds: '2', nanos: 500_000_000 } }, 2500],
    [{ RateLimitResetTime: '2026-03-10T08:20:09.0000000Z' }, 9000],
    [{ resets_at: NOW / 1000 + 9 }, 9000],
    [{ reset: 50, error: { retry_after: 4 }, message: 'Try again in 9 seconds' }, 4000],
    [{ day: { remaining: 5, reset: 900 }, minute: { remaining: 0, reset: 8 } }, 8000],
    ['Please try again in 1.5 minutes.', 90_000],
    [{ error: { message: 'Limit 3 per 1 minute. Please try again in 1m2.5s. See the docs.' } }, 62_500],
    ['<p>Retry your request after 1 hour and 5 minutes</p>', 3_900_000],
    ['Throttled. Expected available in 1,200 seconds.', 1_200_000],
    ['Too many: retry after 35', 35_000],
    ['Please wait a minute', 60_000],
    ['Wait 300ms before retrying', 300],
    ['Try again at 2026-03-10T08:20:30Z.', 30_000],
  ])('reads %j', (body, ms) => expect(waitIn(body)).toBe(ms));

  it.each([
    [null],
    [{ retry: true, retry_count: 3, max_retries: 5, password_reset: 60 }],
    [{ retry_after: -4 }],
    [{ retry_after: 0 }],
    [{ retry_after: [] }],
    ['Only 100 calls are allowed in 60 seconds'],
    ['Try again after 3 successful payments'],
    ['Try again later'],
  ])('finds none in %j', (body) => expect(waitIn(body)).toBeUndefined());

  it('looks no further than its bounds', () => {
    const nest = (depth) => (depth === 0 ? { retry_after: 1 } : { inner: nest(depth - 1) });
    const loop = { a: {}, b: {} };
    loop.a = loop.b = loop;
    expect(waitIn(nest(7))).toBe(1000);
    expect(waitIn(nest(8))).toBeUndefined();
    expect(waitIn(loop)).toBeUndefined();
    expect(waitIn(`${'wait '.repeat(100_000)}5 seconds`)).toBeUndefined();
  });
});
