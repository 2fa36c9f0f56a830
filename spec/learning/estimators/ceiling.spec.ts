import { Ceiling } from '../../../src/learning/control/ceiling';

const cutTo = (to: number, more = {}) => ({ edge: to, to, feedbackMs: 10_000, isVain: false, ...more });

function cut(to = 10) {
  const ceiling = new Ceiling();
  ceiling.cut(cutTo(to), 0);
  return ceiling;
}

/** For how long after `now` it stays below twice its value. */
function standsFor(ceiling: Ceiling, now: number) {
  let ms = 0;
  while (ceiling.valueAt(now + ms) < 2 * ceiling.valueAt(now)) ms += 100;
  return ms;
}

test('there is none until a cut', () => expect(new Ceiling().valueAt(0)).toBe(Infinity));

test('after a cut it stays near the edge at first, and is outgrown in the end', () => {
  const ceiling = cut();
  expect([ceiling.valueAt(0), ceiling.valueAt(2000) < 10.1, ceiling.valueAt(60_000)]).toEqual([10, true, Infinity]);
});

test('a limit that is found again stands longer, and is still tested within a minute', () => {
  const ceiling = cut();
  const times = Array.from({ length: 10 }, (_, index) => {
    ceiling.cut(cutTo(10), 8000 * (index + 1));
    return standsFor(ceiling, 8000 * (index + 1));
  });
  expect([times[0] > standsFor(cut(), 0), times[1] > times[0], times[9] <= 60_100]).toEqual([true, true, true]);
});

test('one that has fallen, or rests on few calls, does not', () => {
  for (const next of [cutTo(5), cutTo(10, { trustMs: 5000 })]) {
    const ceiling = cut();
    ceiling.cut(next, 8000);
    expect(standsFor(ceiling, 8000)).toBeLessThanOrEqual(standsFor(cut(), 0));
  }
});

test('cuts that keep failing to help are undone, and one among those that help is not', () => {
  const outcomes = (...vain: boolean[]) => {
    const ceiling = cut();
    for (const isVain of vain) if (!ceiling.cut(cutTo(10, { isVain }), 0)) return ceiling.valueAt(0);
    return ceiling.valueAt(0);
  };
  expect([outcomes(true, true, true, true), outcomes(true, false, true, false)]).toEqual([Infinity, 10]);
});

test('it does not grow while nothing is served', () => {
  const ceiling = cut();
  ceiling.pause(0);
  expect(ceiling.valueAt(600_000)).toBe(10);
  ceiling.resume(600_000);
  expect(standsFor(ceiling, 600_000)).toBe(standsFor(cut(), 0));
});
