import { NOW, quotasOf, read } from './respond';

const EPOCH = NOW / 1000;

describe('a limit, what remains and a reset', () => {
  it.each([
    ['X-RateLimit-Limit', 'X-RateLimit-Remaining', 'X-RateLimit-Reset'],
    ['x_rate_limit_max', 'x_rate_limit_left', 'x_rate_limit_reset_in'],
    ['Rate-Limit-Total', 'Rate-Limit-Remaining', 'Rate-Limit-Reset'],
    ['Acme-RateLimit', 'Acme-RateLimit-Remaining', 'Acme-RateLimit-ResetAfter'],
    ['X-Rate-Limit-Requests-Quota', 'X-Rate-Limit-Requests-Left', 'X-Rate-Limit-Time-Reset'],
    ['X-Max-Requests', 'X-Remaining-Requests', 'X-Requests-Reset'],
    ['X-Throttle-Limit', 'X-Throttle-Available', 'X-Throttle-Retry-In'],
    ['X-Quota-Limit', 'X-Quota-Remaining', 'X-Quota-Resets-After'],
    ['X-Rate-Limit', 'X-Rate-Remaining', 'X-Rate-Reset'],
    ['X-RateLimit-Capacity', 'X-RateLimit-Remaining', 'X-RateLimit-Next'],
    ['X-RateLimit-Limit', 'X-RateLimit-Remaining', 'X-RateLimit-Seconds-Remaining'],
    ['X-Ms-User-Quota-Max', 'X-Ms-User-Quota-Remaining', 'X-Ms-User-Quota-Resets-After'],
  ])('reads %s, %s and %s', (limit, remaining, reset) => {
    expect(quotasOf(`${limit}: 80`, `${remaining}: 7`, `${reset}: 13`)).toMatchObject([
      { limit: 80, remaining: 7, resetMs: 13_000 },
    ]);
  });

  it.each([
    ['Reset: 75', 75_000],
    ['Reset: 1.1', 1100],
    [`Reset: ${EPOCH + 75.25}`, 75_250],
    [`Reset: ${NOW + 75_000}`, 75_000],
    [`Reset: ${NOW + 75_000}000`, 75_000],
    [`Reset: ${NOW + 75_000}000000`, 75_000],
    [`Reset: ${EPOCH - 9}`, 0],
    ['Reset: 2026-03-10T08:21:15Z', 75_000],
    ['Reset: Tue, 10 Mar 2026 08:21:15 GMT', 75_000],
    ['Reset: Tue, 10 Mar 2026 08:21:15 GMT, Tue, 10 Mar 2026 08:21:15 GMT', 75_000],
    ['Reset: 2m59.56s', 179_560],
    ['Reset: 20ms', 20],
    ['Reset: 2 Hours', 7_200_000],
    ['Reset: 00:01:15', 75_000],
    ['Reset: PT1M15S', 75_000],
    ['Reset-Ms: 750', 750],
    ['Reset-Ms: 2000000000', 2_000_000_000],
    [`Reset-Ms: ${NOW + 750}`, 750],
    ['Reset-In-Minutes: 2', 120_000],
    ['Reset: -1', undefined],
    ['Reset: NaN', undefined],
    ['Reset: ', undefined],
    ['Reset: 999999999', undefined],
    ['Reset: 9999999999', undefined],
  ])('reads %s as %s ms', (line, resetMs) => {
    expect(quotasOf('X-RateLimit-Remaining: 0', `X-RateLimit-${line}`)).toEqual([{ remaining: 0, resetMs }]);
  });

  it('prefers a delay to a point in time', () => {
    const lines = ['X-RateLimit-Remaining: 1', `X-RateLimit-Reset: ${EPOCH + 9}`, 'X-RateLimit-Reset-After: 8.2'];
    expect(quotasOf(...lines)).toEqual([{ remaining: 1, resetMs: 8200 }]);
  });

  it('works out what remains from the use, never below 0', () => {
    expect(quotasOf('RateLimit-Limit: 9', 'RateLimit-Used: 4')).toEqual([{ limit: 9, remaining: 5 }]);
    expect(quotasOf('X-Calls-Allowed: 9', 'X-Calls-Made: 4')).toEqual([{ name: 'calls', limit: 9, remaining: 5 }]);
    expect(quotasOf('RateLimit-Limit: 9', 'RateLimit-Count: 12')).toEqual([{ limit: 9, remaining: 0 }]);
  });

  it('reads grouped digits', () => {
    expect(quotasOf('RateLimit-Limit: 5,000', 'RateLimit-Remaining: 4,321')).toEqual([
      { limit: 5000, remaining: 4321 },
    ]);
  });

  it('keeps the tighter of repeated headers', () => {
    expect(quotasOf('RateLimit-Limit: 9, 9', 'RateLimit-Remaining: 4, 3', 'RateLimit-Reset: 2')).toEqual([
      { limit: 9, remaining: 3, resetMs: 2000 },
    ]);
  });

  it('takes a lone reset on a 429 for a spent quota', () => {
    expect(read(429, { 'X-RateLimit-Reset': '6' }).quotas).toEqual([{ remaining: 0, resetMs: 6000 }]);
    expect(read(200, { 'X-RateLimit-Reset': '6' }).quotas).toEqual([]);
  });
});

