import { Pace } from '../../../src/learning/pace/pace';
import type { Spell } from '../../../src/learning/trouble/trouble';
import { costing, refusedAt, sampleAt, spellOf } from './samples';

/** A pace, and a time that moves on with what is done to it. */
class Job {
  now = 0;
  readonly pace: Pace;
  private probedAt = NaN;

  constructor(isAdaptive = false) {
    this.pace = new Pace(isAdaptive);
  }

  /** Calls a second, some time after the last step. */
  rate(afterMs = 0) {
    return 1000 / this.pace.gapMs(this.now + afterMs);
  }

  /** The last of them leaves the time where the next would be sent. */
  serve(count: number, gapMs = 100) {
    for (let call = 0; call < count; call++, this.now += gapMs) {
      // The probe has been sent already.
      if (this.now !== this.probedAt) this.pace.sent(sampleAt(this.now));
      this.pace.served(sampleAt(this.now));
    }
    return this;
  }

  spell(closedMs: number, more: Partial<Spell> = {}, waitMs?: number, suspectsChance = false) {
    const first = refusedAt(this.now, waitMs);
    this.pace.closed(first);
    this.now += closedMs;
    this.probedAt = this.now;
    this.pace.reopened(spellOf({ first, latest: first, closedMs, ...more }), sampleAt(this.now), suspectsChance);
    return this;
  }

  /** The gap that follows each of `count` calls that are sent as soon as they may be. */
  gaps(count: number, cost = 1) {
    return Array.from({ length: count }, () => {
      this.now = Math.max(this.now, this.pace.readyAt);
      this.pace.sent(sampleAt(this.now, { amounts: costing(cost) }));
      return Math.round(Math.max(0, this.pace.readyAt - this.now));
    });
  }
}

/** A spell, and then 21 calls in 2 s and a spell of 2 s. */
const paced = () => new Job().serve(30).spell(2000).serve(21).spell(2000);
const MEASURED = (1.01 * 21) / 4;

test('one spell teaches no pace, and two a little more than was accepted between them', () => {
  expect(new Job().serve(21).spell(2000).rate()).toBe(Infinity);
  expect(paced().rate()).toBeCloseTo(MEASURED);
});

test('after one spell, the call that was refused the first time goes alone', () => {
  const job = new Job().serve(4).spell(2000);
  expect([...job.gaps(3), job.pace.expectsRefusal(job.now)]).toEqual([0, 0, 0, false]);
  expect([...job.gaps(1), job.pace.expectsRefusal(job.now)]).toEqual([195, true]);
  expect(job.gaps(2)).toEqual([0, 0]);
});

test('time in which the caller sent nothing is not measured', () => {
  const job = new Job().serve(21).spell(2000).serve(10);
  job.now += 60_000;
  expect(job.serve(11).spell(2000).rate()).toBeGreaterThan(0.95 * MEASURED);
});

test('the pace grows with time, slowly and then fast, and is gone within a minute', () => {
  const growth = [2000, 8000, 16_000].map((ms) => paced().rate(ms) / MEASURED);
  expect(growth.map((it) => +it.toFixed(2))).toEqual([1.01, 2, 256]);
  expect(paced().rate(60_000)).toBe(Infinity);
});

test('a long cycle of few calls earns no slow growth, or a neighbour could starve the job', () => {
  const job = new Job().serve(30).spell(2000).serve(5).spell(30_000);
  expect(job.rate(5000) / job.rate()).toBeCloseTo(2);
});

test('it does not grow while requests fail', () => {
  const job = paced();
  job.pace.failed(sampleAt(job.now, { outcome: 'down' }));
  expect(job.rate(100_000)).toBeCloseTo(MEASURED);
  job.now += 100_000;
  expect(job.serve(1).rate()).toBeCloseTo(MEASURED);
});

test('it grows half as fast after it has grown into the limit, and no faster when it meets it at once', () => {
  const job = paced().serve(31, 170).spell(700);
  expect(job.rate(16_000) / job.rate()).toBeCloseTo(2);
  job.serve(6, 170).spell(300);
  expect(job.rate(16_000) / job.rate()).toBeCloseTo(2);
});

