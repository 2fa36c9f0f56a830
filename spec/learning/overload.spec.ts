import { Limit } from '../../src';
import { seeded } from '../stores/support/world';
import { runField } from './field';
import { scripted } from './rig';
import {
  STRANGERS,
  type Stranger,
  byChance,
  handler,
  meet,
  takesAtOnce,
  takesInWindow,
  throttle,
  workers,
  works,
} from './strangers';

beforeEach(() => jest.spyOn(Math, 'random').mockImplementation(seeded(1)));
afterEach(() => jest.restoreAllMocks());

test.each(Object.entries(STRANGERS))(
  '%s: no call is lost, at 0.7 of its pace or more, or 0.6 under chance',
  async (name, [make, calls, best]) => {
    // Under chance, one job says little, so the median of three is judged.
    const jobs = [];
    for (const seed of name.includes('chance') ? [1, 2, 3] : [1])
      jobs.push(await meet(make(), calls, undefined, seed).end());
    const { turnedAway, seconds } = jobs.sort((a, b) => a.seconds - b.seconds)[jobs.length >> 1];
    expect(jobs.filter(({ lost }) => lost > 0)).toEqual([]);
    expect(turnedAway).toBeLessThan(calls * (name.includes('chance') ? 0.15 : 0.05) + 15);
    expect(best / seconds).toBeGreaterThan(name.includes('chance') ? 0.6 : 0.7);
  },
);

test.each([
  ['20 a second, with a wait', 20, 1000, { 'retry-after': '1' }],
  ['50 in five seconds, with none', 50, 5000, {}],
])('a job of ten seconds under a hidden %s runs at 0.45 of the limit or more', async (_, size, windowMs, headers) => {
  const server = takesInWindow(size, windowMs, 0, { status: 429, headers });
  const { lost, seconds } = await meet(server, size * (10_000 / windowMs + 1)).end();
  expect(lost).toBe(0);
  expect(10 / seconds).toBeGreaterThan(0.45);
});

test('a hidden five a second refuses few calls beyond those of the opening dozen', async () => {
  const server = takesInWindow(5, 1000, 150, { status: 429 });
  const { lost, turnedAway } = await meet(server, 100).end();
  expect(lost).toBe(0);
  expect(turnedAway).toBeLessThan(22);
});

describe('in the field', () => {
  test.each([
    // The name, and the most seconds and losses.
    ['A page of twelve calls', 2, 0],
    ['A hot resource', 50, 110],
    ['Three processes under one limit', 150, 200],
    ['A greedy neighbour', 250, 150],
    ['A ban of five minutes', 420, 80],
    // Ten minutes of patience are spent once, and not for each call.
    ['A route that always refuses', 700, 600],
    ['A route that always times out', 400, 850],
    ['A route that begins to time out', 700, 1300],
  ])('%s: no call is lost, within %i s', async (name, mostSeconds, mostLosses) => {
    const { lost, seconds, turnedAway } = await runField(name);
    expect(lost).toBe(0);
    expect(seconds).toBeLessThan(mostSeconds);
    expect(turnedAway).toBeLessThanOrEqual(mostLosses);
  });

  test.each([
    ['Pages, and a few calls that are never answered', 1],
    ['Pages beside a route that always times out', 1],
    ['Small pages beside such a route', 1],
    ['A trickle, a cap, and one 429 in ten by chance', 10],
  ])('%s: nine calls in ten take less than %i s', async (name, mostSeconds) => {
    const { lost, p90 } = await runField(name);
    expect([lost, p90 < mostSeconds]).toEqual([0, true]);
  });

  test('a slow bucket is not taken for chance', async () => {
    expect((await runField('A slow bucket, with a wait')).turnedAway).toBeLessThan(40);
  });
});

describe('the width', () => {
  test('stays near the number of workers, where nothing ever fails', async () => {
    expect((await meet(workers(4, 200), 1500).end()).widest).toBeLessThan(40);
  });

  test('is what a given cap says until there are failures', async () => {
    const job = meet(workers(4, 200), 600, handler({}, Limit.concurrent(50)));
    await job.clock.advance(15_000);
    expect(job.controls.stats().running).toBe(50);
    await job.end();
    expect(await meet(workers(4, 200, 2000), 600, handler({}, Limit.concurrent(50))).end()).toMatchObject({ lost: 0 });
  });

  test.each([
    ["answers that vary as a language model's do", works((random) => 500 - 4000 * Math.log(1 - random()))],
    ['work that becomes heavier', works((_, at) => (at < 5000 ? 500 : 3000))],
  ])('is not held down by %s', async (_, server) => {
    expect((await meet(server, 1500).end()).widest).toBeGreaterThan(150);
  });

  test('is shown in the stats once it has been learned', async () => {
    const job = meet(takesAtOnce(5, 2000, { status: 503 }), 100);
    await job.clock.advance(10_000);
    const width = { name: 'guessed, 5 in flight', limit: Limit.concurrent(5), learned: true, capacity: 5 };
    expect(job.controls.stats().limits).toMatchObject([width]);
    await job.end();
  });

  test('comes back after a cap has been lifted', async () => {
    const capped = takesAtOnce(2, 500, { status: 503 });
    const { seconds } = await meet((at, random) => (at < 30_000 ? capped(at, random) : { afterMs: 500 }), 1500).end();
    expect(seconds).toBeLessThan(110);
  });
});

