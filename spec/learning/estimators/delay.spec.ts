import { Ceiling } from '../../../src/learning/control/ceiling';
import { Delay } from '../../../src/learning/control/delay';
import { recordOf, sampleAt } from './samples';

/** The width after rounds of twelve attempts, each with 20 in flight. A round's function gives each attempt's round trip. */
function widthAfter(...rounds: ((index: number) => number)[]) {
  const width = new Ceiling();
  const delay = new Delay(width);
  rounds.forEach((tripOf, round) => {
    const records = Array.from({ length: 12 }, (_, index) => recordOf(12 * round + index, { inFlight: 19 }));
    records.forEach((record) => delay.sent(record, 0));
    records.forEach((record, index) => delay.ended(sampleAt(0, { answeredAt: tripOf(index) }), record));
  });
  return width.valueAt(0);
}

const [quick, slow] = [() => 200, () => 2000];

test('a queue at the server narrows the width', () => expect(widthAfter(quick, slow)).toBeLessThan(20));

test('work that only varies does not', () =>
  expect(widthAfter(quick, (index) => (index % 3 ? 2000 : 200))).toBe(Infinity));

test('the cut stays if answers get quicker, and is undone if they do not', () => {
  expect(widthAfter(quick, slow, quick)).toBeLessThan(20);
  expect(widthAfter(quick, slow, slow)).toBe(Infinity);
});