describe('a much slower measure', () => {
  const settled = () => paced().serve(31, 170).spell(700);

  test('takes off no more than 0.4 at first, and is believed the second time', () => {
    const job = settled();
    const before = job.rate();
    expect(job.serve(1).spell(2000).rate() / before).toBeCloseTo(0.6);
    expect(job.serve(1).spell(2000).rate()).toBeCloseTo(0.475);
  });

  test('is outgrown in half the time', () => {
    const job = settled().serve(1).spell(2000);
    expect(job.rate(8000) / job.rate()).toBeCloseTo(2);
  });
});

test('a spell of more than 90 s wipes the pace', () => {
  expect(paced().serve(21).spell(91_000).rate()).toBe(Infinity);
});

test('spells that are minutes apart teach none', () => {
  expect(new Job().serve(21).spell(2000).serve(2000).spell(2000).rate()).toBe(Infinity);
});

test('spells of different forms teach none, and a pace expects only the form that taught it', () => {
  expect(new Job().serve(21).spell(2000).serve(21).spell(2000, {}, 2000).rate()).toBe(Infinity);
  const { pace, now } = paced();
  expect([pace.expectsRefusal(now, 'refused'), pace.expectsRefusal(now, 'shed')]).toEqual([true, false]);
});

test('half a second of a named wait is rounding', () => {
  expect(new Job().serve(21).spell(2000, {}, 2000).serve(21).spell(2000, {}, 2000).rate()).toBeCloseTo(
    (1.01 * 21) / 3.5,
  );
});

test('a refusal without growth, or one that may be chance, is followed by a safe pace', () => {
  const rates = [paced().serve(6, 200).spell(200), paced().serve(31, 170).spell(900, {}, undefined, true)].map((job) =>
    job.rate(),
  );
  expect(rates).toEqual([expect.closeTo(0.95 * 5), expect.closeTo((0.95 * 31) / 6)]);
});

test('a cycle that began far too slow is followed by a pace between its mean and its end', () => {
  const job = paced().serve(101, 100);
  const refusedAt = job.rate();
  expect(job.spell(100).rate()).toBeCloseTo(Math.sqrt(refusedAt * 10.1));
});

test('a pace that had grown far past what was sent is followed by twice the mean', () => {
  expect(paced().serve(161, 100).spell(100).rate()).toBeCloseTo(20.2);
});

test('a pace that is refused however far it falls is dropped', () => {
  const job = paced();
  const isDropped = Array.from(
    { length: 5 },
    () =>
      job
        .serve(3, 1000 / job.rate())
        .spell(1000)
        .rate() === Infinity,
  );
  expect(isDropped.indexOf(true)).toBe(3);
});

test('a pace that was measured before chance was known is undone', () => {
  const [naive, knowing] = [paced(), paced().serve(22).spell(2000, {}, undefined, true)];
  for (const { pace } of [naive, knowing]) pace.chanceShown('refused');
  expect([naive.rate(), knowing.rate() < 10]).toEqual([Infinity, true]);
});

test('a call is pushing above what was accepted, and slack if it is made later than the pace allows', () => {
  expect(new Pace(false).riskAt(0)).toBeUndefined();
  const [pushing, safe] = [paced(), paced().serve(3, 200).spell(1000)];
  expect([pushing, safe].map(({ pace }) => pace.riskAt(pace.readyAt))).toEqual(['pushing', 'safe']);
  expect(pushing.pace.riskAt(pushing.pace.readyAt + 500)).toBe('pushing');
  pushing.pace.sent(sampleAt(pushing.pace.readyAt), false);
  expect(pushing.pace.riskAt(pushing.pace.readyAt + 500)).toBe('slack');
});

test('the turn of a call that was refused by chance goes to the next', () => {
  const { pace, now } = paced();
  pace.refund(refusedAt(now));
  expect(pace.readyAt).toBeLessThanOrEqual(now);
});

test('calls are spaced by their cost, a minute apart at most, and a late timer is made up for', () => {
  expect([paced().gaps(1, 2), paced().gaps(1, 1000)]).toEqual([[377], [60_000]]);
  const { pace } = paced();
  const dueAt = pace.readyAt;
  pace.sent(sampleAt(dueAt + 3));
  expect(pace.readyAt - dueAt).toBeCloseTo(1000 / MEASURED, 1);
});