describe('the tasks of a Throttle', () => {
  test.each([
    ['a cap', () => takesAtOnce(5, 500, { status: 503 }), 40],
    ['a gateway that gives up', () => workers(4, 200, 2000), 40],
  ])('are narrowed by %s, and none is lost', async (_, make, seconds) => {
    const result = await meet(make(), 300, throttle(Limit.concurrent(100))).end();
    expect([result.lost, result.turnedAway < 250, result.seconds < seconds]).toEqual([0, true, true]);
  });

  test('are not held by delay alone', async () => {
    const job = meet(workers(2, 200), 300, throttle(new Limit(20, 1000)));
    await job.clock.advance(14_500);
    expect(job.controls.stats().queued).toBe(0);
    await job.end();
  });
});

describe('chance', () => {
  test.each([
    ['429s', { status: 429 }, 50, 0],
    ['429s that name a second', { status: 429, headers: { 'retry-after': '1' } }, 90, 0],
    // One call in 100,000 draws five in a row, and then looks like a request that is at fault.
    ['500s', { status: 500 }, 50, 1],
  ])('costs next to no call, and little time in the median job: one in ten %s', async (_, loss, most, mostLost) => {
    const jobs = [];
    for (const seed of [1, 2, 3, 4, 5])
      jobs.push(await meet(byChance(0.1, loss, works(200)), 2000, handler(), seed).end());
    expect(jobs.reduce((sum, { lost }) => sum + lost, 0)).toBeLessThanOrEqual(mostLost);
    expect(jobs.map(({ seconds }) => seconds).sort((a, b) => a - b)[2]).toBeLessThan(most);
  });

  test('does not hide a limit', async () => {
    const jobs = [];
    for (const seed of [1, 2, 3, 4, 5]) {
      const server = byChance(0.1, { status: 429 }, takesInWindow(20, 1000, 100, { status: 429 }));
      jobs.push(await meet(server, 1500, undefined, seed).end());
    }
    expect(jobs.filter(({ lost, turnedAway }) => lost > 0 || turnedAway >= 500)).toEqual([]);
    expect(jobs.map(({ seconds }) => seconds).sort((a, b) => a - b)[2]).toBeLessThan(130);
  });
});

describe('without waitOut', () => {
  const error = new TypeError('fetch failed', { cause: { code: 'ECONNREFUSED' } });
  const down =
    (from: number, to: number, loss: object): Stranger =>
    (at) =>
      at >= from && at < to ? loss : { afterMs: 200 };

  test.each([
    ['a restart', down(1000, 31_000, { error })],
    ['one that it begins in', down(0, 30_000, { error })],
    ['500s', down(1000, 31_000, { status: 500 })],
    ['a minute of 503s', down(1000, 61_000, { status: 503 })],
  ])('a backlog sits out %s', async (_, server) => {
    const { lost, turnedAway } = await meet(server, 200).end();
    expect([lost, turnedAway < 60]).toEqual([0, true]);
  });

  test('a backlog whose server stays down ends soon after', async () => {
    const { lost, seconds } = await meet(down(1000, Infinity, { error }), 200).end();
    expect([lost > 100, seconds < 60]).toEqual([true, true]);
  });

  test.each([
    ['a few calls', 3, handler()],
    ['a backlog that is not retried', 20, handler({ retry: false })],
  ])('%s fail within seconds', async (_, calls, client) => {
    const { lost, seconds } = await meet(down(0, Infinity, { status: 503 }), calls, client).end();
    expect([lost, seconds < 5]).toEqual([calls, true]);
  });

  test.each([
    ['was served', 50],
    ['failed', 0],
  ])('a call after a backlog that %s fails within seconds too', async (_, served) => {
    const { many, finish, elapsed, clock } = scripted((index) => index >= served && { error }, { retry: true });
    await finish(many(50));
    await clock.advance(served ? 0 : 130_000);
    const before = elapsed();
    expect([await finish(many(1)), elapsed() - before < 5000]).toEqual([1, true]);
  });
});

test('a backlog that is refused for ever has ten minutes of patience once, and then ends one call at a time', async () => {
  const job = meet((at) => (at < 1000 ? { afterMs: 200 } : { status: 429 }), 200);
  await job.clock.advance(590_000);
  expect(job.controls.stats().totals.failed).toBe(0);
  await job.clock.advance(20_000);
  expect(job.controls.stats().running).toBeLessThanOrEqual(1);
  expect((await job.end()).seconds).toBeLessThan(720);
});

test('a lockout that each request starts anew is outlasted', async () => {
  const limit = takesInWindow(5, 1000, 0, { status: 429 });
  let until = 0;
  const server: Stranger = (at, random) => {
    const answer = at < until ? { status: 429 } : limit(at, random);
    if (answer.status) until = at + 30_000;
    return answer;
  };
  expect((await meet(server, 30).end()).lost).toBe(0);
});