describe('windows and names', () => {
  it.each([
    ['Window: 30', 30_000],
    ['Window: 60000', 60_000],
    ['Window: 2592000', 2_592_000_000],
    ['Period: 5m', 300_000],
    ['Window: per_hour', 3_600_000],
    ['Time-Window-Ms: 250', 250],
    ['Interval-Seconds: 1000', 1_000_000],
    ['Policy: 8;w=20', 20_000],
  ])('reads %s as a window of %s ms', (line, windowMs) => {
    expect(quotasOf('X-RateLimit-Limit: 8', `X-RateLimit-${line}`)).toMatchObject([{ limit: 8, windowMs }]);
  });

  it.each([
    ['X-RateLimit-Limit-Day: 8', 'day', 86_400_000],
    ['X-RateLimit-Daily: 8', 'day', 86_400_000],
    ['X-Second-RateLimit-Limit: 8', 'second', 1000],
    ['X-RateLimit-Limit-10s: 8', '10s', 10_000],
    ['X-RateLimit-Limit-Per-5-Minutes: 8', '300s', 300_000],
    ['X-RateLimit-Limit: 8/min', undefined, 60_000],
    ['X-RateLimit-Limit: 8 requests per 2 hours', undefined, 7_200_000],
  ])('finds the window in %s', (line, name, windowMs) => {
    expect(quotasOf(line)).toEqual([{ name, limit: 8, windowMs }]);
  });

  it('reads a window in the place of the limit', () => {
    expect(quotasOf('X-Rate-Limit-Limit: 1h', 'X-Rate-Limit-Remaining: 3')).toEqual([
      { remaining: 3, windowMs: 3_600_000 },
    ]);
  });

  it('holds one window for a spent quota of unknown size', () => {
    expect(quotasOf('X-MinLimit-Remaining: 0')).toEqual([
      { name: 'minute', remaining: 0, windowMs: 60_000, resetMs: 60_000 },
    ]);
  });

  it('gives a shared reset to the window nearest to running out', () => {
    const lines = ['X-RateLimit-Hour-Remaining: 70', 'X-RateLimit-Minute-Remaining: 0', 'X-RateLimit-Reset: 4'];
    expect(quotasOf(...lines).map(({ name, resetMs }) => [name, resetMs])).toEqual([
      ['hour', undefined],
      ['minute', 4000],
    ]);
  });

  it('reports a limit once when it comes under two spellings', () => {
    const common = ['RateLimit-Limit: 6', 'RateLimit-Remaining: 0', 'RateLimit-Reset: 11'];
    expect(quotasOf(...common, 'X-RateLimit-Limit-Minute: 6', 'X-RateLimit-Remaining-Minute: 0')).toEqual([
      { name: 'minute', limit: 6, remaining: 0, resetMs: 11_000, windowMs: 60_000 },
    ]);
  });

  it.each([
    ['Resource: search', 'search'],
    ['Bucket: f00d', 'f00d'],
    ['Window: Hourly', 'hour'],
  ])('takes a name from %s', (line, name) => {
    expect(quotasOf('X-RateLimit-Remaining: 2', `X-RateLimit-${line}`)).toMatchObject([{ name }]);
  });

  it('names every window of a resource, once', () => {
    const lines = ['Remaining-Day: 1', 'Remaining-Hour: 2', 'Resource: maps, maps', 'Window: day'];
    const names = quotasOf(...lines.map((line) => `X-RateLimit-${line}`)).map(({ name }) => name);
    expect(names).toEqual(['day-maps', 'hour-maps']);
  });

  it('says what a quota counts, unless it is calls', () => {
    const lines = ['Output-Tokens-Remaining: 1', 'Remaining-Requests: 2', 'Remaining-Tokens: 3'];
    expect(quotasOf(...lines.map((line) => `X-RateLimit-${line}`))).toEqual([
      { name: 'output-tokens', remaining: 1, of: 'outputTokens' },
      { name: 'requests', remaining: 2 },
      { name: 'tokens', remaining: 3, of: 'tokens' },
    ]);
  });
});

