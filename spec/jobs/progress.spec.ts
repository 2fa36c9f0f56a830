import { Limit, Throttle, pipeline } from '../../src';
import { VirtualClock } from '../../src/testing';

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

async function run(limit: Limit, make: (call: (value) => unknown, options) => { forEach }) {
  const clock = new VirtualClock();
  const throttle = new Throttle({ scheduler: clock }, limit);
  const call = (value) => throttle.submit(() => new Promise((resolve) => clock.schedule(() => resolve(value), 50)));
  const seen = [];
  await clock.run(
    make(call, { onProgress: (progress) => seen.push({ ...progress, at: clock.now() }), onError() {} }).forEach(
      () => {},
    ),
  );
  return { seen, endedAt: clock.now() };
}

test.each([
  ['ten a second', new Limit(10, 1000), (call, options) => pipeline(upTo(1000), call, options)],
  ['a hundred a minute', new Limit(100, 60_000), (call, options) => pipeline(new Set(upTo(1000)), call, options)],
  [
    'an async stage',
    Limit.concurrent(2),
    (call, options) => pipeline(upTo(1000), async (id) => await call(id), options),
  ],
  [
    'three calls for each item',
    new Limit(30, 1000),
    (call, options) => pipeline(upTo(1000), call, (id) => [id, id], call, options),
  ],
])('halfway through a job at %s, etaMs is within a tenth', async (_, limit, make) => {
  const { seen, endedAt } = await run(limit, make);
  const half = seen.find(({ done }) => done >= 500);
  expect(Math.abs(half.etaMs / (endedAt - half.at) - 1)).toBeLessThan(0.1);
  expect(seen.at(-1)).toEqual({ done: 1000, total: 1000, etaMs: 0, at: endedAt });
  expect(seen.length).toBeLessThanOrEqual(endedAt / 250 + 1);
});

test('items that fail or are filtered out count as done', async () => {
  const stage = (id) => (id % 3 === 0 ? [] : id % 3 === 1 ? Promise.reject(new Error('No')) : id);
  const { seen } = await run(new Limit(10, 1000), (call, options) => pipeline(upTo(30), call, stage, options));
  expect(seen.at(-1).done).toBe(30);
});

test('a source without a length gives only done', async () => {
  const { seen } = await run(new Limit(10, 1000), (call, options) => pipeline(upTo(30).values(), call, options));
  expect(Object.keys(seen[0])).toEqual(['done', 'at']);
});

test('if onProgress throws, the pipeline stops', async () => {
  const onProgress = () => JSON.parse('{');
  await expect(pipeline([1], (id) => id, { onProgress }).forEach(() => {})).rejects.toThrow(/JSON/);
});

test('a pipeline that is left reports no more, and leaves no timer', async () => {
  jest.useFakeTimers();
  const onProgress = jest.fn();
  for await (const id of pipeline(upTo(10), (id) => id, { onProgress })) if (id === 3) break;
  const timers = jest.getTimerCount();
  jest.useRealTimers();
  expect([timers, onProgress.mock.calls]).toEqual([0, []]);
});
