import { NEVER, concat, throwError, timer } from 'rxjs';
import { Limit, TimeUnit } from '../../src';
import { errorOf, groups, timeline } from '../support/timeline';

const perSecond = (count: number) => new Limit(count, 1, TimeUnit.SECONDS);
const DAY = 86_400_000;

describe('windows', () => {
  test('120 calls at 20 per second and 100 per 2 minutes start in groups of 20', () => {
    const t = timeline([perSecond(20), new Limit(100, 2, TimeUnit.MINUTES)]);
    t.many(120);
    expect(groups(t.run())).toEqual({ 0: 20, 1000: 20, 2000: 20, 3000: 20, 4000: 20, 120000: 20 });
  });

  test('the window slides: calls at 999 ms free their slots at 1,999', () => {
    const t = timeline([perSecond(5)]);
    t.at(999, () => t.many(10));
    expect(groups(t.run())).toEqual({ 999: 5, 1999: 5 });
  });

  test('calls within the limit never wait', () => {
    const t = timeline([perSecond(2)]);
    for (const time of [0, 600, 1100]) t.at(time, () => t.submit());
    expect(t.run()).toEqual([0, 600, 1100]);
  });

  test('a waiting call is charged to no limit', () => {
    const t = timeline([perSecond(10), new Limit(100, 1, TimeUnit.MINUTES)]);
    t.many(50);
    expect(t.throttle.stats().limits.map(({ name, used }) => [name, used])).toEqual([
      ['10 per 1 s', 10],
      ['100 per 1 min', 10],
    ]);
  });

  test('with no limits everything starts at once', () => {
    const t = timeline([]);
    t.many(1000);
    expect(groups(t.starts)).toEqual({ 0: 1000 });
  });

  test('a wait above 2^31 ms ends on time', () => {
    const t = timeline([new Limit(1, 90, TimeUnit.DAYS), Limit.calendar(1e9, 'month')]);
    t.many(2);
    expect(t.run()).toEqual([0, 90 * DAY]);
  });
});

describe('other kinds', () => {
  test('a bucket gives its burst, then its rate, and refills no further than its burst', () => {
    const t = timeline([Limit.bucket(2, 1, TimeUnit.SECONDS, 3)]);
    t.many(5);
    t.at(60_000, () => t.many(4));
    expect(t.run()).toEqual([0, 0, 0, 500, 1000, 60_000, 60_000, 60_000, 60_500]);
  });

  test('a calendar limit resets at the boundary of its time zone', () => {
    const t = timeline([Limit.calendar(2, 'day', { timeZone: 'Asia/Tokyo' })], {}, Date.parse('2026-01-05T14:59Z'));
    t.many(5);
    expect(t.run()).toEqual([0, 0, 60_000, 60_000, 60_000 + DAY]);
  });

  test('a concurrent limit counts calls in flight, whatever they cost', () => {
    const t = timeline([Limit.concurrent(2)]);
    for (const ms of [300, 100, 100, 100]) t.submit({ cost: ms === 300 ? 0 : 50 }, () => timer(ms, t.scheduler));
    expect(t.run()).toEqual([0, 0, 100, 200]);
  });

  test('a concurrent limit can count a part', () => {
    const t = timeline([Limit.concurrent(10).of('bytes')]);
    for (const bytes of [6, 4, 7]) t.submit({ cost: { bytes } }, () => timer(bytes, t.scheduler));
    expect(t.run()).toEqual([0, 0, 6]);
  });

  test('evenly spaces calls by their cost, and saves up nothing while idle', () => {
    const t = timeline([perSecond(4).evenly()]);
    for (const cost of [1, 2, 1]) t.submit({ cost });
    t.at(5000, () => t.many(2));
    expect(t.run()).toEqual([0, 250, 750, 5000, 5250]);
  });

  test('a spacing finer than timers keeps its rate although they are late', async () => {
    jest.useFakeTimers();
    const t = timeline([perSecond(5000).evenly()], { scheduler: undefined });
    t.many(5000);
    await jest.advanceTimersByTimeAsync(500);
    jest.useRealTimers();
    t.throttle.close();
    expect(Math.abs(t.starts.length - 2500)).toBeLessThanOrEqual(2);
  });
});

