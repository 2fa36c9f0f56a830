import { Chance } from '../../../src/learning/pace/chance';
import { seatOf } from './samples';

/** Attempts one after another: `x` is refused, and `.` is served. */
function after(pattern: string) {
  const chance = new Chance();
  let runs = 0;
  [...pattern].forEach((mark, index) => {
    const seat = seatOf(index + 1);
    chance.sent(seat);
    if (mark === '.') chance.served(seat);
    else if (chance.completesRun('refused', seat, Infinity, seat.position)) runs++;
  });
  return { runs, share: chance.shareOf('refused'), isClean: chance.isClean };
}

const ONE_IN_TEN = 'x.........'.repeat(10);

test('the good spell after a mishap that is forgotten does not thin out a later share', () => {
  expect(after(`x${'.'.repeat(700)}${ONE_IN_TEN}`).share).toBeCloseTo(0.1, 2);
});

test('the mishaps that led up to a run are not remembered', () => {
  expect(after('xxxx')).toMatchObject({ runs: 1, isClean: true });
});

test('mishaps that are further apart than usual make no run', () => {
  expect(after(`${ONE_IN_TEN}${'.'.repeat(400)}x`).runs).toBe(0);
});