describe('IETF fields', () => {
  it('reads the early form, with policies after the limit in force', () => {
    expect(
      quotasOf('RateLimit-Limit: 20, 20;w=60, 700;w=3600', 'RateLimit-Remaining: 2', 'RateLimit-Reset: 9'),
    ).toEqual([
      { name: 'minute', limit: 20, remaining: 2, resetMs: 9000, windowMs: 60_000 },
      { name: 'hour', limit: 700, windowMs: 3_600_000 },
    ]);
  });

  it('reads a dictionary', () => {
    expect(quotasOf('RateLimit: limit=20, remaining=2, reset=9', 'RateLimit-Policy: 20;w=15')).toEqual([
      { limit: 20, remaining: 2, resetMs: 9000, windowMs: 15_000 },
    ]);
  });

  it('matches named policies, those on concurrency too', () => {
    const policy = '"a"; q=5; w=2; pk=:YQ==:, up;q=900;w=60;qu="content-bytes", "c";q=3;w=1;qu="concurrent-requests"';
    expect(quotasOf('RateLimit: up;r=10, "a"; r=0; t=1', `RateLimit-Policy: ${policy}`)).toEqual([
      { name: 'up', limit: 900, remaining: 10, windowMs: 60_000, of: 'content-bytes' },
      { name: 'a', limit: 5, remaining: 0, resetMs: 1000, windowMs: 2000, partition: expect.any(String) },
      { name: 'c', limit: 3, isConcurrent: true },
    ]);
  });

  it('folds the older headers into the policy that they repeat', () => {
    const older = ['X-RateLimit-Limit: 5', 'X-RateLimit-Remaining: 4', `X-RateLimit-Reset: ${EPOCH + 3}`];
    expect(quotasOf('RateLimit: "a";r=4;t=2', 'RateLimit-Policy: "a";q=5;w=2', ...older)).toEqual([
      { name: 'a', limit: 5, remaining: 4, resetMs: 2000, windowMs: 2000 },
    ]);
  });
});

describe('lists and fractions', () => {
  it('reads lists side by side, where a limit of 0 is no limit', () => {
    const lines = ['Limit: 2, 900, 0', 'Remaining: 1, 0, 0', 'Reset: 1, 500, 9000', 'Policy: 2;w=1, 900;w=3600'];
    expect(quotasOf(...lines.map((line) => `X-RateLimit-${line}`))).toEqual([
      { name: 'second', limit: 2, remaining: 1, resetMs: 1000, windowMs: 1000 },
      { name: 'hour', limit: 900, remaining: 0, resetMs: 500_000, windowMs: 3_600_000 },
    ]);
  });

  it('aligns two limits with a use and no window to the quarter hour and the day', () => {
    expect(quotasOf('X-ReadRateLimit-Limit: 100,1000', 'X-ReadRateLimit-Usage: 104,300')).toEqual([
      { name: 'read-900s', limit: 100, remaining: 0, resetMs: 600_000, windowMs: 900_000 },
      { name: 'read-day', limit: 1000, remaining: 700, resetMs: 56_400_000, windowMs: 86_400_000 },
    ]);
  });

  it('reads count:seconds pairs with their scope and any overdraft', () => {
    const lines = ['X-App-Rate-Limit: 5:1,50:30', 'X-App-Rate-Limit-Count: 8:30,7:1', 'X-Method-Rate-Limit: 9:60'];
    expect(quotasOf(...lines)).toEqual([
      { name: 'app-second', limit: 5, remaining: -2, windowMs: 1000, scope: 'global' },
      { name: 'app-30s', limit: 50, remaining: 42, windowMs: 30_000, scope: 'global' },
      { name: 'method-minute', limit: 9, windowMs: 60_000, scope: 'route' },
    ]);
  });

  it('gives a bucket the time for one unit to leak, unless a reset is stated', () => {
    expect(quotasOf('X-Api-Call-Limit: 79/80')).toMatchObject([{ limit: 80, remaining: 1, resetMs: 250 }]);
    expect(quotasOf('X-RateLimit-Usage: 80/80', 'X-RateLimit-Reset: 7')).toEqual([
      { limit: 80, remaining: 0, resetMs: 7000 },
    ]);
  });
});

describe('what is no rate limit', () => {
  it.each([
    [['X-Limit: 50', 'X-Offset: 0', 'X-Total-Count: 50', 'X-Count: 50', 'Content-Length: 0']],
    [['X-Limit: 50', 'X-Remaining: 0']],
    [['X-Limit: 50/50']],
    [['X-Pagination-Limit: 50', 'X-Pagination-Remaining: 0', 'X-Pagination-Reset: 5']],
    [['X-Storage-Quota-Limit: 50', 'X-Storage-Quota-Remaining: 0', 'X-Storage-Quota-Reset: 5']],
    [['X-Quota-Total: 50', 'X-Quota-Used: 50']],
    [['X-Trial-Days-Remaining: 0']],
    [['X-Token-Time-Remaining: 0', 'X-Generated-Count: 4', 'X-Frame-Rate: 30/1']],
    [['X-Concurrency-Limit-Limit: 5', 'X-Concurrency-Limit-Remaining: 0']],
    [['X-RateLimit-Limit: -1', 'X-RateLimit-Remaining: -1', 'X-RateLimit-Reset: 5']],
    [['X-RateLimit-Limit: unlimited', 'X-RateLimit-Remaining: ']],
    [['X-RateLimit-Remaining: 1e30']],
    [['RateLimit: "a";r=0;;']],
  ])('ignores %j', (lines) => expect(quotasOf(...lines)).toEqual([]));
});
