import { getEventListeners } from 'node:events';
import { NEVER, Subscription, from, mergeMap, take, timer, using } from 'rxjs';
import { CancellationError, ClosedError, Limit, QueueFullError, Throttle, TimeoutError } from '../../src';
import { VirtualClock } from '../../src/testing';
import { errorOf, timeline } from '../support/timeline';

const oneASecond = () => [new Limit(1, 1000)];

describe('cancelling', () => {
  test('queued calls reject at once and spend no slot', () => {
    const t = timeline(oneASecond());
    const [, ...queued] = t.many(10);
    expect(queued.map((call) => call.cancel())).toEqual(Array(9).fill(true));
    for (const call of queued) expect(errorOf(call)).toBeInstanceOf(CancellationError);
    expect(t.scheduler.actions).toHaveLength(0);
    t.submit();
    expect(t.run()).toEqual([0, 1000]);
  });

  test('the call behind a cancelled one starts without delay', async () => {
    for (const settle of [(t) => t.run(), () => Promise.resolve()]) {
      const t = timeline([new Limit(5, 1000)]);
      const [, heavy] = [1, 5, 1].map((cost) => t.submit({ cost }));
      heavy.cancel();
      await settle(t);
      expect(t.starts).toEqual([0, 0]);
    }
  });

  test('a run of cancellations starts none of the calls in it', () => {
    const t = timeline([Limit.concurrent(2)]);
    from([10, 50, 50, 50, 50, 50])
      .pipe(
        mergeMap((ms) => t.submit(undefined, () => timer(ms, t.scheduler))),
        take(1),
      )
      .subscribe();
    expect(t.run()).toEqual([0, 0]);
  });

  test('a running call is aborted, and frees its place but not its slot', () => {
    const t = timeline([Limit.concurrent(1), new Limit(2, 1000)]);
    const signals = [];
    const calls = t.many(3, undefined, ({ signal }) => (signals.push(signal), NEVER));
    t.at(10, () => calls[0].cancel());
    t.at(20, () => calls[1].cancel());
    expect(t.run()).toEqual([0, 10, 1000]);
    expect(signals.map((signal) => signal.reason)).toEqual([errorOf(calls[0]), errorOf(calls[1]), undefined]);
  });

  test('cancel(false) lets a running call run out unheard', () => {
    const t = timeline([Limit.concurrent(1)]);
    let context;
    const call = t.submit(undefined, (given) => ((context = given), timer(300, t.scheduler)));
    t.submit();
    expect([call.cancel(false), call.isCancelled(), context.signal.aborted]).toEqual([true, true, false]);
    expect(t.run()).toEqual([0, 300]);
    expect(t.throttle.stats().totals).toMatchObject({ cancelled: 1, done: 1, failed: 0 });
  });

  test('a signal first read after the cancellation is already aborted', () => {
    let context;
    new Throttle().submit((given) => ((context = given), NEVER)).cancel();
    expect(context.signal.reason).toBeInstanceOf(CancellationError);
  });

  test('with a blocked queue, an aborted signal and clear() reject without running', () => {
    const t = timeline(oneASecond());
    const [, ...queued] = t.many(4);
    expect(errorOf(t.submit({ signal: AbortSignal.abort('mine') }))).toBe('mine');
    expect(t.throttle.clear()).toBe(3);
    for (const call of queued) expect(errorOf(call).message).toMatch(/clear\(\)/);
    t.submit();
    expect(t.run()).toEqual([0, 1000]);
  });

  test('clear() starts nothing, even if an observer submits meanwhile', () => {
    const t = timeline([new Limit(5, 1000)]);
    const [, heavy] = [1, 5, 1].map((cost) => t.submit({ cost }));
    heavy.subscribe({ error: () => t.submit({ label: 'later' }) });
    t.throttle.clear();
    expect([t.starts.length, t.named]).toEqual([2, { later: 0 }]);
  });

  test('many calls share one listener on a signal, which goes with the last of them', () => {
    const t = timeline(oneASecond());
    const { signal } = new AbortController();
    t.many(50, { signal });
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    t.run();
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });

  test('an aborted call does not start when an earlier listener of its signal frees the queue', () => {
    const t = timeline([]);
    const controller = new AbortController();
    controller.signal.addEventListener('abort', () => t.throttle.resume());
    t.throttle.pause();
    const calls = t.many(2, { signal: controller.signal });
    controller.abort('stop');
    expect([t.starts, calls.map(errorOf)]).toEqual([[], ['stop', 'stop']]);
  });
});

