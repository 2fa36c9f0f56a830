import { Pooling, riseOf } from '../../../src/learning/ownership/pooling';
import { readingAt } from './samples';

const level = (source: string, sentAt: number, remaining: number, resetMs = 60_000, more = {}) =>
  readingAt(sentAt, remaining, resetMs, { source, ...more });

test.each([
  ['a fall', level('b', 200, 79), level('a', 0, 80), undefined],
  ['a rise', level('b', 200, 90), level('a', 0, 80), 'sure'],
  ['no change', level('b', 200, 80), level('a', 0, 80), 'likely'],
  ['a rise that a bucket could make', level('b', 30_000, 85), level('a', 0, 80), 'likely'],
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
