import { Health } from '../../src/pool/health';
import { movesOn } from '../../src/pool/moves';

describe('Health', () => {
  const after = (trouble, culprits, times = culprits.map(() => 0)) => {
    const health = new Health();
    culprits.forEach((culprit, index) => health.failed(trouble, culprit, times[index]));
    return health;
  };

  test.each([
    ['down', 'ab', undefined, false],
    ['down', 'aaa', undefined, false],
    ['down', 'abc', 'down', false],
    ['revoked', 'a', 'revoked', false],
    ['exhausted', 'abc', 'exhausted', true],
  ])('%s for the calls %s: rests as %s, hopeless %s', (trouble, culprits, rest, isHopeless) => {
    const health = after(trouble, [...culprits]);
    expect([health.trouble, health.isHopeless]).toEqual([rest, isHopeless]);
  });

  test.each([
    [0, 1000],
    [40_000, 10_000],
    [200_000, 30_000],
    [3_600_000, 360_000],
  ])('after a rest of %d ms, the next test is %d ms later', (restedMs, gapMs) => {
    expect(after('down', [1, 2, 3], [0, 0, restedMs]).testAt).toBe(restedMs + gapMs);
  });

  test('only a call that was sent during the rest ends it', () => {
    const health = after('revoked', ['a'], [100]);
    health.served(99);
    expect(health.trouble).toBe('revoked');
    health.served(100);
    expect(health.trouble).toBeUndefined();
  });

  test('failures by chance do not confirm a 401', () => {
    const health = after('down', ['a', 'b']);
    health.failed('revoked', 'c', 0);
    expect(health.isHopeless).toBe(false);
  });
});

const usual = {
  isFinal: false,
  isMemberResting: false,
  wasForbidden: false,
  isOtherWell: true,
  isOtherPossible: true,
  members: 2,
  moves: 0,
  ownFailures: 0,
};

test.each([
  ['refused', {}, true],
  ['refused', { isSafe: false }, false],
  ['refused', { moves: 50 }, false],
  ['refused', { isOtherWell: false }, false],
  ['refused', { isOtherWell: false, isFinal: true }, true],
  ['refused', { isOtherPossible: false, isFinal: true }, false],
  ['down', { ownFailures: 1 }, true],
  ['down', { ownFailures: 2 }, false],
  ['down', { ownFailures: 2, isMemberResting: true }, true],
  ['revoked', {}, false],
  ['revoked', { isFinal: true }, true],
  ['own', { isFinal: true }, false],
  ['forbidden', { isFinal: true }, false],
  ['forbidden', { isFinal: true, blamesKey: true }, true],
  ['forbidden', { isFinal: true, wasForbidden: true }, true],
])('%s with %j moves on: %s', (fault, changes, expected) => {
  expect(movesOn({ ...usual, ...changes, mishap: { fault, isSafe: true, ...changes } as never })).toBe(expected);
});
