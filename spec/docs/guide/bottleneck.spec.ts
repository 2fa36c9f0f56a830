import Bottleneck from 'bottleneck';
import { Redis } from 'ioredis';
import { Limit, Throttle } from '../../../src';
import { redisStore } from '../../../src/stores/redis';
import { describeWith } from '../../support/programs';
import { startRedis } from '../../support/redis';
import { closeServers, serve } from '../../support/server';
import { runPage } from '../pages';
import { type Log, type Row, rowsFor, sleep, testRows, times } from './rows';

/** A row that is one setting: `count` tasks of `ms` each, under either library. */
const setting = (options: object, throttle: () => Throttle, count: number, ms: number, expected: string): Row => ({
  theirs(log) {
    const limiter = new Bottleneck(options);
    times(count, (at) => limiter.schedule(log.task(at, ms)));
  },
  ours(log) {
    const ours = throttle();
    times(count, (at) => ours.submit(log.task(at, ms)));
  },
  expected,
});

/** Calls with these priorities come 100 ms apart to a queue that holds two. */
const strategy = (theirs: Bottleneck.Strategy, overflow, priorities: number[], expected: string): Row => {
  const play = (log: Log, submit) =>
    priorities.forEach((priority, at) =>
      sleep(100 * at).then(() => submit(log.task(at, 500), priority).catch(() => log.note(`drop ${at}`))),
    );
  return {
    theirs(log) {
      const limiter = new Bottleneck({ maxConcurrent: 1, highWater: 2, strategy: theirs });
      play(log, (task, priority) => limiter.schedule({ priority: 5 - priority }, task));
    },
    ours(log) {
      const throttle = new Throttle({ maxQueued: 2, overflow }, Limit.concurrent(1));
      play(log, (task, priority) => throttle.submit(task, { priority }));
    },
    expected,
  };
};

const failsOnce = (log: Log) => async () => {
  log.note('try');
  if (log.entries.length === 1) throw new Error('Once');
};

