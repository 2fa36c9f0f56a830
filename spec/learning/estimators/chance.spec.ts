import { Chance } from '../../../src/learning/pace/chance';
import type { Seat } from '../../../src/learning/sample';
import { seatOf } from './samples';

/** Attempts one after another: `x` is refused, `w` is refused with a wait, and `.` is served. */
class History {
  readonly chance = new Chance();
  private position = 0;

  /** Gives the places in `pattern` at which a run was complete. */
  play(pattern: string, more: (mark: string) => Partial<Seat> = () => ({}), enough = Infinity) {
    return [...pattern].flatMap((mark, index) => {
      const seat = seatOf(++this.position, more(mark));
      this.chance.sent(seat);
      if (mark === '.') return (this.chance.served(seat), []);
      return this.chance.completesRun(mark === 'x' ? 'refused' : 'toldToWait', seat, enough, this.position)
        ? index
        : [];
    });
  }

  get share() {
    return this.chance.shareOf('refused');
  }
}

const ONE_IN_TEN = 'x.........'.repeat(30);

function after(...args: Parameters<History['play']>) {
  const history = new History();
  history.play(...args);
  return history;
}

describe('a run', () => {
  test.each([
    ['at the start', '', 3],
    ['after a long clean history', '.'.repeat(200), 2],
    ['where one in ten is usual', ONE_IN_TEN, 4],
  ])('%s takes as many as chance makes unlikely', (_, before, place) => {
    expect(after(before).play('xxxxx')).toEqual([place]);
  });

  test('is not made of scattered refusals, but is of a share that has risen', () => {
    expect(new History().play(ONE_IN_TEN)).toEqual([]);
    expect(after(ONE_IN_TEN).play('x.'.repeat(12))).not.toEqual([]);
  });

  test('is not made of different forms', () => {
    expect(new History().play('xwxwxw')).toEqual([]);
  });

  test('takes fewer if it is told so, and those have to be near each other', () => {
    expect(new History().play(`x${'.'.repeat(10)}x.x`, undefined, 2)).toEqual([13]);
  });

  test('is not begun again by attempts that were in flight with it', () => {
    const chance = new Chance();
    expect([1, 2].map((position) => chance.completesRun('refused', seatOf(position), 1, 5))).toEqual([true, false]);
  });
});

describe('the share that comes by chance', () => {
  test('is that of scattered refusals, up to a fifth', () => {
    expect(after(ONE_IN_TEN).share).toBeCloseTo(0.1, 2);
    expect(after(ONE_IN_TEN + 'x.....'.repeat(50) + 'x...'.repeat(200)).share).toBe(0.2);
  });

  test.each([
    ['two refusals', after(`x${'.'.repeat(40)}x.`)],
    ['very few attempts', after('x...x...x...')],
    ['refusals that are long past', after(ONE_IN_TEN + '.'.repeat(600))],
    ['refusals that are very rare', after(`x${'.'.repeat(190)}`.repeat(3))],
    ['runs', after(`xxxx${'.'.repeat(40)}`.repeat(3))],
    ['streaks that are too short for a run', after(`xx${'.'.repeat(18)}`.repeat(15), () => ({ pace: 'safe' }))],
    ['refusals at the greatest width', after(ONE_IN_TEN, (mark) => ({ inFlight: mark === 'x' ? 4 : 3 }))],
    ['refusals at a pushing pace', after(ONE_IN_TEN, (mark) => ({ pace: mark === 'x' ? 'pushing' : 'safe' }))],
    ['probes', after(ONE_IN_TEN, (mark) => ({ isProbe: mark === 'x' }))],
  ])('is none after %s', (_, history) => expect(history.share).toBe(0));

  test('counts refusals at a safe pace, although each was taken for a run', () => {
    expect(after(ONE_IN_TEN, () => ({ pace: 'safe' }), 1).share).toBeCloseTo(0.1, 2);
    expect(after(ONE_IN_TEN, undefined, 1).share).toBe(0);
  });
});

test('probes do not count towards the share', () => {
  const history = after(ONE_IN_TEN);
  const { share } = history;
  history.play('.'.repeat(100), () => ({ isProbe: true }));
  expect(history.share).toBeCloseTo(share, 2);
});