describe('costs', () => {
  test('a heavy call is not overtaken by light ones', () => {
    const t = timeline([perSecond(10)]);
    t.submit({ cost: 3 });
    t.at(400, () => [4, 9, 1, 1].map((cost) => t.submit({ cost })));
    expect(t.run()).toEqual([0, 400, 1400, 1400, 2400]);
  });

  test('parts count against their own limits, and the call against the others', () => {
    const t = timeline([perSecond(3), new Limit(100, 10_000).of('tokens')]);
    for (const cost of [{ tokens: 100 }, 1, { tokens: 0 }, { calls: 3 }, { tokens: 1 }]) t.submit({ cost });
    expect(t.run()).toEqual([0, 0, 0, 1000, 10_000]);
  });

  test.each([perSecond(1), Limit.bucket(1, 1000), Limit.calendar(1, 'minute')])('fractions add up in %s', (limit) => {
    const t = timeline([limit]);
    t.many(31, { cost: 1 / 30 });
    expect(t.starts).toHaveLength(30);
  });

  test('a cost above a capacity rejects at once, even behind a blocked queue', () => {
    const t = timeline([Limit.bucket(1, 1000, 5)], { scopes: { ai: [perSecond(9).of('tokens')] } });
    t.many(7);
    expect(errorOf(t.submit({ cost: 6 })).message).toMatch(/cost of 6 can never fit .*burst 5/);
    expect(errorOf(t.submit({ cost: { tokens: 10 }, scope: 'ai' })).message).toMatch(/cost of 10 .*9 tokens/);
    expect(t.run()).toHaveLength(7);
  });

  const kinds = [new Limit(100, 60_000), Limit.bucket(100, 60_000), Limit.calendar(100, 'minute')];
  test.each(kinds.flatMap((limit) => [0, 5000].map((transit) => [limit, transit] as const)))(
    'setCost gives back and takes more under %s, maxTransit %d',
    (limit, maxTransit) => {
      const t = timeline([limit.of('tokens')], { maxTransit });
      const contexts = [];
      t.many(2, { cost: { tokens: 100 } }, (context) => (contexts.push(context), NEVER));
      contexts[0].setCost({ tokens: 0, other: 1 });
      expect(t.starts).toEqual([0, 0]);
      contexts[1].setCost({ tokens: 130 });
      expect(t.throttle.stats().limits[0].used).toBe(130);
    },
  );

  test.each([
    [new Limit(100, 1000), 999],
    [Limit.bucket(100, 1000), 0],
    [Limit.calendar(100, 'minute'), 59_999],
  ])('setCost works after the task has returned, under %s', (limit, time) => {
    const t = timeline([limit.of('cents')]);
    let late;
    const used = [];
    t.submit({ cost: { cents: 20 } }, ({ setCost }) => (late = setCost));
    for (const cents of [3, 50]) t.at(time, () => (late({ cents }), used.push(t.throttle.stats().limits[0].used)));
    t.run();
    expect(used).toEqual([3, 50]);
  });

  test.each([new Limit(100, 60_000), Limit.bucket(100, 60_000), Limit.calendar(100, 'minute')])(
    'it does nothing once %s counts the call no more',
    (limit) => {
      const t = timeline([limit]);
      let late;
      t.submit({ cost: 20 }, ({ setCost }) => (late = setCost));
      t.at(60_000, () => [t.submit({ cost: 30 }), late(0), late(90)]);
      t.run();
      expect(t.throttle.stats().limits[0].used).toBe(30);
    },
  );

  test('a late refund lets a waiting call start, but not with what a bucket has regained by itself', () => {
    const startsWith = (othersAt: number) => {
      const t = timeline([Limit.bucket(100, 1000)]);
      let late;
      t.submit({ cost: 50 }, ({ setCost }) => (late = setCost));
      t.at(othersAt, () => [t.many(3, { cost: 50 }), late(0)]);
      return t.run();
    };
    expect(startsWith(0)).toEqual([0, 0, 0, 500]);
    expect(startsWith(600)).toEqual([0, 600, 600, 1100]);
  });
});

