import { inspect } from 'node:util';
import { NEVER, Observable, concatAll, count, firstValueFrom, forkJoin, from, map, timer } from 'rxjs';
import { CancellationError, Limit, Throttle, TimeUnit, TimeoutError } from '../../src';
import { compose } from '../../src/future/compose';
import { Drains } from '../../src/future/drains';
import { VirtualClock } from '../../src/testing';

function slow(ms = 1000) {
  const clock = new VirtualClock();
  const throttle = new Throttle({ scheduler: clock }, Limit.concurrent(1));
  const task = jest.fn(() => timer(ms, clock).pipe(map(() => 'result')));
  return { clock, throttle, task, future: throttle.submit(task) };
}

test('it is eager, and runs once for every await and subscriber, late ones too', async () => {
  const { clock, task, future } = slow();
  expect([future instanceof Observable, future.isDone(), task.mock.calls.length]).toEqual([true, false, 1]);
  const all = Promise.all([future, future.get(), firstValueFrom(forkJoin([future, future]))]);
  expect(await clock.run(all)).toEqual(['result', 'result', ['result', 'result']]);
  const late = [];
  future.subscribe({ next: (value) => late.push(value), complete: () => late.push('complete') });
  expect([late, await future.get(0), task.mock.calls.length]).toEqual([['result', 'complete'], 'result', 1]);
  expect([future.cancel(), future.isDone(), future.isCancelled()]).toEqual([false, true, false]);
});

test('catch and finally work as on a promise', async () => {
  const failed = new Throttle().submit(() => Promise.reject('bad'));
  const cleanUp = jest.fn();
  expect(await failed.catch((reason) => `${reason}!`)).toBe('bad!');
  await expect(failed.finally(cleanUp)).rejects.toBe('bad');
  expect([cleanUp.mock.calls.length, Object.prototype.toString.call(failed)]).toEqual([1, '[object Future]']);
});

test('get with a timeout rejects and leaves the call going', async () => {
  const { clock, future } = slow(5000);
  await expect(clock.run(future.get(2, TimeUnit.SECONDS))).rejects.toBeInstanceOf(TimeoutError);
  expect([clock.now(), future.isDone()]).toEqual([2000, false]);
  expect(await clock.run(future.get(60_000))).toBe('result');
  expect(clock.pending).toBe(0);
  await expect(future.get(-1)).rejects.toThrow(/timeout .* but is -1/);
});

test('cancel takes effect once, and everyone gets the same error', async () => {
  const { future } = slow();
  const early = future.catch((error) => error);
  expect([future.cancel(), future.cancel(), future.isDone(), future.isCancelled()]).toEqual([true, false, true, true]);
  expect(await early).toBeInstanceOf(CancellationError);
  await expect(firstValueFrom(future)).rejects.toBe(await early);
});

test('the last subscriber leaving cancels it', () => {
  const { future } = slow();
  const cancelledAfter = [1, 2, 3].map(() => future.subscribe()).map((it) => (it.unsubscribe(), future.isCancelled()));
  expect(cancelledAfter).toEqual([false, false, true]);
});

test.each([(future) => future.then(), (future) => future.get(9000)])('unless someone awaits it', async (wait) => {
  const { clock, future } = slow();
  const subscription = future.subscribe();
  const result = wait(future);
  subscription.unsubscribe();
  expect(await clock.run(result)).toBe('result');
});

describe('compose', () => {
  test('cancelling the whole cancels its steps, later ones too', async () => {
    const { clock, throttle, future } = slow();
    let later;
    const whole = compose(new Drains(clock), async (step) => {
      await step(future).catch(() => undefined);
      later = step(throttle.submit(() => NEVER));
    });
    whole.cancel();
    await clock.advance(0);
    expect([future.isCancelled(), later.isCancelled()]).toEqual([true, true]);
  });

  test('a failure cancels the other steps, and a cancelled step cancels the whole', async () => {
    const { clock, throttle, future } = slow();
    const queued = throttle.submit(() => 1);
    const cancelled = compose(new Drains(clock), (step) => step(queued));
    throttle.clear();
    const failed = compose(new Drains(clock), (step) => Promise.all([step(future), Promise.reject('bad')]));
    await expect(failed).rejects.toBe('bad');
    expect([cancelled.isCancelled(), future.isCancelled(), failed.isCancelled()]).toEqual([true, true, false]);
  });
});

test.each([async (future) => await future, (future) => Promise.all([future]).then(([value]) => value)])(
  'an await counts although the subscriber leaves in the same tick',
  async (wait) => {
    const { clock, future } = slow();
    const subscription = future.subscribe();
    const result = wait(future);
    subscription.unsubscribe();
    expect(await clock.run(result)).toBe('result');
  },
);

test('merely looking at then only delays the cancellation by a microtask', async () => {
  const { future } = slow();
  expect(typeof future.then).toBe('function');
  future.subscribe().unsubscribe();
  await undefined;
  expect(future.isCancelled()).toBe(true);
});

test('a long run of finished Futures does not overflow the stack', async () => {
  const { clock, future } = slow();
  const throttle = new Throttle();
  const all = [future, ...Array.from({ length: 5000 }, () => throttle.submit(() => 'quick'))];
  expect(await clock.run(firstValueFrom(from(all).pipe(concatAll(), count())))).toBe(5001);
});

test('a log shows its state', () => {
  const { future, throttle } = slow();
  const cancelled = throttle.submit(() => 1);
  cancelled.cancel();
  const others = [() => 1, () => JSON.parse('{')].map((task) => new Throttle().submit(task));
  expect([future, cancelled, ...others].map((it) => inspect(it))).toEqual(
    ['pending', 'cancelled', 'fulfilled', 'rejected'].map((state) => `Future { <${state}> }`),
  );
});