const rows: Record<string, Row> = {
  '`maxConcurrent: 5`': setting(
    { maxConcurrent: 5 },
    () => new Throttle(Limit.concurrent(5)),
    6,
    500,
    '0@0 1@0 2@0 3@0 4@0 5@500',
  ),
  '`minTime: 100`': setting(
    { minTime: 100 },
    () => new Throttle({ maxTransit: 1000 }, new Limit(600, 60_000).evenly()),
    25,
    500,
    times(25, (at) => `${at}@${at * 100}`).join(' '),
  ),
  '`minTime: 0`': setting({ minTime: 0 }, () => new Throttle(), 3, 500, '0@0 1@0 2@0'),
  '`reservoirRefreshAmount`, `reservoirRefreshInterval`': setting(
    { reservoir: 2, reservoirRefreshAmount: 2, reservoirRefreshInterval: 1000 },
    () => new Throttle(new Limit(2, 1000)),
    5,
    0,
    '0@0 1@0 2@1000 3@1000 4@2000',
  ),
  '`reservoirIncreaseAmount`, `-Interval`, `-Maximum`': setting(
    { reservoir: 3, reservoirIncreaseAmount: 1, reservoirIncreaseInterval: 1000, reservoirIncreaseMaximum: 3 },
    () => new Throttle(Limit.bucket(1, 1000, 3)),
    5,
    0,
    '0@0 1@0 2@0 3@1000 4@2000',
  ),
  '`weight: 3`': {
    theirs(log) {
      const reservoir = { reservoir: 9, reservoirRefreshAmount: 9, reservoirRefreshInterval: 2000 };
      const limiter = new Bottleneck({ maxConcurrent: 6, minTime: 100, ...reservoir });
      times(4, (at) => limiter.schedule({ weight: 3 }, log.task(at, 500)));
    },
    ours(log) {
      const weighed = [Limit.concurrent(6), new Limit(9, 2000)].map((limit) => limit.of('weight'));
      const throttle = new Throttle(new Limit(600, 60_000).evenly(), ...weighed);
      times(4, (at) => throttle.submit(log.task(at, 500), { cost: { weight: 3 } }));
    },
    expected: '0@0 1@100 2@500 3@2000',
  },
  '`priority`, from 0 (first) to 9': {
    theirs(log) {
      const limiter = new Bottleneck({ maxConcurrent: 1 });
      [5, 9, 0].forEach((priority, at) => limiter.schedule({ priority }, log.task(at, 500)));
    },
    ours(log) {
      const throttle = new Throttle(Limit.concurrent(1));
      [0, -4, 5].forEach((priority, at) => throttle.submit(log.task(at, 500), { priority }));
    },
    expected: '0@0 2@500 1@1000',
  },
  '`expiration`': {
    theirs: (log) => new Bottleneck().schedule({ expiration: 300 }, log.task(0, 500)).catch(() => log.note('late')),
    ours: (log) => new Throttle().submit(log.task(0, 500), { timeout: 300 }).catch(() => log.note('late')),
    expected: '0@0 late@300',
  },
  '`highWater` with `strategy.OVERFLOW`': {
    theirs(log) {
      const limiter = new Bottleneck({ maxConcurrent: 1, highWater: 1, strategy: Bottleneck.strategy.OVERFLOW });
      times(3, (at) => sleep(100 * at).then(() => limiter.schedule(log.task(at, 500)).catch(() => log.note('full'))));
    },
    ours(log) {
      const throttle = new Throttle({ maxQueued: 1 }, Limit.concurrent(1));
      times(3, (at) => sleep(100 * at).then(() => throttle.submit(log.task(at, 500)).catch(() => log.note('full'))));
    },
    expected: '0@0 full@200 1@500',
  },
  '`strategy.LEAK`, the default': strategy(
    Bottleneck.strategy.LEAK,
    'drop-oldest',
    [0, 1, 0, 0, -1],
    '0@0 drop 2@300 drop 4@400 1@500 3@1000',
  ),
  '`strategy.OVERFLOW_PRIORITY`': strategy(
    Bottleneck.strategy.OVERFLOW_PRIORITY,
    'drop-lowest',
    [0, 1, 0, 0, 1],
    '0@0 drop 3@300 drop 2@400 1@500 4@1000',
  ),
  '`schedule(fn, ...args)`, `wrap(fn)`': {
    async theirs(log) {
      const [limiter, add] = [new Bottleneck(), async (a: number, b: number) => a + b];
      log.note([await limiter.schedule(add, 1, 2), await limiter.wrap(add)(3, 4)]);
    },
    async ours(log) {
      const [throttle, add] = [new Throttle(), async (a: number, b: number) => a + b];
      log.note([await throttle.submit(() => add(1, 2)), await throttle.wrap(add)(3, 4)]);
    },
    expected: '3,7@0',
  },
  '`chain(other)`': {
    theirs(log) {
      const limiter = new Bottleneck({ maxConcurrent: 2 }).chain(new Bottleneck({ minTime: 100 }));
      times(3, (at) => limiter.schedule(log.task(at, 500)));
    },
    ours(log) {
      const throttle = new Throttle(Limit.concurrent(2), new Limit(600, 60_000).evenly());
      times(3, (at) => throttle.submit(log.task(at, 500)));
    },
    expected: '0@0 1@100 2@500',
  },
  '`Group`, `group.key(id)`': {
    theirs(log) {
      const group = new Bottleneck.Group({ maxConcurrent: 1 });
      ['a', 'a', 'b'].forEach((id) => group.key(id).schedule(log.task(id, 500)));
    },
    ours(log) {
      const throttle = new Throttle({ scopes: () => [Limit.concurrent(1)] });
      ['a', 'a', 'b'].forEach((id) => throttle.submit(log.task(id, 500), { scope: id }));
    },
    expected: 'a@0 b@0 a@500',
  },
  '`Batcher`': {
    theirs(log) {
      const batcher = new Bottleneck.Batcher({ maxSize: 2 });
      batcher.on('batch', log.note);
      times(4, (at) => batcher.add(at));
    },
    ours: (log) =>
      times(
        4,
        new Throttle().batch((keys: number[]) => log.task(keys)() as never, { maxSize: 2 }),
      ),
    expected: '0,1@0 2,3@0',
  },
  '`updateSettings`': {
    async theirs(log) {
      const limiter = new Bottleneck({ maxConcurrent: 1 });
      times(3, (at) => limiter.schedule(log.task(at, 500)));
      await sleep(200);
      await limiter.updateSettings({ maxConcurrent: 2 });
    },
    async ours(log) {
      const throttle = new Throttle(Limit.concurrent(1));
      times(3, (at) => throttle.submit(log.task(at, 500)));
      await sleep(200);
      throttle.setLimits(Limit.concurrent(2));
    },
    expected: '0@0 1@200 2@500',
  },
  "`counts()`, `on('done')`": {
    async theirs(log) {
      const limiter = new Bottleneck({ maxConcurrent: 1 });
      limiter.on('done', () => log.note('done'));
      times(3, () => limiter.schedule(() => sleep(500)));
      await sleep(200);
      log.note([limiter.counts().QUEUED, limiter.counts().EXECUTING]);
    },
    async ours(log) {
      const throttle = new Throttle(Limit.concurrent(1));
      throttle.events$.subscribe(({ type }) => type === 'done' && log.note('done'));
      times(3, () => throttle.submit(() => sleep(500)));
      await sleep(200);
      log.note([throttle.stats().queued, throttle.stats().running]);
    },
    expected: '2,1@200 done@500 done@1000 done@1500',
  },
  "`on('failed')` returning a delay": {
    theirs(log) {
      const limiter = new Bottleneck();
      limiter.on('failed', () => 10);
      return limiter.schedule(failsOnce(log));
    },
    ours: (log) => new Throttle({ retry: { when: () => true, baseDelay: 10 } }).submit(failsOnce(log)),
    expected: 'try@0 try@0',
  },
  '`stop()`': {
    async theirs(log) {
      const limiter = new Bottleneck({ maxConcurrent: 1 });
      times(2, (at) => limiter.schedule(log.task(at, 500)).catch(() => log.note('dropped')));
      await sleep(200);
      await limiter.stop();
      log.note('stopped');
    },
    async ours(log) {
      const throttle = new Throttle(Limit.concurrent(1));
      times(2, (at) => throttle.submit(log.task(at, 500)).catch(() => log.note('dropped')));
      await sleep(200);
      throttle.close();
      await throttle.drain();
      log.note('stopped');
    },
    expected: '0@0 dropped@200 stopped@500',
  },
  '`stop({ dropWaitingJobs: false })`': {
    async theirs(log) {
      const limiter = new Bottleneck({ maxConcurrent: 1 });
      times(2, (at) => limiter.schedule(log.task(at, 500)));
      await limiter.stop({ dropWaitingJobs: false });
      log.note('stopped');
    },
    async ours(log) {
      const throttle = new Throttle(Limit.concurrent(1));
      times(2, (at) => throttle.submit(log.task(at, 500)));
      await throttle.drain();
      throttle.close();
      log.note('stopped');
    },
    expected: '0@0 1@500 stopped@1000',
  },
};
const REDIS_ROW = "`datastore: 'ioredis'`, `id`";