describe('maxTransit', () => {
  const second = (work, limit = perSecond(1), start = 0) => {
    const t = timeline([limit], { maxTransit: 500 }, start);
    const first = t.submit(undefined, () => work(t.scheduler));
    t.submit();
    return { ...t, first };
  };

  test.each([perSecond(1), Limit.bucket(1, 1000)])('%s frees a slot one window after the response', (limit) => {
    expect(second((clock) => timer(80, clock), limit).run()).toEqual([0, 1080]);
    expect(second((clock) => timer(9000, clock), limit).run()).toEqual([0, 1500]);
  });

  test('a call that fails or is cancelled in flight keeps all of it', () => {
    const failure = (clock) => concat(timer(80, clock), throwError(Error));
    expect(second(failure).run()).toEqual([0, 1500]);
    const t = second(() => NEVER);
    t.at(10, () => t.first.cancel());
    expect(t.run()).toEqual([0, 1500]);
  });

  test('a call in transit at a calendar boundary counts on both sides', () => {
    const limit = Limit.calendar(1, 'minute');
    expect(second((clock) => timer(80, clock), limit, 59_900).run()).toEqual([0, 100]);
    expect(second((clock) => timer(120, clock), limit, 59_900).run()).toEqual([0, 60_100]);
  });
});

describe('setLimits', () => {
  const change = (before: Limit[], calls: number, time: number, after: Limit[]) => {
    const t = timeline(before);
    t.many(calls);
    t.at(time, () => t.throttle.setLimits(...after));
    return t.run();
  };

  test('raising, lowering and removing apply to the queue and keep the history', () => {
    expect(change([perSecond(2)], 5, 300, [perSecond(3)])).toEqual([0, 0, 300, 1000, 1000]);
    expect(change([perSecond(3)], 5, 300, [perSecond(1)])).toEqual([0, 0, 0, 1000, 2000]);
    expect(change([perSecond(1)], 3, 300, [])).toEqual([0, 300, 300]);
  });

  test('a longer window counts calls that the old one had forgotten', () => {
    expect(change([perSecond(1)], 5, 2500, [new Limit(4, 60_000)])).toEqual([0, 1000, 2000, 2500, 60_000]);
  });

  test('the history carries over between kinds', () => {
    expect(change([perSecond(2)], 4, 100, [Limit.bucket(2, 1000)])).toEqual([0, 0, 500, 1000]);
    expect(change([Limit.bucket(1, 1000, 2)], 5, 1000, [Limit.bucket(2, 1000)])).toEqual([0, 0, 1000, 1500, 2000]);
    expect(change([perSecond(2)], 4, 100, [Limit.calendar(3, 'minute')])).toEqual([0, 0, 100, 60_000]);
    expect(change([perSecond(1)], 3, 100, [perSecond(4).evenly()])).toEqual([0, 250, 500]);
  });

  test('a calendar count survives although the calls are too many to remember', () => {
    const t = timeline([Limit.calendar(5000, 'day').evenly()]);
    t.many(5000);
    t.run();
    t.throttle.setLimits(Limit.calendar(5001, 'day'));
    expect(t.throttle.stats().limits[0].used).toBe(5000);
  });

  test('a waiting call that no longer fits rejects, and holds nobody', () => {
    const t = timeline([perSecond(5)]);
    const [, heavy] = t.many(2, { cost: 5 });
    t.submit();
    t.throttle.setLimits(perSecond(4));
    expect(errorOf(heavy)).toBeInstanceOf(RangeError);
    expect(t.run()).toEqual([0, 1000]);
  });
});
