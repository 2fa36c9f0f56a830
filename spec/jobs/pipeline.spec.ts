import { getEventListeners } from 'node:events';
import { Observable, Subject, firstValueFrom, of, take, toArray } from 'rxjs';
import { Limit, pipeline, unique } from '../../src';
import { all, endless, job, upTo } from './support';

const boom = new Error('boom');
const raise = (error = boom) => {
  throw error;
};
const same = (value) => value;
async function* slowly(...items) {
  for (const item of items) yield item instanceof Error ? raise(item) : item;
}

describe('what flows', () => {
  test.each([
    ['an array', () => [1, 2]],
    ['a Set', () => new Set([1, 2])],
    ['an async iterable', () => slowly(1, 2)],
    ['an Observable', () => of(1, 2)],
    ['promises', () => [Promise.resolve(1), Promise.resolve(2)]],
    ['another pipeline', () => pipeline([1, 2], async (value) => value)],
  ])('%s is read as a source, and spread when a stage returns it', async (_, make) => {
    expect(await all(pipeline(make(), (value) => value * 2))).toEqual([2, 4]);
    expect(await firstValueFrom(pipeline([0], make).pipe(toArray()))).toEqual([1, 2]);
  });

  test('text, bytes, nothing and the result of a call go on whole', async () => {
    const t = job();
    const bytes = new Uint8Array(2);
    const results = pipeline([() => 'ab', () => bytes, () => undefined, () => [], () => t.call([1])], (make) => make());
    expect(await t.clock.run(all(results))).toEqual(['ab', bytes, undefined, [1]]);
  });

  test('it does not end between the items that the last call leads to', async () => {
    const results = pipeline([Promise.resolve(1)], (value) => of(value, 2, 3));
    expect(await firstValueFrom(results.pipe(toArray()))).toEqual([1, 2, 3]);
  });

  test('a hot source loses nothing while the limit is spent', async () => {
    const t = job([new Limit(5, 1000)]);
    const source = new Subject();
    const results = all(pipeline(source, (value) => t.call(value)));
    for (const value of upTo(300)) source.next(value);
    source.complete();
    expect(await t.clock.run(results)).toEqual(upTo(300));
  });

  test('it is cold, and unique() starts afresh in each run', async () => {
    const stage = jest.fn(async (value) => [value, value + 1]);
    const results = pipeline([1, 2, 1], stage, unique());
    expect(stage).not.toHaveBeenCalled();
    expect([await all(results), await all(results)]).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ]);
  });

  test('unique() takes a key', async () => {
    const byLength = unique((word) => word.length);
    expect(await all(pipeline(['a', 'b', 'cc'], byLength))).toEqual(['a', 'cc']);
  });

  test('long synchronous runs do not overflow the stack', async () => {
    const { throttle } = job();
    const call = (value) => throttle.submit(() => value);
    expect(await firstValueFrom(pipeline(upTo(10_000), call, call).pipe(toArray()))).toHaveLength(10_000);
  });
});

describe('failures', () => {
  test('the first stops it with the original error, after what was fetched', async () => {
    const t = job([new Limit(1, 1000)]);
    const seen = [];
    const stage = (value) => (value === 2 ? t.throttle.submit(() => raise()) : t.call(value));
    await expect(t.clock.run(all(pipeline(upTo(100), stage), seen))).rejects.toBe(boom);
    expect(seen).toEqual([0, 1]);
    expect(t.throttle.stats()).toMatchObject({ queued: 0, totals: { started: 3 } });
  });

  test.each([
    ['throws', () => raise()],
    ['rejects', async () => raise()],
    ['gives a failing iterable', () => slowly(boom)],
    ['gives a failing Observable', () => new Observable(() => raise())],
    ['gives a failing call in a list', () => [Promise.reject(boom)]],
  ])('onError hears of a stage that %s, and the rest goes on', async (_, fail) => {
    const onError = jest.fn();
    const results = pipeline([1, 2, 3], same, (value) => (value === 2 ? fail() : value), { onError });
    expect(await all(results)).toEqual([1, 3]);
    expect(onError.mock.calls).toEqual([[{ error: boom, input: 2, stage: 1 }]]);
  });

  test.each([
    ['throws', () => raise(new Error('enough'))],
    ['rejects', async () => raise(new Error('enough'))],
  ])('an onError that %s stops it', async (_, onError) => {
    await expect(all(pipeline([1], () => raise(), { onError }))).rejects.toThrow('enough');
  });

  test('a failing source stops it in spite of onError', async () => {
    await expect(all(pipeline(slowly(1, boom), same, { onError: same }))).rejects.toBe(boom);
  });

  test.each([
    [() => pipeline(5, same), /The source must be an iterable/],
    [() => pipeline('text', same), /The source must be an iterable/],
    [() => pipeline([], same, 5), /Stage 1 must be a function/],
    [() => pipeline([], same, { concurrency: 0 }), /concurrency must be/],
    [() => pipeline([], same, { onerror: same }), /"onerror" is no key.*Did you mean onError\?/],
    [() => pipeline([], same, { signal: {} }), /signal must be/],
    [() => unique('id'), /keyOf must be a function/],
  ])('bad arguments throw at once (%#)', (make, message) => expect(make).toThrow(message));
});

