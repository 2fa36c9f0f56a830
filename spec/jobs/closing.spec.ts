import { interval, map } from 'rxjs';
import { Limit, Throttle, pipeline } from '../../src';
import { all, endless, job, upTo } from './support';

/** Closes the throttle while its second five calls run, and gives what the pipeline then did. */
async function closeUnder(make: (t) => AsyncIterable<unknown>, atMs = 150) {
  const t = job([Limit.concurrent(5)], 100);
  void t.sleep(atMs).then(() => t.throttle.close());
  const results = [];
  const error = await t.clock.run(all(make(t), results).catch((thrown) => thrown));
  return { results, error, ...t.totals(), timers: t.clock.pending };
}

const wrapped = (call) => call.catch((cause) => Promise.reject(new Error('Connection error', { cause })));

test.each([
  ['a stage', (t) => pipeline(endless().items, (row) => t.call(row))],
  ['a stage with onError', (t) => pipeline(endless().items, (row) => t.call(row), { onError: () => undefined })],
  ['an async stage', (t) => pipeline(endless().items, async (row, { signal }) => t.call(row, { signal }))],
  [
    'a stage before a slow one',
    (t) =>
      pipeline(
        upTo(99),
        (row) => t.call(row),
        (row) => t.sleep(999).then(() => row),
      ),
  ],
  ['an inner pipeline', (t) => pipeline([0, 50], (from) => pipeline(upTo(50), (row) => t.call(from + row)))],
  [
    'a source that is a pipeline',
    (t) =>
      pipeline(
        pipeline(upTo(99), (row) => t.call(row)),
        (row) => row,
      ),
  ],
  ['a source of calls', (t) => pipeline(interval(1, t.clock).pipe(map((row) => t.call(row))), (row) => row)],
  [
    'a generator without an end',
    (t) =>
      pipeline([0], function* (row) {
        for (;;) yield t.call(row++);
      }),
  ],
])('close() lets the calls of %s finish, delivers their results, and then throws', async (_, make) => {
  const { results, ...rest } = await closeUnder(make);
  expect(new Set(results).size).toBe(10);
  expect(rest).toMatchObject({ error: { name: 'ClosedError' }, started: 10, done: 10, timers: 0 });
});

test("so it does when an SDK wraps the handler's error", async () => {
  const { results, error } = await closeUnder((t) => pipeline(upTo(99), (row) => wrapped(t.call(row))));
  expect([results, error.cause.name]).toEqual([upTo(10), 'ClosedError']);
});

test('a call that fails meanwhile does not take the others with it', async () => {
  const failing = (t, row) => t.call(row).then(() => (row === 5 ? Promise.reject(new Error('Bounced')) : row));
  const { results, error } = await closeUnder((t) => pipeline(upTo(99), (row) => failing(t, row)));
  expect([results, error.name]).toEqual([[0, 1, 2, 3, 4, 6, 7, 8, 9], 'ClosedError']);
});

test('the running calls of an earlier stage finish, and its waiting ones are cancelled', async () => {
  let other: Throttle;
  await closeUnder((t) => {
    other = new Throttle({ scheduler: t.clock }, new Limit(3, 3_600_000));
    return pipeline(
      upTo(99),
      (row) => other.submit(() => t.sleep(200 * (row + 1))),
      (row) => t.call(row),
    );
  });
  expect(other.stats()).toMatchObject({ queued: 0, running: 0, totals: { started: 3, done: 3 } });
});
