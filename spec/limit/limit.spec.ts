import { Limit, TimeUnit } from '../../src';

const { SECONDS, MINUTES } = TimeUnit;

test.each([
  [new Limit(500, 10, MINUTES), '500 per 10 min'],
  [new Limit(20, 1500), '20 per 1500 ms'],
  [new Limit(20, 48, TimeUnit.HOURS), '20 per 2 d'],
  [Limit.bucket(25, 1, SECONDS, 50), '25 per 1 s, burst 50'],
  [Limit.bucket(25, 1000), '25 per 1 s, burst 25'],
  [Limit.bucket(25, 1000, 50), '25 per 1 s, burst 50'],
  [Limit.bucket(25, 1, TimeUnit.HOURS), '25 per 1 h, burst 25'],
  [Limit.calendar(9, 'month'), '9 per calendar month (UTC)'],
  [Limit.calendar(9, ' Days ' as never, { timeZone: ' europe/paris' }), '9 per calendar day (Europe/Paris)'],
  [Limit.concurrent(10), '10 concurrent'],
  [new Limit(5, 1000).of('tokens').evenly(), '5 tokens per 1 s, evenly'],
  [new Limit(100, 1000).scaled(0.29), '29 per 1 s'],
  [new Limit(10, 1000).scaled(0.85), '8 per 1 s'],
  [new Limit(1, 1000).scaled(0.8), '1 per 1250 ms'],
  [Limit.bucket(25, 1000, 50).scaled(0.5), '12 per 960 ms, burst 25'],
  [Limit.bucket(25, 1000, 50).scaled(2), '50 per 1 s, burst 100'],
  [Limit.concurrent(3).scaled(0.1), '1 concurrent'],
  [Limit.calendar(10, 'day').of('rows').scaled(0.8), '8 rows per calendar day (UTC)'],
])('%s', (limit, words) => expect(`${limit}`).toBe(words));

test('a limit cannot be changed, and deriving from it leaves it as it was', () => {
  const limit = new Limit(10, 1000);
  const derived = limit.scaled(0.5).evenly().of('tokens');
  expect([Object.isFrozen(limit), Object.isFrozen(derived), derived instanceof Limit]).toEqual([true, true, true]);
  expect(`${limit}`).toBe('10 per 1 s');
});

test.each([0, -1, 1.5, NaN, Infinity, '5'])('a count of %p is refused by name', (count: never) => {
  const makers = [
    () => new Limit(count, 1000),
    () => Limit.bucket(count, 1000),
    () => Limit.bucket(1, 1, SECONDS, count),
    () => Limit.calendar(count, 'day'),
    () => Limit.concurrent(count),
  ];
  for (const make of makers) expect(make).toThrow(new RegExp(`whole number from 1 up, but is "?${count}`));
});

test.each([
  [() => new Limit(1, 0), /window must be a finite number above 0, but is 0/],
  [() => new Limit(1, undefined as never), /window .* but is undefined/],
  [() => new Limit(1, 1, 'fortnight' as never), /TimeUnit .* but is "fortnight"/],
  [() => new Limit(1, 1, TimeUnit['SECOND']), /TimeUnit has no SECOND; it has NANOSECONDS, .*DAYS$/],
  [() => Limit.calendar(1, 'year' as never), /minute, hour, day or month, but is "year"/],
  [() => Limit.calendar(1, 'day', { timeZone: 'Mars/Base' }), /IANA name .* but is "Mars\/Base"/],
  [() => Limit.calendar(1, 'day', { timezone: 'UTC' } as never), /"timezone".*Did you mean timeZone/],
  [() => new Limit(1, 1).scaled(0), /factor .* but is 0/],
  [() => new Limit(1, 1).of(''), /part must be a name/],
  [() => Limit.concurrent(1).evenly(), /no rate to space out/],
])('bad configuration %# names the value and what is accepted', (make, message) => expect(make).toThrow(message));

describe('parse', () => {
  test.each([
    ['20:1,100:120', '20 per 1 s|100 per 2 min'],
    ['500:10, 30,000:600', '500 per 10 s|30000 per 10 min'],
    ['20/s', '20 per 1 s'],
    ['20/s,100/min', '20 per 1 s|100 per 1 min'],
    ['2,000 requests/minute', '2000 per 1 min'],
    ['100 per 2 minutes', '100 per 2 min'],
    ['  10 REQ / Min. ', '10 per 1 min'],
    ['10r/s', '10 per 1 s'],
    ['100/15m; 1 000/h\n10_000 a day', '100 per 15 min|1000 per 1 h|10000 per 1 d'],
    ['20 requests every 1 seconds(s) 100 requests every 2 minutes(s)', '20 per 1 s|100 per 2 min'],
    ['60 RPM, and 1.5k tokens/min', '60 per 1 min|1500 tokens per 1 min'],
    ['2M TPM + 5 tps + 3qps', '2000000 tokens per 1 min|5 per 1 s|3 per 1 s'],
    ['10,000 API calls per month', '10000 per 31 d'],
    ['1000 hourly & 7/week', '1000 per 1 h|7 per 7 d'],
    ['1 per 250ms', '1 per 250 ms'],
    ['3 in 0.5 s', '3 per 500 ms'],
    ['100;w=60', '100 per 1 min'],
    ['5 concurrent requests', '5 concurrent'],
    ['10 thousand per hour', '10000 per 1 h'],
    ['2 hundred thousand requests a day', '200000 per 1 d'],
    ['2 Dozen emails/min; 1.5 billions/month', '24 per 1 min|1500000000 per 31 d'],
    ['10 times per minute', '10 per 1 min'],
  ])('%j', (text, words) => expect(Limit.parse(text).join('|')).toBe(words));

  test.each([
    '',
    'fast',
    '20',
    '20/',
    '/s',
    '0/s',
    '-1/s',
    '1.500/s',
    '1.000/h',
    '1,5/s',
    '5/0s',
    '5/fortnight',
    '20/s x',
    '5 mil per day',
    '2 lakh requests/day',
    '1 half dozen/s',
    '3 kilotokens/min',
    '10 to twenty per second',
  ])('refuses %j by name', (text) => expect(() => Limit.parse(text)).toThrow(`but is ${JSON.stringify(text)}`));

  test('names the part that it could not read', () => {
    expect(() => Limit.parse('20/s, 5/fortnight and 9/h')).toThrow(/: "5\/fortnight" cannot be read$/);
  });

  test('a window that is no whole number of milliseconds is named to three digits', () => {
    expect(`${new Limit(1, 1000 / 3)}`).toBe('1 per 333 ms');
  });

  test('refuses what is not text, or is too long', () => {
    expect(() => Limit.parse(20 as never)).toThrow(/a string .* but is 20/);
    expect(() => Limit.parse('1/s,'.repeat(251))).toThrow(/at most 1000 characters/);
    expect(Limit.parse('1/s,'.repeat(250))).toHaveLength(250);
  });
});
