import { Allowance } from '../../../src/learning/quota/allowance';
import { Costs } from '../../../src/learning/quota/costs';
import { Readings } from '../../../src/learning/quota/readings';
import { CALLS } from '../../../src/limit/cost';
import { costing, loadOf, readingAt, refusedAt, sampleAt } from './samples';

const OURS = { explainsUse: true, spanMs: 0, isAlone: true };
const OTHERS = { ...OURS, explainsUse: false };

function roomAt(allowance: Allowance, inFlight = 0, amounts = costing(), lastStartAt = 0) {
  const load = { ...loadOf(inFlight, lastStartAt), inFlight: { inUnit: inFlight, byWeight: 0 } };
  return allowance.roomAt(amounts, load, 200, undefined);
}

function after(reported, own = OURS, sample = sampleAt(0)) {
  const allowance = new Allowance(100, reported.of ?? CALLS);
  allowance.read({ limit: 100, ...reported }, sample, 'a', own);
  return allowance;
}

describe('the lowest reading', () => {
  function lowestOf(...all) {
    const readings = new Readings();
    all.forEach((reading) => readings.add(reading));
    return readings.lowest;
  }

  test('counts among overlapping requests, and the latest among others', () => {
    expect(lowestOf(readingAt(0, 3, 9000), readingAt(50, 5, 9000)).remaining).toBe(3);
    expect(lowestOf(readingAt(0, 3, 9000), readingAt(100, 5, 9000)).remaining).toBe(5);
  });

  test('has the later reset of two that are alike', () => {
    expect(lowestOf(readingAt(0, 0, 9000), readingAt(50, 0, 1000)).resetMs).toBe(8950);
  });
});

describe('room', () => {
  test('is what is left less the calls in flight, and then the reset', () => {
    const allowance = after({ remaining: 3, resetMs: 9000 });
    expect([roomAt(allowance, 2), roomAt(allowance, 3)]).toEqual([-Infinity, 9100]);
  });

  test('after a reset is tried by one call', () => {
    expect(roomAt(after({ remaining: 0, resetMs: 9000 }), 1, costing(), 9100)).toBe(10_100);
  });

  test('in a bucket comes as it refills', () => {
    expect(roomAt(after({ remaining: 0, refillPerSecond: 2 }), 1)).toBe(1100);
  });

  test('in a bucket leaves a twentieth for a cost that is only guessed', () => {
    const bucket = after({ remaining: 9, refillPerSecond: 1, of: 'tokens' });
    bucket.read({ limit: 100, remaining: 5, refillPerSecond: 1 }, sampleAt(100), 'a', OURS);
    expect([roomAt(bucket, 0, costing(1, { tokens: 5 })), Math.round(roomAt(bucket))]).toEqual([-Infinity, 4300]);
  });

  test("comes with the server's own wait if that is sooner", () => {
    const allowance = after({ remaining: 0, resetMs: 60_000 });
    allowance.reopensAt(5000);
    expect(roomAt(allowance)).toBe(5000);
  });

  test('is taken by a request that ended without a reading', () => {
    const allowance = after({ remaining: 1, resetMs: 9000 });
    allowance.assumeSpent(sampleAt(200));
    expect(roomAt(allowance)).toBe(9100);
  });
});

describe('a reset that is not named', () => {
  test('is tried after a second', () => {
    expect(roomAt(after({ remaining: 0 }))).toBe(1100);
  });

  test('is a window after the quota was last seen to refill', () => {
    const allowance = after({ remaining: 99, windowMs: 60_000 });
    allowance.read({ limit: 100, remaining: 0, windowMs: 60_000 }, sampleAt(20_000), 'a', OURS);
    expect(roomAt(allowance)).toBe(60_100);
  });

  test('is tested after a minute if others have spent the quota', () => {
    const allowance = after({ remaining: 0, windowMs: 86_400_000 }, OTHERS);
    expect([roomAt(allowance), allowance.isTestedAt(60_000)]).toEqual([60_000, true]);
  });

  test('is learned from a wait, unless that may be a ban', () => {
    const resetsAfter = (waitMs: number) => {
      const allowance = after({ remaining: 99 });
      allowance.reopensAt(waitMs);
      allowance.read({ limit: 100, remaining: 99 }, sampleAt(waitMs), 'a', OURS);
      return allowance.lowest.resetMs;
    };
    expect([30_000, 3_600_000].map(resetsAfter)).toEqual([30_000, 1000]);
  });
});

describe('a refusal', () => {
  test('is explained by a quota that had less left than the call costs', () => {
    const allowance = after({ remaining: 50, resetMs: 9000 });
    expect([4, 5].map((remaining) => allowance.explains({ remaining }, costing(5), 200))).toEqual([true, false]);
  });

  test('after the reset is put down to rounding, and a second after the wait is not', () => {
    const allowance = after({ remaining: 0, resetMs: 2000 });
    allowance.refused(refusedAt(2100), { resetMs: 0 });
    expect(allowance.window.marginMs).toBe(1000);
    allowance.read({ limit: 100, remaining: 0, resetMs: 1000 }, refusedAt(2100), 'a', OURS);
    allowance.refused(refusedAt(4200), { resetMs: 0 });
    expect(allowance.window.marginMs).toBe(0);
  });

  test('whose own reset is still ahead is put down to other clients, unless the window had been shortened', () => {
    const marginAfter = (isRoundedUp: number) => {
      const allowance = after({ remaining: 0, resetMs: 2000 });
      allowance.window.merge({ ...allowance.window.summary, isRoundedUp }, 0);
      allowance.refused(refusedAt(2100), { resetMs: 1000 });
      return allowance.window.marginMs;
    };
    expect([marginAfter(0), marginAfter(1)]).toEqual([0, 1000]);
  });

  test('says nothing of the window, since it may be a ban', () => {
    expect(after({ remaining: 0, resetMs: 3_600_000 }, OURS, refusedAt(0)).window.lengthMs).toBe(0);
  });
});

