import { Pooling, riseOf } from '../../../src/learning/ownership/pooling';
import { Pools } from '../../../src/learning/ownership/pools';
import { readingAt, sampleAt } from './samples';

const level = (source: string, sentAt: number, remaining: number, resetMs = 60_000, more = {}) =>
  readingAt(sentAt, remaining, resetMs, { source, ...more });

test.each([
  ['a fall', level('b', 200, 79), level('a', 0, 80), undefined],
  ['a rise', level('b', 200, 90), level('a', 0, 80), 'sure'],
  ['no change', level('b', 200, 80), level('a', 0, 80), 'likely'],
  ['a rise that a bucket could make', level('b', 30_000, 85), level('a', 0, 80), 'likely'],
  ['a rise that a bucket with a rounded reset could make', level('b', 9000, 88), level('a', 0, 0, 11_000), 'likely'],
  ['a rise near the reset', level('b', 200, 90), level('a', 0, 80, 1000), 'likely'],
  ['a rise after a wait for the reset', level('b', 900, 90), level('a', 0, 80, 1000), undefined],
  ['a rise of a drained quota near its reset', level('b', 200, 90), level('a', 0, 1, 1000), undefined],
  ['a rise after the reset', level('b', 61_000, 90), level('a', 0, 80), undefined],
  ['a rise on the same route', level('a', 200, 90), level('a', 0, 80), undefined],
  ['a refusal', level('b', 200, 90, 1, { isRefused: true }), level('a', 0, 80), undefined],
])('whether a quota is another one, after %s', (_, later, earlier, rise) => {
  expect(riseOf(later, earlier, 100)).toBe(rise);
});

describe('the quotas of different scopes', () => {
  function isPooled(remainders: number[], exceedsOwn = true) {
    const pooling = new Pooling(100);
    remainders.forEach((left, index) => {
      const order = { sentAfter: index, answeredAs: index + 1 };
      pooling.read(level(`${index}`, 200 * index, left, 60_000, order), exceedsOwn, 0, 1);
    });
    return pooling.isPooled;
  }

  test('are one if they fall together twice', () => {
    expect([isPooled([99, 98]), isPooled([99, 98, 97])]).toEqual([false, true]);
  });

  test('are not if each scope has spent its own, if they fall too far, or if they are spent', () => {
    expect([isPooled([99, 98, 97], false), isPooled([99, 60, 20]), isPooled([2, 1, 0])]).toEqual([false, false, false]);
  });

  test('are apart again after one sure rise', () => {
    expect(isPooled([99, 98, 97, 96, 95, 94, 99])).toBe(false);
  });
});

test('a level that has not fallen, and that its own scope explains, is a vote against a pool', () => {
  const pooling = new Pooling(100);
  const pooled = [90, 89, 88, 88].map((left, index) => {
    const order = { sentAfter: index, answeredAs: index + 1 };
    pooling.read(level(`${index}`, 200 * index, left, 60_000, order), index < 3, 0, 1);
    return pooling.isPooled;
  });
  expect(pooled).toEqual([false, false, true, false]);
});

describe('the pools of an origin', () => {
  const usage = () => ({ calls: 0, unstamped: 0, ledger: { spentAfter: () => 0 } });
  const ownersFor = (name: string, key: number) => ({
    route: { role: 'path', name },
    named: [{ role: 'scope', key, usage }],
    widest: { key: 'origin', usage },
  });

  /** Each answer is from another scope, and has one less left. */
  function after(answers: [route: string, more?: object][]) {
    const pools = new Pools({ clock: { fromReal: (time) => time } });
    answers.forEach(([route, more], index) => {
      const quota = { limit: 100, remaining: 90 - index, resetMs: 60_000, ...more };
      pools.read([quota], sampleAt(200 * index, { sentAfter: index, answeredAs: index + 1 }), ownersFor(route, index));
    });
    return (route: string) => pools.of(ownersFor(route, 0)).length;
  }

  test('hold for routes that answered before they were found', () => {
    expect(after([['a'], ['b'], ['b']])('a')).toBe(1);
  });

  test('leave out a quota that names its own reach', () => {
    expect(after(Array(3).fill(['a', { scope: 'route' }]))('a')).toBe(0);
  });

  test('keep no more than 64 quotas in mind', () => {
    const others = (count: number) => Array.from({ length: count }, (_, name) => ['b', { name: `${name}` }]);
    const pooledAfter = (count: number) => after([['a'], ['a'], ...others(count), ['a', { remaining: 88 }]])('a');
    expect([pooledAfter(63), pooledAfter(64)]).toEqual([1, 0]);
  });
});
