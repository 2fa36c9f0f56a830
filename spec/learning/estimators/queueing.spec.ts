import { Queueing } from '../../../src/learning/pace/queueing';
import { seatOf } from './samples';

/** Rounds of twelve, each given as the calls in flight and their round trips. Gives the width after each. */
function widthsAfter(...rounds: [inFlight: number, trips: number | number[]][]) {
  const queueing = new Queueing();
  let position = 0;
  return rounds.map(([inFlight, trips]) => {
    const seats = Array.from({ length: 12 }, () => seatOf(++position, { inFlight: inFlight - 1 }));
    for (const seat of seats) queueing.sent(seat);
    seats.forEach((seat, index) => queueing.ended(seat, Array.isArray(trips) ? trips[index] : trips));
    return queueing.width;
  });
}

test('at twice the base, the width falls to 0.6 of what was in flight', () => {
  expect(widthsAfter([5, 100], [15, 190], [20, 210])).toEqual([Infinity, Infinity, 12]);
});

test('a cut that pays is followed by another, or by growth that is quicker where there is no queue', () => {
  expect(
    widthsAfter([5, 100], [20, 400], [12, 240], [7, 140], [8, 100], [9, [80, 80, ...Array(10).fill(100)]]).slice(1),
  ).toEqual([12, 7, 8, 9, 14]);
});

test('a cut that does not pay is undone, and the slower answers are the new base', () => {
  expect(widthsAfter([5, 100], [20, 400], [12, 390], [20, 400]).slice(1)).toEqual([12, Infinity, Infinity]);
});

test('a cut is not judged while timeouts leave work at the server', () => {
  expect(widthsAfter([5, 100], [20, 400], [12, [Infinity, ...Array(11).fill(400)]]).slice(1)).toEqual([12, 7]);
  expect(widthsAfter([5, 100], [20, Infinity], [12, Infinity]).slice(1)).toEqual([12, 7]);
});

test('a width that is not used is dropped', () => {
  expect(widthsAfter([5, 100], [20, 400], [5, 100]).at(-1)).toBe(Infinity);
});

test.each([
  ['work that varies, and leaves some calls quick', [5, 100], [20, [90, 120, ...Array(10).fill(900)]]],
  ['a few milliseconds', [5, 2], [20, 30]],
  ['very few calls', [2, 100], [5, 400]],
  ['refusals, which say nothing of the work', [5, Array(12).fill(undefined)], [20, 400]],
] as const)('no queue is seen in %s', (_, first, second) => {
  expect(widthsAfter(first as never, second as never)).toEqual([Infinity, Infinity]);
});
