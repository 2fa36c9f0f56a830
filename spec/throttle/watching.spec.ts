import { NEVER, timer } from 'rxjs';
import { Limit } from '../../src';
import { timeline } from '../support/timeline';

const record = (source) => {
  const seen = [];
  source.subscribe((value) => seen.push(value));
  return seen;
};

test('events and totals tell what became of each call', () => {
  const t = timeline([new Limit(1, 1000)], { thresholds: [] });
  const events = record(t.throttle.events$);
  const releases = record(t.throttle.release$);
  t.submit({ label: 'a', scope: 'x' }, () => timer(30, t.scheduler));
  t.submit(undefined, () => JSON.parse('{'));
  t.submit().cancel();
  t.submit({ cost: -1 });
  t.at(2000, () => t.throttle.pause(5));
  expect(t.throttle.stats()).toMatchObject({ queued: 1, running: 1 });
  t.run();

  const first = { id: 1, label: 'a', scopes: ['x'] };
  expect(events).toMatchObject([
    { type: 'queued', at: 0, ...first },
    { type: 'started', waitedMs: 0, ...first },
    { type: 'queued', id: 2 },
    { type: 'queued', id: 3 },
    { type: 'cancelled', id: 3, reason: { name: 'CancellationError' } },
    { type: 'failed', id: 4, error: { name: 'RangeError' } },
    { type: 'done', at: 30, ranMs: 30, ...first },
    { type: 'started', id: 2, waitedMs: 1000 },
    { type: 'failed', id: 2, error: { name: 'SyntaxError' } },
    { type: 'paused', at: 2000, forMs: 5 },
  ]);
  expect(releases).toEqual([
    { at: 0, waitedMs: 0, ...first },
    { at: 1000, waitedMs: 1000, id: 2, label: undefined, scopes: [] },
  ]);
  expect(t.throttle.stats().totals).toEqual({
    ...{ submitted: 4, started: 2, done: 1, failed: 2, cancelled: 1 },
    ...{ refused: 0, retried: 0, waitedMs: 1000 },
  });
});

test('every observer sees the same order, although one of them acts on an event', () => {
  const t = timeline([]);
  t.throttle.events$.subscribe(({ type }) => type === 'queued' && t.throttle.resume());
  const events = record(t.throttle.events$);
  t.submit();
  expect(events.map(({ type }) => type)).toEqual(['queued', 'started', 'done']);
});

test('quota events come at 80% and 95%, once for each rise', () => {
  const t = timeline([new Limit(20, 1000), Limit.concurrent(1)]);
  const events = record(t.throttle.events$);
  t.many(20);
  t.at(5000, () => t.submit({ cost: 17 }));
  t.run();
  const alerts = events.filter(({ type }) => type === 'quota');
  expect(alerts.map(({ threshold, limit }) => [threshold, limit.name, limit.used])).toEqual([
    [0.8, '20 per 1 s', 16],
    [0.95, '20 per 1 s', 19],
    [0.8, '20 per 1 s', 17],
  ]);
});

describe('etaMs is within 2% of the outcome for 1,000 calls', () => {
  const tokens = new Limit(1000, 60_000).of('tokens');
  test.each([
    ['two windows', Limit.parse('20:1,100:120'), {}],
    ['two windows that both matter', Limit.parse('10/s, 600 per 2 min'), {}],
    ['three windows', Limit.parse('10/s, 60/min, 700/h'), {}],
    ['close rates', Limit.parse('7/s, 10 per 1.5 s'), {}],
    ['a bucket and a window', [Limit.bucket(25, 1000, 50), new Limit(600, 60_000)], {}],
    ['a bucket', [Limit.bucket(25, 1000, 50)], {}],
    ['a calendar and a window', [Limit.calendar(300, 'minute'), new Limit(10, 1000)], {}],
    ['many calendar periods', [Limit.calendar(7, 'minute')], {}],
    ['even spacing', [new Limit(500, 60_000).evenly()], {}],
    ['a cost that leaves a gap', Limit.parse('10/s, 10000/h'), { cost: 4 }],
    ['a part', [new Limit(50, 1000), tokens], { cost: { tokens: 30 } }],
    ['a scope', Limit.parse('100/s'), { scope: 'slow' }],
  ])('under %s', (_, limits, call) => {
    const t = timeline(limits, { scopes: { slow: Limit.parse('3/s') } }, 20_000);
    t.many(1000, call);
    const forecasts = [];
    for (const time of [0, 500, 2500, 30_000]) t.at(time, () => forecasts.push(time + t.throttle.stats().etaMs));
    const outcome = t.run().at(-1);
    for (const forecast of forecasts) expect(Math.abs(forecast / outcome - 1)).toBeLessThanOrEqual(0.02);
    expect(t.throttle.stats().etaMs).toBe(0);
  });

  test.each([Limit.concurrent(10), new Limit(10, 1000), Limit.bucket(10, 1000, 1)])('with latency, %s', (limit) => {
    const t = timeline([limit], { maxTransit: 1000 });
    t.many(1000, undefined, () => timer(200, t.scheduler));
    let forecast;
    t.at(250, () => (forecast = 250 + t.throttle.stats().etaMs));
    const outcome = t.run().at(-1);
    expect(Math.abs(forecast / outcome - 1)).toBeLessThanOrEqual(0.02);
  });
});

test('etaMs stays a number while nothing is known of how long calls take', () => {
  const t = timeline([Limit.concurrent(1), new Limit(1, 1000)], { maxTransit: 1000 });
  t.many(3, undefined, () => NEVER);
  t.throttle.pause();
  expect(t.throttle.stats().etaMs).toBe(2000);
});

describe('the lists of stats()', () => {
  function withScopes(count: number) {
    const { throttle, submit } = timeline([], { scopes: () => [new Limit(5, 1000)] });
    for (let index = 0; index < count; index++) submit({ scope: index });
    const stats = throttle.stats();
    submit({ scope: 0 });
    return { stats, submit };
  }

  test('are a snapshot', () => {
    expect(withScopes(50).stats.limits[0].used).toBe(1);
  });

  test('are taken when they are first read, if there are many scopes', () => {
    const { stats, submit } = withScopes(500);
    expect([stats.totals.submitted, stats.limits[0].used]).toEqual([500, 2]);
    submit({ scope: 0 });
    expect(stats.limits[0].used).toBe(2);
    expect(JSON.parse(JSON.stringify(stats))).toMatchObject({ etaMs: 0, holds: [], limits: expect.any(Array) });
  });
});