test("after a long wait, a window's calls go at ten times the pace", () => {
  const job = new Job().serve(11).spell(9000, {}, 9000).serve(11).spell(9000, {}, 9000);
  expect(job.gaps(9)).toEqual([...Array(8).fill(86), 855]);
});

test('an adaptive pace is halved by every spell, and grows from the start', () => {
  const job = new Job(true).serve(101);
  job.pace.closed(refusedAt(job.now));
  expect(job.rate()).toBeCloseTo(5);
  expect(job.rate(1100)).toBeCloseTo(5 * 2 ** 0.1);
});

describe('a count that is accepted twice in a row', () => {
  const twice = (count: number) => new Job().serve(count).spell(3500).serve(count).spell(3500);
  const sum = (gaps: number[]) => gaps.reduce((total, gap) => total + gap);

  test('goes in a burst at ten times the pace, and the next burst is due at the pace', () => {
    const gaps = twice(6).gaps(5);
    expect(gaps.slice(0, 4)).toEqual([66, 66, 66, 66]);
    expect(66 + sum(gaps)).toBeCloseTo(4000 / 1.01, -2);
  });

  test('has the first call of each later burst go alone', () => {
    expect(twice(6).gaps(8).slice(5)).toEqual([100, 53, 53]);
  });

  test('goes evenly if it is small, or differs', () => {
    const jobs = [twice(2), new Job().serve(8).spell(3500).serve(6).spell(3500)];
    expect(jobs.map((job) => job.gaps(1)[0] > 600)).toEqual([true, true]);
  });

  test('goes evenly if it was accepted at an even pace', () => {
    expect(new Job().serve(8).spell(3500).serve(6).spell(3500).serve(6).spell(3500).gaps(1)[0]).toBeGreaterThan(600);
  });

  test('is never safe, so a refusal of it is not put down to chance', () => {
    const job = twice(6).serve(6).spell(3500).serve(6).spell(4500);
    expect([job.pace.riskAt(job.now), job.gaps(1)[0] < 100]).toEqual(['pushing', true]);
  });

  test('goes evenly after a call that overdraws a burst', () => {
    const job = twice(6);
    expect(job.gaps(1, 12)[0]).toBeGreaterThan(7900);
    expect(job.gaps(2).every((gap) => gap > 100)).toBe(true);
  });

  test('goes on after a refusal between bursts, a little slower than the last that got through, and grows slowly', () => {
    const job = twice(6);
    const gaps = job.gaps(17);
    job.now = job.pace.readyAt;
    const refusal = refusedAt(job.now);
    job.pace.sent(refusal);
    job.pace.missed(refusal);
    job.spell(9000);
    expect(job.rate()).toBeCloseTo((0.95 * 6000) / sum(gaps.slice(5, 11)), 2);
    expect(job.gaps(1)[0]).toBeLessThan(100);
    expect(job.rate(20_000) / job.rate()).toBeLessThan(2.1);
  });

  test('proves no pace by a burst that met a refusal', () => {
    const job = twice(6);
    job.gaps(8);
    job.pace.missed(refusedAt(job.now));
    job.gaps(4);
    expect(job.spell(9000).rate()).toBeLessThan(1);
  });

  test('grows slowly once a quicker pace has met it again', () => {
    const job = twice(6).serve(6).spell(500);
    expect(job.rate(20_000) / job.rate()).toBeCloseTo(2);
  });

  test('goes evenly after a refusal within a burst', () => {
    expect(twice(6).serve(9).spell(3500).gaps(1)[0]).toBeGreaterThan(400);
  });
});

test.each([
  ['two spells of one refusal', paced, true],
  ['a first spell of five', () => new Job().serve(30).spell(2000, { turnedAway: 5 }).serve(21).spell(2000), false],
  ['named waits', () => new Job().serve(30).spell(2000, {}, 2000).serve(21).spell(2000, {}, 2000), false],
  ['the same count twice', () => new Job().serve(21).spell(2000).serve(21).spell(2000), false],
  ['a spell at the pace', () => paced().serve(10).spell(2000), false],
  [
    'five refusals long before',
    () => new Job().serve(9).spell(2000, { turnedAway: 5 }).serve(2000).spell(2000).serve(21).spell(2000),
    true,
  ],
])('whether a pace is tentative after %s', (_, job, isTentative) => {
  expect([job().rate() < Infinity, job().pace.isTentative]).toEqual([true, isTentative]);
});