describe('bounds', () => {
  test('maxQueued refuses only a call that would have to wait', () => {
    const t = timeline([], { maxQueued: 1, scopes: { slow: oneASecond() } });
    const calls = [...t.many(3, { scope: 'slow' }), t.submit()];
    expect(calls.map(errorOf)).toEqual([undefined, undefined, expect.any(QueueFullError), undefined]);
    expect(t.run()).toEqual([0, 0, 1000]);
  });

  test('maxQueued holds for calls made inside a task, and refuses the newest', () => {
    const t = timeline([new Limit(2, 1000)], { maxQueued: 1 });
    let inner;
    t.submit(undefined, () => (inner = t.many(4)));
    expect(inner.map((call) => errorOf(call)?.name)).toEqual([
      undefined,
      undefined,
      'QueueFullError',
      'QueueFullError',
    ]);
  });

  test('maxWait ends a wait, and lets a call start whose slot frees just then', () => {
    const t = timeline(oneASecond());
    const calls = [0, 0, 999, 1000].map((maxWait) => t.submit({ maxWait }, () => timer(5000, t.scheduler)));
    expect(t.run()).toEqual([0, 1000]);
    expect(calls.map((call) => errorOf(call)?.name)).toEqual([undefined, 'TimeoutError', 'TimeoutError', undefined]);
  });

  test('timeout counts from the start, aborts the task and frees its place', () => {
    const t = timeline([Limit.concurrent(1)]);
    const signals = [];
    const calls = t.many(2, { timeout: 300 }, ({ signal }) => (signals.push(signal), NEVER));
    expect(t.run()).toEqual([0, 300]);
    expect(errorOf(calls[1])).toEqual(new TimeoutError('The call ran for its timeout of 300 ms'));
    expect([signals[1].reason, calls[1].isCancelled()]).toEqual([errorOf(calls[1]), false]);
  });

  test('one timer serves all limits, scopes and deadlines, and none is left when idle', () => {
    const t = timeline([new Limit(3, 1000), new Limit(9, 9000)], { scopes: oneASecond });
    for (let scope = 0; scope < 20; scope++) t.many(2, { scope, maxWait: 1e6, timeout: 1e6 });
    expect(t.scheduler.actions).toHaveLength(1);
    expect(t.run()).toHaveLength(40);
    expect(t.scheduler.now()).toBe(t.starts.at(-1));
  });
});

describe('pausing', () => {
  test('a timed pause ends by itself, and a shorter one does not cut it', () => {
    const t = timeline([]);
    t.throttle.pause(500);
    t.throttle.pause(100);
    t.submit();
    expect(t.throttle.stats()).toMatchObject({ paused: true, etaMs: 500 });
    expect(t.run()).toEqual([500]);
    expect(t.throttle.stats().paused).toBe(false);
  });

  test('an open pause lasts until resume(), while deadlines still pass', () => {
    const t = timeline([]);
    t.throttle.pause();
    const impatient = t.submit({ maxWait: 50 });
    t.submit();
    t.at(7000, () => t.throttle.resume());
    expect(t.run()).toEqual([7000]);
    expect(errorOf(impatient)).toBeInstanceOf(TimeoutError);
  });

  test('drain() waits for queued and running calls, whatever their outcome', () => {
    const t = timeline(oneASecond());
    expect(t.throttle.drain().isDone()).toBe(true);
    t.submit();
    t.submit({ timeout: 200 }, () => NEVER).subscribe({ error() {} });
    let drainedAt;
    t.throttle.drain().subscribe(() => (drainedAt = t.scheduler.now()));
    t.run();
    expect(drainedAt).toBe(1200);
  });
});

describe('closing', () => {
  test.each([
    ['close', (throttle) => throttle.close()],
    ['dispose', (throttle) => throttle[Symbol.dispose]()],
    ['a Subscription', (throttle) => Subscription.EMPTY.add(throttle)],
    ['RxJS using', (throttle) => using(() => throttle, () => NEVER).subscribe().unsubscribe()], // prettier-ignore
  ])('by %s rejects what waits and lets running calls finish', async (_, close) => {
    const clock = new VirtualClock();
    const throttle = new Throttle({ scheduler: clock }, new Limit(1, 60_000));
    const seen = [];
    throttle.release$.subscribe({ complete: () => seen.push('release$ ends') });
    let finish;
    const running = throttle.submit(() => new Promise((resolve) => (finish = resolve)));
    const queued = throttle.submit(() => 'never', { maxWait: 5000 });
    throttle.events$.subscribe({ next: ({ type }) => seen.push(type), complete: () => seen.push('events$ ends') });

    close(throttle);
    close(throttle);
    expect(clock.pending).toBe(0);
    expect([errorOf(queued), queued.isCancelled()]).toEqual([expect.any(ClosedError), true]);
    finish('result');
    expect(await running).toBe('result');
    expect(seen).toEqual(['cancelled', 'release$ ends', 'done', 'events$ ends']);
    await expect(throttle.submit(() => 'never')).rejects.toBeInstanceOf(ClosedError);
    expect(clock.pending).toBe(0);
  });

  test('asyncDispose waits for running calls, whose timeout still holds', async () => {
    const clock = new VirtualClock();
    const throttle = new Throttle({ scheduler: clock });
    throttle.submit(() => NEVER, { timeout: 700 }).catch(() => {});
    await clock.run(throttle[Symbol.asyncDispose]());
    expect([clock.now(), clock.pending]).toEqual([700, 0]);
  });
});
