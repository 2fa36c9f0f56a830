import { AsyncLocalStorage } from 'node:async_hooks';
import { EMPTY, NEVER, Observable, config, of, throwError } from 'rxjs';
import { ClosedError, Future, Limit, Throttle } from '../../src';
import { VirtualClock } from '../../src/testing';
import { errorOf, isFull, timeline } from '../support/timeline';

afterEach(() => jest.useRealTimers());

describe('tasks', () => {
  test('may give a value, a promise, a thenable or an Observable', async () => {
    const throttle = new Throttle();
    const tasks = [() => [1], async () => 2, () => ({ then: (resolve) => resolve(3) }), () => of(0, 4), () => null];
    expect(await Promise.all(tasks.map((task) => throttle.submit(task)))).toEqual([[1], 2, 3, 4, null]);
    await expect(throttle.submit(() => EMPTY)).rejects.toMatchObject({ name: 'EmptyError' });
  });

  test('that throw harm no other call', async () => {
    const throttle = new Throttle(Limit.concurrent(1));
    const tasks = [() => JSON.parse('{'), () => Promise.reject('b'), () => throwError(() => 'c'), () => 'fine'];
    const outcomes = await Promise.allSettled(tasks.map((task) => throttle.submit(task)));
    expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'rejected', 'rejected', 'fulfilled']);
  });

  test('cancelling reaches a Future that the task returned, and survives a teardown that throws', () => {
    const throttle = new Throttle();
    const inner = throttle.submit(() => new Observable(() => () => JSON.parse('{')));
    throttle.submit(() => inner).cancel();
    expect([inner.isCancelled(), throttle.stats().running]).toEqual([true, 0]);
  });

  test('observers that throw harm no call', () => {
    jest.useFakeTimers();
    config.onUnhandledError = jest.fn();
    const t = timeline([new Limit(1, 1000)]);
    const calls = t.many(3);
    for (const source of [t.throttle.events$, t.throttle.release$, calls[1]]) source.subscribe(() => JSON.parse('{'));
    expect(t.run()).toEqual([0, 1000, 2000]);
    jest.runAllTimers();
    expect(config.onUnhandledError).toHaveBeenCalled();
    config.onUnhandledError = null;
  });

  test.each(['task', 'future', 'release$', 'events$'])('submitting, cancelling and closing work in a %s', (place) => {
    const t = timeline([new Limit(1, 1000)]);
    const acts = { 1000: () => (t.submit({ label: 'inner' }), doomed.cancel()), 3000: () => t.throttle.close() };
    const act = () => {
      const action = acts[t.scheduler.now()];
      delete acts[t.scheduler.now()];
      action?.();
    };
    if (place.endsWith('$')) t.throttle[place].subscribe(act);
    const submit = (call?) => {
      const future = t.submit(call, place === 'task' ? act : undefined);
      if (place === 'future') future.subscribe({ next: act, error: () => undefined });
      return future;
    };
    const [, , doomed] = [submit(), submit(), submit(), submit(), submit()];
    expect(t.run()).toEqual([0, 1000, 2000, 3000]);
    expect([doomed.isCancelled(), t.named]).toEqual([true, {}]);
    expect(t.throttle.stats()).toMatchObject({ queued: 0, running: 0, totals: { submitted: 6, cancelled: 2 } });
  });

  test('a call cancelled by the observer of its release does not run', () => {
    const t = timeline([new Limit(1, 1000)]);
    const [, second] = t.many(3);
    t.throttle.release$.subscribe(() => second.cancel(false));
    expect([t.run(), t.throttle.stats().running]).toEqual([[0, 2000], 0]);
  });

  test('a long chain of tasks that submit the next needs no deep stack', () => {
    const throttle = new Throttle();
    const next = (left: number) => void (left > 0 && throttle.submit(() => next(left - 1)));
    next(50_000);
    expect(throttle.stats().totals.done).toBe(50_000);
  });

  test('run in the context that submitted them', async () => {
    const clock = new VirtualClock();
    const throttle = new Throttle({ scheduler: clock }, new Limit(1, 1000));
    const storage = new AsyncLocalStorage();
    const submit = () => throttle.submit(async () => storage.getStore());
    const calls = [storage.run('a', submit), storage.run('b', submit), submit(), storage.run('c', submit)];
    expect(await clock.run(Promise.all(calls))).toEqual(['a', 'b', undefined, 'c']);
  });
});

describe('real time', () => {
  test('constructing starts no timer, and a month-long wait ignores a change of the wall clock', () => {
    jest.useFakeTimers();
    const month = 31 * 86_400_000;
    const throttle = new Throttle(new Limit(1, month));
    expect(jest.getTimerCount()).toBe(0);
    const [, second] = [1, 2].map((value) => throttle.submit(() => value));
    jest.setSystemTime(Date.now() + 2 * month);
    jest.advanceTimersByTime(month - 1);
    expect(second.isDone()).toBe(false);
    jest.advanceTimersByTime(1);
    expect([second.isDone(), jest.getTimerCount()]).toEqual([true, 0]);
  });

  test('a calendar limit follows the wall clock', () => {
    jest.useFakeTimers({ now: Date.parse('2026-01-31T23:59:50Z') });
    const throttle = new Throttle(Limit.calendar(1, 'month'));
    const starts = [];
    for (let call = 0; call < 2; call++) throttle.submit(() => starts.push(new Date().toISOString()));
    jest.runAllTimers();
    expect(starts).toEqual(['2026-01-31T23:59:50.000Z', '2026-02-01T00:00:00.000Z']);
  });
});