describe('stopping', () => {
  const leave = async (results, action) => {
    for await (const value of results) if (action(value)) break;
  };
  test.each([
    ['break', ({ results }) => leave(results, () => true)],
    ['a throw in the loop', ({ results }) => expect(leave(results, () => raise())).rejects.toBe(boom)],
    ['take', ({ results }) => firstValueFrom(results.pipe(take(2), toArray()))],
    ['its signal', ({ results, stop }) => expect(leave(results, () => stop.abort(boom))).rejects.toBe(boom)],
    [
      'close()',
      ({ results, t }) =>
        expect(leave(results, () => t.throttle.close())).rejects.toHaveProperty('name', 'ClosedError'),
    ],
    [
      'return() while a result is awaited',
      async ({ results }) => {
        const iterator = results[Symbol.asyncIterator]();
        expect((await Promise.all([iterator.next(), iterator.return()]))[0].done).toBe(true);
      },
    ],
    ['an outer pipeline', ({ results }) => firstValueFrom(pipeline(results, same))],
  ])('by %s leaves nothing behind', async (_, run) => {
    const t = job([new Limit(3, 1000)]);
    const source = endless();
    const stop = new AbortController();
    const results = pipeline(
      source.items,
      (value) => [t.call(value), t.call(value)],
      async (value, { signal }) => t.call(await value, { signal }),
      { signal: stop.signal, onError: same },
    );
    await t.clock.run(run({ results, stop, t }));
    const { started } = t.totals();
    await t.clock.advance(0);
    expect(t.throttle.stats()).toMatchObject({ queued: 0, running: 0, totals: { started } });
    expect([source.closed, t.clock.pending, getEventListeners(stop.signal, 'abort').length]).toEqual([true, 0, 0]);
  });

  test('a signal drops the results that are in stock', async () => {
    const stop = new AbortController();
    const seen = [];
    const results = pipeline(upTo(5), same, { signal: stop.signal });
    await expect(leave(results, (value) => (seen.push(value), stop.abort(boom)))).rejects.toBe(boom);
    expect(seen).toEqual([0]);
  });

  test('a signal that has aborted reads nothing', async () => {
    const source = endless();
    await expect(all(pipeline(source.items, same, { signal: AbortSignal.abort(boom) }))).rejects.toBe(boom);
    expect(source.read).toBe(0);
  });

  test('a generator that stops the pipeline from inside is closed', async () => {
    const stop = new AbortController();
    const closed = jest.fn();
    function* source() {
      try {
        yield stop.abort(boom);
      } finally {
        closed();
      }
    }
    await expect(all(pipeline(source(), same, { signal: stop.signal }))).rejects.toBe(boom);
    expect(closed).toHaveBeenCalled();
  });

  test('a teardown that throws does not keep other calls going', () => {
    const t = job([new Limit(1, 1000)]);
    const stage = (value) => (value === 0 ? new Observable(() => () => raise()) : t.call(value));
    pipeline(upTo(5), stage).subscribe().unsubscribe();
    expect(t.throttle.stats()).toMatchObject({ queued: 0, running: 0 });
  });

  test('each item has a signal of its own, so listeners do not pile up', async () => {
    const listen = (_, { signal }) => {
      signal.addEventListener('abort', same);
      return getEventListeners(signal, 'abort').length;
    };
    expect(await all(pipeline(upTo(50), listen))).toEqual(Array(50).fill(1));
  });

  test('a stop aborts the signal of an item that is at work, and of one whose result may still be read', async () => {
    const signals = [];
    const stage = (value, { signal }) => (signals.push(signal) === 1 ? value : new Promise(() => undefined));
    const results = pipeline(upTo(2), stage)[Symbol.asyncIterator]();
    await results.next();
    await results.return();
    expect(signals.map(({ aborted }) => aborted)).toEqual([true, true]);
  });

  test("an item's signal does not abort at a normal end", async () => {
    const [signal] = await all(pipeline([1], (_, context) => context.signal));
    expect(signal.aborted).toBe(false);
  });
});
