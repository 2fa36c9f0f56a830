import { Refill } from '../../../src/learning/quota/refill';
import { QuotaWindow } from '../../../src/learning/quota/window';
import { readingAt } from './samples';

function windowAfter(size: number, ...readings) {
  const window = new QuotaWindow(size);
  readings.forEach((reading, index) => window.read(reading, readings[index - 1], 0));
  return window;
}

/** The reset is a point in time. */
const epochAt = (sentAt: number, remaining: number, resetEpoch: number) =>
  readingAt(sentAt, remaining, resetEpoch - sentAt - 100, { resetEpoch });

describe("a window's length", () => {
  test('is the longest reset, unless a policy states it', () => {
    const window = windowAfter(10, readingAt(0, 9, 60_000), readingAt(9000, 8, 51_000));
    expect(window.lengthMs).toBe(60_000);
    window.statedMs = 90_000;
    expect(window.lengthMs).toBe(90_000);
  });

  test.each([
    [-300, 1000],
    [1400, 2000],
    [2000.5, 2000],
    [2101, 3000],
  ])('from a point in time %d ms away is %d ms', (resetMs, lengthMs) => {
    expect(windowAfter(10, epochAt(0, 9, resetMs + 100)).lengthMs).toBe(lengthMs);
  });

  test('gives way to shorter resets that have lasted a minute', () => {
    const window = windowAfter(10, readingAt(0, 9, 3_600_000), readingAt(1000, 9, 5000), readingAt(60_000, 9, 5000));
    expect(window.lengthMs).toBe(3_600_000);
    window.read(readingAt(61_000, 9, 5000), undefined, 0);
    expect(window.lengthMs).toBe(5000);
    window.merge({ ...window.summary, longestMs: 3_600_000 }, 61_000);
    expect(window.lengthMs).toBe(5000);
  });

  test.each([
    ['stays at a later reset that rounding explains', 5, 1900, 1000],
    ['grows at a reset that is later still', 5, 2900, 3000],
    ['grows at any later reset if the quota was hardly used', 9, 1900, 2000],
  ])('once shortened, %s', (_, left, resetMs, lengthMs) => {
    const window = windowAfter(10, epochAt(0, 9, 1900), epochAt(1000, left, 2000), epochAt(12_000, left, 13_000));
    expect(window.lengthMs).toBe(1000);
    window.read(epochAt(14_000, 9, 14_000 + resetMs), undefined, 0);
    expect(window.lengthMs).toBe(lengthMs);
  });

  test('does not give way to the short resets of a sliding window in use', () => {
    const window = windowAfter(10, readingAt(0, 9, 20_000));
    for (const at of [1000, 90_000]) window.read(readingAt(at, 0, 1000), undefined, 19_000);
    expect(window.lengthMs).toBe(20_000);
  });

  test('has a second more after it has proved too short, for a while', () => {
    const window = windowAfter(10, readingAt(0, 9, 2000));
    window.provedTooShort(0);
    const lengths = [59_000, 61_000].map((at) => {
      window.read(readingAt(at, 9, 2000), undefined, 0);
      return window.lengthMs;
    });
    expect(lengths).toEqual([3000, 2000]);
  });

  test('is the longest that any handler has seen', () => {
    const window = windowAfter(10, readingAt(0, 9, 2000));
    window.merge(windowAfter(10, readingAt(0, 9, 5000)).summary, 0);
    expect(window.lengthMs).toBe(5000);
  });
});

test('as much is counted on in a window as twice the use that was seen, from a quarter on', () => {
  expect([90, 70, 10].map((left) => windowAfter(100, readingAt(0, left, 5000)).perWindow)).toEqual([0, 60, 100]);
});