describe('bad input', () => {
  test.each([
    [['20/s'], /Limit.parse\(text\)\), but is "20\/s"/],
    [[Limit.parse('20/s')], /spread an array/],
    [[new Limit(1, 1), { maxQueued: 1 }], /options come before the limits/],
    [['https://api.test/?key=secret'], /baseUrl }\), but is "https:\/\/…"$/],
    [[{}, undefined], /must be a Limit/],
    [[{ maxQueue: 1 }], /maxQueued.* but is "maxQueue"/],
    [[{ maxQueued: -1 }], /maxQueued .* but is -1/],
    [[{ maxTransit: NaN }], /maxTransit .* but is NaN/],
    [[{ maxTransit: Infinity }], /maxTransit must be finite/],
    [[{ scheduler: {} }], /SchedulerLike/],
    [[{ store: {} }], isFull ? /redisStore/ : /light entry point/],
    [[{ thresholds: 0.8 }], isFull ? /thresholds must be an array/ : /light entry point/],
    [[{ thresholds: [80] }], isFull ? /at most 1, but is 80/ : /light entry point/],
    [[{ scopes: new Map() }], /scopes must be a record/],
    [[{ scopes: { a: new Limit(1, 1) } }], /limits of scope "a" must be an array/],
  ])('configuration %# throws', (args, message) => expect(() => new Throttle(...(args as []))).toThrow(message));

  test.each([
    [{ cost: -1 }, /cost must be .* but is -1/],
    [{ cost: '2' }, /cost must be .* but is "2"/],
    [{ cost: { tokens: NaN } }, /cost.tokens .* but is NaN/],
    [{ priority: NaN }, /priority/],
    [{ maxWait: -1 }, /maxWait/],
    [{ timeout: '5' }, /timeout/],
    [{ timeOut: 5 }, /"timeOut" is no key.*Did you mean timeout\?/],
    [{ signal: {} }, /AbortSignal/],
    [{ scope: [{}] }, /scope/],
    [{ label: 1 }, /label/],
    [{ scope: 'broken' }, /limits of scope "broken"/],
    [7, /options must be an object/],
  ])('the call %j rejects', (call, message) => {
    const t = timeline([], { scopes: () => 'nonsense' as never });
    expect(errorOf(t.submit(call)).message).toMatch(message);
    expect(t.throttle.stats().totals).toMatchObject({ submitted: 1, failed: 1, started: 0 });
  });

  test('a promise in place of a task rejects', async () => {
    await expect(new Throttle().submit(Promise.resolve() as never)).rejects.toThrow(
      /task must be a function, but is a promise/,
    );
  });
});

describe('wrap', () => {
  test('keeps arguments and this, and takes options from the arguments', async () => {
    const t = timeline([new Limit(5, 1000)]);
    const owner = {
      base: 10,
      add: t.throttle.wrap(
        function (amount: number) {
          return this.base + amount;
        },
        (amount) => ({ cost: amount.valueOf() }),
      ),
    };
    const calls = [owner.add(5), owner.add(1)];
    expect(calls.map((call) => call.isDone())).toEqual([true, false]);
    t.run();
    expect(await Promise.all(calls)).toEqual([15, 11]);
    expect(errorOf(owner.add(undefined))).toMatchObject({ name: 'TypeError' });
  });

  test('checks what it is given at once', () => {
    expect(() => new Throttle().wrap(5 as never)).toThrow(/must be a function/);
    expect(() => new Throttle().wrap(() => 1, { cost: -1 })).toThrow(/cost/);
    if (isFull) expect(() => new Throttle().proxy(null as never)).toThrow(/must be an object/);
  });
});

if (isFull)
  describe('proxy', () => {
    class Sdk {
      #secret = 7;
      version = 2;
      Failure = class extends Error {};
      since = new Date(0);
      tags = ['a'];
      events$ = NEVER;
      chat = Object.freeze({ create: async (text: string) => `re: ${text}` });
      read() {
        return this.#secret;
      }
      twice() {
        return this.read() + this.read();
      }
    }

    test('throttles methods at any depth, one slot each, and leaves data alone', async () => {
      const throttle = new Throttle();
      const real = new Sdk();
      const sdk = await throttle.proxy(real, { only: ['read', 'twice', 'chat'] });
      const { read } = sdk;
      const calls = [sdk.twice(), sdk.chat.create('hi'), read.call(null)];
      expect(calls.every((call) => call instanceof Future)).toBe(true);
      expect(await Promise.all(calls)).toEqual([14, 're: hi', 7]);
      expect([sdk.version, sdk.since.getTime(), sdk.tags.join(), `${sdk}`]).toEqual([2, 0, 'a', '[object Object]']);
      expect([sdk instanceof Sdk, sdk.read === read, 'read' in sdk, sdk.events$]).toEqual([true, true, true, NEVER]);
      expect(Object.keys(sdk.chat)).toEqual(['create']);
      expect(new sdk.Failure()).toBeInstanceOf(real.Failure);
      sdk.version = 3;
      expect([real.version, throttle.stats().totals.started]).toEqual([3, 3]);
    });

    test('throttles a method that has methods of its own', async () => {
      const throttle = new Throttle();
      const client = throttle.proxy(
        { client: Object.assign((id: number) => id, { get: () => 'got' }) },
        { only: ['client'] },
      ).client;
      expect([await client(1), await client.get()]).toEqual([1, 'got']);
      throttle.close();
      await expect(client.get()).rejects.toBeInstanceOf(ClosedError);
    });
  });
