import { Pace } from '../../../src/learning/pace/pace';
import type { Spell } from '../../../src/learning/trouble/trouble';
import { costing, refusedAt, sampleAt } from './samples';

/** A pace, and a time that moves on with what is done to it. */
class Job {
  now = 0;
  readonly pace: Pace;

  constructor(isAdaptive = false) {
    this.pace = new Pace(isAdaptive);
  }

  /** Calls a second, some time after the last step. */
  rate(afterMs = 0) {
    return 1000 / this.pace.gapMs(this.now + afterMs);
  }

  /** The last of them leaves the time where the next would be sent. */
  serve(count: number, gapMs = 100) {
    for (let call = 0; call < count; call++, this.now += gapMs) this.pace.served(sampleAt(this.now));
    return this;
  }

  spell(closedMs: number, more: Partial<Spell> = {}, waitMs?: number) {
    const first = refusedAt(this.now, waitMs);
    this.pace.closed(first);
    this.now += closedMs;
    const counts = { rounds: 1, turnedAway: 1, servedMeanwhile: 0 };
    const spell = { blame: 'own' as const, first, latest: first, until: this.now, closedMs, ...counts, ...more };
    this.pace.reopened(spell, sampleAt(this.now));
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

/** 21 calls in 2 s and a spell of 2 s, twice. */
const paced = () => new Job().serve(21).spell(2000).serve(21).spell(2000);
const MEASURED = (1.03 * 21) / 4;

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
    expect(job.serve(1).spell(2000).rate()).toBeCloseTo(0.515);
  });

  test('is soon outgrown', () => {
    const job = settled().serve(1).spell(2000);
    expect(job.rate(4000) / job.rate()).toBeCloseTo(2);
  });
});

test('a spell of more than 90 s wipes the pace', () => {
  expect(paced().serve(21).spell(91_000).rate()).toBe(Infinity);
});

test('spells that are minutes apart teach none', () => {
  expect(new Job().serve(21).spell(2000).serve(2000).spell(2000).rate()).toBe(Infinity);
});

test('a refusal among many calls that were served beside it is chance', () => {
  expect(new Job().serve(21).spell(2000).serve(21).spell(2000, { servedMeanwhile: 2 }).rate()).toBe(Infinity);
});

test('calls are spaced by their cost, a minute apart at most, and a late timer is made up for', () => {
  expect([paced().gaps(1, 2), paced().gaps(1, 1000)]).toEqual([[370], [60_000]]);
  const { pace } = paced();
  const dueAt = pace.readyAt;
  pace.sent(sampleAt(dueAt + 3));
  expect(pace.readyAt - dueAt).toBeCloseTo(1000 / MEASURED, 1);
});

test("after a long wait, a window's calls go at ten times the pace", () => {
  const job = new Job().serve(11).spell(9000, {}, 9000).serve(11).spell(9000, {}, 9000);
  expect(job.gaps(9)).toEqual([88, 88, 88, 88, 88, 88, 88, 88, 883]);
});

test('an adaptive pace is halved by every spell, and grows from the start', () => {
  const job = new Job(true).serve(101);
  job.pace.closed(refusedAt(job.now));
  expect(job.rate()).toBeCloseTo(5);
  expect(job.rate(1100)).toBeCloseTo(5 * 2 ** 0.1);
});