test('our own count is doubted for two windows after it has failed to explain a reading', () => {
  const allowance = after({ remaining: 50, resetMs: 9000 }, OTHERS);
  expect([18_000, 18_100].map((now) => allowance.isExplained(now))).toEqual([false, true]);
});

test('and as soon as a bucket drains faster than calls declare', () => {
  const allowance = after({ remaining: 99, refillPerSecond: 1 });
  allowance.read({ limit: 100, remaining: 95, refillPerSecond: 1 }, sampleAt(100), 'a', OURS);
  expect(allowance.isExplained(300)).toBe(false);
});

describe('costs', () => {
  const one = { inUnit: 0, byWeight: 1 };

  test('that are declared count as such while the readings agree', () => {
    const costs = new Costs('tokens', 1000);
    costs.measure(costing(1, { tokens: 10 }), 900, 20, true);
    const declared = { inUnit: 10, byWeight: 0 };
    expect([true, false].map((isExact) => costs.high(declared, isExact))).toEqual([10, 25]);
    expect([true, false].map((isExact) => costs.low(declared, isExact))).toEqual([10, 20]);
  });

  test('that are not are first taken from what is used, up to a twentieth of the quota', () => {
    const lowAfter = (remaining: number) => {
      const costs = new Costs('tokens', 1000);
      costs.measure(costing(), remaining, undefined, true);
      return costs.low(one, true);
    };
    expect([980, 100].map(lowAfter)).toEqual([20, 50]);
  });

  test('and then from the dearest recent call, which fades', () => {
    const costs = new Costs('tokens', 1000);
    for (const taken of [10, 40]) costs.measure(costing(), 500, taken, true);
    expect(costs.low(one, true)).toBe(40);
    for (let call = 0; call < 200; call++) costs.measure(costing(), 500, 10, true);
    expect(costs.low(one, true)).toBeCloseTo(10);
  });
});

test('the cost of calls whose answers have crossed is not forgotten before the last has come', () => {
  const costs = new Costs('points', 5000);
  for (let call = 0; call < 100; call++) costs.measure(costing(), 0, call === 0 ? 5000 : 0, false);
  expect(costs.low({ inUnit: 0, byWeight: 1 }, true)).toBe(50);
});

test('estimates that prove far too high count for less while their calls are in flight', () => {
  const allowance = after({ remaining: 100, resetMs: 9000 });
  allowance.read({ limit: 100, remaining: 99, resetMs: 9000 }, sampleAt(100, { amounts: costing(50) }), 'a', OURS);
  const load = { ...loadOf(2), inFlight: { inUnit: 100, byWeight: 0 } };
  const roomAts = [true, false].map((areEstimates) =>
    allowance.roomAt(costing(50), { ...load, areEstimates }, 300, undefined),
  );
  expect(roomAts).toEqual([-Infinity, 9200]);
});

test('what calls have taken is measured even if a refusal overtakes them', () => {
  const allowance = after({ remaining: 100, resetMs: 9000, of: 'points' });
  const read = (remaining: number, sample) =>
    allowance.read({ limit: 100, remaining, resetMs: 9000 }, sample, 'a', { ...OURS, isAlone: false });
  read(0, refusedAt(200));
  for (let call = 1; call <= 10; call++) read(100 - 10 * call, sampleAt(150, { answeredAt: 1000 + call }));
  expect(allowance.costs.low({ inUnit: 0, byWeight: 1 }, true)).toBe(10);
});

test('a call without a word on a quota that has no reading yet spends nothing', () => {
  const allowance = new Allowance(100, CALLS);
  allowance.assumeSpent(sampleAt(0));
  expect(allowance.lowest).toBeUndefined();
});

test('a rate of refill is dropped by a refusal that our own calls explain', () => {
  const rateAfter = (own) => {
    const allowance = after({ remaining: 50, resetMs: 9000 }, own);
    allowance.refill.merge(0.01);
    allowance.refused(refusedAt(200), {});
    return allowance.refill.rate;
  };
  expect([rateAfter(OURS), rateAfter(OTHERS)]).toEqual([0, 0.01]);
});

test('a call that cannot fit beside those in flight waits for the reset, also in a bucket', () => {
  const allowance = after({ remaining: 99, resetMs: 9000, refillPerSecond: 10 });
  expect(roomAt(allowance, 2, costing(99))).toBe(9100);
});

test('the slots that are counted on are twice the use that was seen, and more for the time that requests travel', () => {
  const slotsAfter = (remaining: number, answeredAt: number) =>
    after({ remaining, resetMs: 1000 }, OURS, sampleAt(0, { answeredAt })).countedSlots;
  expect([slotsAfter(70, 0), slotsAfter(70, 500), slotsAfter(70, 1000), slotsAfter(90, 1000)]).toEqual([
    60, 90, 100, 0,
  ]);
});