describe('the rounding trial', () => {
  const before = epochAt(200, 1, 2000);

  test('sends the last call when a shorter window would have ended', () => {
    expect(windowAfter(10, before).trialAt(before)).toBe(1300);
  });

  test.each([
    ['a small quota', 4, before],
    ['a long window', 10, epochAt(200, 1, 60_000)],
    ['a reset that is a span', 10, readingAt(200, 1, 2000)],
    ['a slow answer', 10, { ...before, sentAt: -1000 }],
  ])('is not made with %s', (_, size, reading) => {
    expect(windowAfter(size, reading).trialAt(reading)).toBeUndefined();
  });

  test('that finds a new window takes a second off', () => {
    expect(windowAfter(10, before, epochAt(1301, 9, 3000)).lengthMs).toBe(1000);
  });

  test('goes on for as long as it finds the window shorter', () => {
    const late = epochAt(200, 1, 3000);
    const window = windowAfter(10, late, epochAt(2301, 9, 5000), epochAt(2400, 1, 5000));
    expect([window.lengthMs, window.trialAt(epochAt(2400, 1, 5000))]).toEqual([2000, 3500]);
  });

  test('is made at half of a long window, and within a minute, if the reset rests on our own clock', () => {
    const trialOf = (resetEpoch: number) => {
      const reading = { ...epochAt(200, 1, resetEpoch), isUndated: true };
      return windowAfter(10, reading).trialAt(reading) - 300;
    };
    expect([20_000, 310_000].map(trialOf)).toEqual([10_000, 60_000]);
  });

  test('is made in a long window that a long job has spent three times', () => {
    const cycles = [0, 1, 2].flatMap((n) => [
      epochAt(10_000 * n, 9, 10_000 * (n + 1)),
      epochAt(10_000 * n + 1, 0, 10_000 * (n + 1)),
    ]);
    const last = epochAt(30_000, 1, 40_000);
    const window = windowAfter(10, ...cycles, last);
    expect([50, 49].map((waitingCalls) => window.trialAt(last, waitingCalls))).toEqual([38_100, undefined]);
  });

  test('that finds the old one is the last for a minute', () => {
    const window = windowAfter(10, before, epochAt(1301, 0, 2000));
    expect([window.lengthMs, window.isWorthATrial]).toEqual([2000, false]);
  });
});

describe('a refill', () => {
  function refillAfter(...readings) {
    const refill = new Refill(100);
    readings.forEach((reading) => refill.read(reading));
    return refill;
  }
  const draining = [readingAt(0, 90, 10_000), readingAt(200, 79, 20_000)];

  test('is none while the reset stands still, or after it has passed', () => {
    expect(refillAfter(readingAt(0, 90, 10_000), readingAt(2000, 50, 8900)).rate).toBe(0);
    expect(refillAfter(readingAt(0, 90, 10_000), readingAt(11_000, 50, 20_000)).rate).toBe(0);
  });

  test('is found when the reset moves on with use, in whichever order the answers come', () => {
    expect(refillAfter(...draining).rate).toBe(0.001);
    expect(refillAfter(...draining.toReversed()).rate).toBe(0.0009);
  });

  test('is measured anew by an emptier bucket, or a half empty one after 30 s', () => {
    const rateAfter = (reading) => refillAfter(...draining, readingAt(300, 19, 40_000), reading).rate;
    const later = [readingAt(400, 39, 6000), readingAt(31_000, 79, 2000), readingAt(31_000, 39, 6000)];
    expect(later.map(rateAfter)).toEqual([0.002, 0.002, 0.01]);
  });

  test('is dropped when it is refuted, whatever other handlers believe', () => {
    const refill = refillAfter(...draining);
    refill.refuted();
    refill.merge(0.001);
    expect(refill.rate).toBe(0);
  });
});

test.each([
  ['no more than a bucket would give', 11, 2000],
  ['more than that', 17, 1000],
])('on a store, slots that come back early and are %s show a window of the right length', (_, remaining, lengthMs) => {
  const previous = epochAt(100, 3, 2000);
  const window = windowAfter(20, previous);
  window.judgeSharedTrial(epochAt(1100, remaining, 3000), previous);
  expect(window.lengthMs).toBe(lengthMs);
});

test('all of a window that a policy states may be counted on', () => {
  const window = windowAfter(10, readingAt(0, 9, 1000));
  const before = window.perWindow;
  window.statedMs = 1000;
  expect([before, window.perWindow]).toEqual([0, 10]);
});

describe('what another handler has learned', () => {
  test.each([
    [{ marginMs: 1000 }, 6000],
    [{ statedMs: 8000 }, 8000],
    [{ isRoundedUp: 1 }, 4000],
  ])('is taken in: with %j, a window of 5 s lasts %d ms', (learned, lengthMs) => {
    const window = windowAfter(10, readingAt(0, 9, 5000));
    window.merge({ ...window.summary, ...learned }, 0);
    expect(window.lengthMs).toBe(lengthMs);
  });

  test('gives a rate of refill, unless one has been refuted here', () => {
    const refill = new Refill(10);
    refill.merge(0.01);
    expect(refill.rate).toBe(0.01);
    refill.refuted();
    refill.merge(0.01);
    expect(refill.rate).toBe(0);
  });
});