test('every row of the table is tested', () =>
  expect([...Object.keys(rows), REDIS_ROW]).toEqual(rowsFor('bottleneck')));

testRows(rows);

describeWith('redis', REDIS_ROW, () => {
  const limiters = {
    theirs(client: Redis) {
      const connection = new Bottleneck.IORedisConnection({ client });
      const limiter = new Bottleneck({ id: 'key', connection, maxConcurrent: 1 });
      return { run: (task) => limiter.schedule(task), stop: () => connection.disconnect(true) };
    },
    ours(client: Redis) {
      const throttle = new Throttle({ store: redisStore(client, { key: 'key' }) }, Limit.concurrent(1));
      return {
        run: (task) => throttle.submit(task),
        stop: () => throttle[Symbol.asyncDispose]().then(() => client.quit()),
      };
    },
  };

  test.each(['theirs', 'ours'] as const)('%s', async (side) => {
    const server = await startRedis();
    const pair = times(2, () => limiters[side](new Redis(server.port, '127.0.0.1')));
    const steps: string[] = [];
    const task = async () => {
      steps.push('start');
      await sleep(50);
      steps.push('end');
    };
    try {
      await Promise.all(pair.map(({ run }) => run(task)));
      await Promise.all(pair.map(({ stop }) => stop()));
    } finally {
      await server.stop();
    }
    expect(steps).toEqual(['start', 'end', 'start', 'end']);
  });
});

test("the page's program runs", async () => {
  const { url } = await serve(() => ({}));
  const { logged } = await runPage('docs/guide/migrating.md', { env: { API_URL: url } }).finally(closeServers);
  expect(logged).toEqual([[200, 200, 200]]);
});