test('while an origin is probed for two routes that are refused, a third gets its turn', async () => {
  const { api, many, clock, finish, times } = scripted((index, path) => index > 2 && path !== '/c' && { status: 429 }, {
    retry: true,
  });
  await finish(['/a', '/b', '/c'].map((path) => api.get(path)));
  void Promise.allSettled([...many(3, '/a'), ...many(40, '/b'), ...many(40, '/a')]);
  await clock.advance(500);
  await finish(many(1, '/c'));
  expect(times('/c')[1]).toBeLessThan(10_000);
  api.close();
});

test.each([1, 2, 3])('a limit that refuses the end of each burst is not taken for chance (seed %d)', async (seed) => {
  jest.spyOn(Math, 'random').mockImplementation(seeded(seed));
  // It weights the previous window, and counts what it refuses.
  let [start, previous, current] = [0, 0, 0];
  const { many, finish, sent, elapsed } = scripted(
    () => {
      for (; elapsed() >= start + 2000; start += 2000) [previous, current] = [current, 0];
      const rate = Math.floor(++current + (previous * (start + 2000 - elapsed())) / 2000);
      return { afterMs: 5, status: rate > 10 ? 429 : 200 };
    },
    { retry: true },
    new Limit(10, 2000),
  );
  expect(await finish(many(100))).toBe(0);
  expect(sent.length - 100).toBeLessThanOrEqual(15);
});

test('a hidden limit is found behind a quota that is told', async () => {
  const hidden = takesInWindow(10, 1000, 50, { status: 429 });
  let used = 0;
  const server: Stranger = (at, random) => ({
    ...hidden(at, random),
    headers: { 'x-ratelimit-limit': '5000', 'x-ratelimit-remaining': `${5000 - ++used}`, 'x-ratelimit-reset': '3600' },
  });
  const { lost, turnedAway, seconds } = await meet(server, 800).end();
  expect([lost, turnedAway < 80, seconds < 115]).toEqual([0, true, true]);
});

describe('the full margin of a given limit', () => {
  /** The time between the last two of 30 calls, at one a window, whose answers take 400 ms. */
  async function lastGap(windowMs: number, refusedIndex = -1) {
    const answer = (index) => (index === refusedIndex ? { status: 429 } : { afterMs: 400 });
    const { many, finish, sent } = scripted(answer, { retry: true }, new Limit(1, windowMs));
    await finish(many(30));
    return sent.at(-1).at - sent.at(-2).at - windowMs;
  }

  test('is given up where that gains much', async () => expect(await lastGap(1000)).toBeLessThan(50));
  test('is kept where it costs little', async () => expect(await lastGap(10_000)).toBeGreaterThanOrEqual(400));
  test('is back after a refusal', async () => expect(await lastGap(1000, 25)).toBeGreaterThanOrEqual(400));
});

describe('a reset that is too late', () => {
  /** 20 calls in a fixed window, whose reset is `lateMs` after its end. */
  async function secondsFor(windows: number, windowMs: number, lateMs: number, isDated: boolean) {
    let [used, end] = [0, 0];
    const { many, finish, elapsed, clock } = scripted(() => {
      if (clock.now() >= end) [used, end] = [0, clock.now() + windowMs];
      const headers = {
        'x-ratelimit-limit': 20,
        'x-ratelimit-remaining': Math.max(0, 20 - ++used),
        'x-ratelimit-reset': (end + lateMs) / 1000,
      };
      return {
        afterMs: 20,
        status: used > 20 ? 429 : 200,
        headers: { ...headers, ...(isDated && { date: new Date(clock.now()).toUTCString() }) },
      };
    });
    expect(await finish(many(20 * windows))).toBe(0);
    return elapsed() / 1000;
  }

  test.each([
    ['by two seconds', 30, 1000, 2000, true, 45],
    ['by its own length', 30, 10_000, 10_000, true, 420],
    ['because our clock is five minutes slow', 10, 10_000, 300_000, false, 240],
  ])('%s is shortened, and nothing is refused', async (_, windows, windowMs, lateMs, isDated, seconds) => {
    expect(await secondsFor(windows, windowMs, lateMs, isDated)).toBeLessThan(seconds);
  });

  test('is not looked for in a bucket, whose calls keep flowing', async () => {
    let fullAt = 0;
    const arrivals: number[] = [];
    const { many, finish, clock } = scripted(() => {
      const now = clock.now();
      arrivals.push(now);
      fullAt = Math.max(fullAt, now) + 330;
      const remaining = Math.floor(30 - (fullAt - now) / 330);
      const quota = { 'x-ratelimit-limit': 30, 'x-ratelimit-remaining': remaining };
      const times = { 'x-ratelimit-reset': Math.ceil(fullAt / 1000), date: new Date(now).toUTCString() };
      return { afterMs: 20, status: remaining < 0 ? 429 : 200, headers: { ...quota, ...times } };
    });
    expect(await finish(many(900))).toBe(0);
    const late = arrivals.slice(300);
    expect(Math.max(...late.slice(1).map((at, index) => at - late[index]))).toBeLessThan(2000);
  });
});
