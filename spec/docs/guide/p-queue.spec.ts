import { buildSync } from 'esbuild';
import { Limit, pipeline, Throttle } from '../../../src';
import { type Row, rowsFor, sleep, testRows, times } from './rows';

/** p-queue is an ES module, which jest cannot load as it is. */
function loadPQueue() {
  const stdin = { contents: "export { default } from 'p-queue';", resolveDir: __dirname };
  const [{ text }] = buildSync({ stdin, bundle: true, globalName: 'bundled', write: false }).outputFiles;
  return new Function(`${text}; return bundled.default;`)();
}
const PQueue = loadPQueue();

const rows: Record<string, Row> = {
  '`concurrency: 5`': {
    theirs: (log) => new PQueue({ concurrency: 5 }).addAll(times(6, (at) => log.task(at, 500))),
    ours(log) {
      const throttle = new Throttle(Limit.concurrent(5));
      times(6, (at) => throttle.submit(log.task(at, 500)));
    },
    expected: '0@0 1@0 2@0 3@0 4@0 5@500',
  },
  '`intervalCap`, `interval`, `strict: true`': {
    theirs(log) {
      const queue = new PQueue({ intervalCap: 2, interval: 1000, strict: true });
      [0, 600, 700, 800].forEach((ms, at) => sleep(ms).then(() => queue.add(log.task(at))));
    },
    ours(log) {
      const throttle = new Throttle(new Limit(2, 1000));
      [0, 600, 700, 800].forEach((ms, at) => sleep(ms).then(() => throttle.submit(log.task(at))));
    },
    expected: '0@0 1@600 2@1000 3@1600',
  },
  '`add(fn, { priority, signal, timeout })`': {
    theirs(log) {
      const queue = new PQueue({ concurrency: 1 });
      return withOptions(log, (task, options) => queue.add(task, options));
    },
    ours(log) {
      const throttle = new Throttle(Limit.concurrent(1));
      return withOptions(log, (task, options) => throttle.submit(task, options));
    },
    expected: 'slow@0 urgent@300 plain@800 TimeoutError,plain,Gone,urgent@1300',
  },
  '`addAll(fns)`': {
    theirs: async (log) => log.note(await new PQueue().addAll([() => 1, () => 2])),
    async ours(log) {
      const throttle = new Throttle();
      log.note(await Promise.all([() => 1, () => 2].map((fn) => throttle.submit(fn))));
    },
    expected: '1,2@0',
  },
  '`setPriority(id, n)`': {
    theirs(log) {
      const queue = new PQueue({ concurrency: 1 });
      times(3, (at) => queue.add(log.task(at, 500), { id: `${at}` }));
      queue.setPriority('2', 1);
    },
    ours(log) {
      const throttle = new Throttle(Limit.concurrent(1));
      times(3, (at) => throttle.submit(log.task(at, 500)))[2].setPriority(1);
    },
    expected: '0@0 2@500 1@1000',
  },
  '`autoStart: false`, `pause()`, `start()`': {
    async theirs(log) {
      const queue = new PQueue({ autoStart: false });
      queue.add(log.task(0));
      await sleep(200);
      queue.start().pause();
      queue.add(log.task(1));
    },
    async ours(log) {
      const throttle = new Throttle();
      throttle.pause();
      throttle.submit(log.task(0));
      await sleep(200);
      throttle.resume();
      throttle.pause();
      throttle.submit(log.task(1));
    },
    expected: '0@200',
  },
  '`clear()`': {
    theirs(log) {
      const queue = new PQueue({ concurrency: 1 });
      times(2, (at) => queue.add(log.task(at, 500)));
      queue.clear();
    },
    async ours(log) {
      const throttle = new Throttle(Limit.concurrent(1));
      const [, waiting] = times(2, (at) => throttle.submit(log.task(at, 500)));
      throttle.clear();
      await expect(waiting).rejects.toMatchObject({ name: 'CancellationError' });
    },
    expected: '0@0',
  },
  '`onIdle()`': {
    theirs(log) {
      const queue = new PQueue({ concurrency: 1 });
      times(2, () => queue.add(() => sleep(500)));
      return queue.onIdle().then(() => log.note('idle'));
    },
    ours(log) {
      const throttle = new Throttle(Limit.concurrent(1));
      times(2, () => throttle.submit(() => sleep(500)));
      return throttle.drain().then(() => log.note('idle'));
    },
    expected: 'idle@1000',
  },
  '`onSizeLessThan(n)` in a loop': {
    async theirs(log) {
      const queue = new PQueue({ concurrency: 1 });
      const sizes = [];
      for (let count = 0; count < 50; count++) {
        await queue.onSizeLessThan(8);
        queue.add(() => sleep(100));
        sizes.push(queue.size);
      }
      await queue.onIdle();
      log.note(Math.max(...sizes));
    },
    async ours(log) {
      const throttle = new Throttle(Limit.concurrent(1));
      const sizes = [];
      throttle.events$.subscribe(() => sizes.push(throttle.stats().queued));
      await pipeline(times(50, Number), () => throttle.submit(() => sleep(100))).forEach(() => undefined);
      log.note(Math.max(...sizes));
    },
    expected: '8@5000',
  },
  '`size`, `pending`': {
    theirs(log) {
      const queue = new PQueue({ concurrency: 1 });
      times(3, () => queue.add(() => sleep(500)));
      log.note([queue.size, queue.pending]);
    },
    ours(log) {
      const throttle = new Throttle(Limit.concurrent(1));
      times(3, () => throttle.submit(() => sleep(500)));
      log.note([throttle.stats().queued, throttle.stats().running]);
    },
    expected: '2,1@0',
  },
};

async function withOptions(log, add) {
  const controller = new AbortController();
  const calls = [
    add(log.task('slow', 500), { timeout: 300 }).catch(({ name }) => name),
    add(log.task('plain', 500)),
    add(log.task('aborted', 500), { signal: controller.signal }).catch(({ message }) => message),
    add(log.task('urgent', 500), { priority: 1 }),
  ];
  controller.abort(new Error('Gone'));
  log.note(await Promise.all(calls));
}

test('every row of the table is tested', () => expect(Object.keys(rows)).toEqual(rowsFor('p-queue')));

testRows(rows);
