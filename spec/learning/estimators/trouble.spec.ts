import { toRetryPolicy } from '../../../src/engine/retry-policy';
import { type Blame, nextTestAt } from '../../../src/learning/control/probe-gap';
import { Trouble } from '../../../src/learning/control/trouble';
import { POLICY, loadOf, refusedAt, sampleAt, withoutJitter } from './samples';

withoutJitter();

/** The holds of an episode in which every probe is turned away, in seconds. */
function holds(count: number, waitMs?: number, blame: Blame = 'own', policy = POLICY, traffic?) {
  const trouble = new Trouble();
  return Array.from({ length: count }, () => {
    const sample = refusedAt(trouble.episode?.until ?? 0, waitMs);
    return trouble.turnedAway(sample, blame, policy, traffic) / 1000;
  });
}

describe('the gaps between probes', () => {
  test('double at first, then grow with the episode, up to maxDelay, with one long gap after a minute', () => {
    expect(holds(14).map(Math.round)).toEqual([1, 2, 4, 4, 4, 5, 7, 9, 12, 17, 61, 30, 30, 30]);
  });

  test('have no long one under a shorter maxDelay, or where a wait is named', () => {
    expect(Math.max(...holds(30, 1000))).toBe(30);
    expect(Math.max(...holds(20, undefined, 'own', toRetryPolicy({ maxDelay: 10_000 })))).toBe(10);
  });

  test('begin with a step and the rest of a second, where many calls wait', () => {
    expect(holds(4, undefined, 'own', POLICY, { calls: 100, stepMs: 200 })).toEqual([0.2, 0.7, 2, 4]);
  });

  test('are the wait that is named', () => {
    expect(holds(3, 540_000)).toEqual([540, 540, 540]);
  });

  test('outgrow a short wait that has proved wrong', () => {
    const gaps = holds(20, 1000);
    expect([gaps[0], gaps[2], gaps[19]]).toEqual([1, 1, 30]);
  });

  test('grow to a second even without a backoff', () => {
    const gaps = holds(12, undefined, 'own', toRetryPolicy({ baseDelay: 0 }));
    expect([gaps[0], gaps[11]]).toEqual([0.001, 1]);
  });

  test("test another scope's wait soon, and then each tenth of the episode", () => {
    const gaps = holds(60, 3_600_000, 'inferred');
    const beforeLast = gaps.slice(0, -1).reduce((sum, gap) => sum + gap);
    expect(gaps.slice(0, 3)).toEqual([1, 2, 4]);
    expect(gaps.at(-1) / beforeLast).toBeCloseTo(0.1, 2);
  });

  test('keep to a wait that is likely to be shared, for a minute at most', () => {
    expect([holds(1, 5000, 'likely'), holds(1, 3_600_000, 'likely')]).toEqual([[5], [60]]);
  });
});

describe('an episode', () => {
  let trouble: Trouble;
  beforeEach(() => (trouble = new Trouble()).turnedAway(refusedAt(1000, 5000), 'own', POLICY));

  test('takes attempts that were in flight together as one round, and keeps to the longest wait', () => {
    expect(trouble.turnedAway(refusedAt(1050, 9000), 'own', POLICY)).toBe(9000);
    expect(trouble.turnedAway(refusedAt(1060, 60_000), 'inferred', POLICY)).toBe(0);
    expect(trouble.episode).toMatchObject({ rounds: 1, losses: 3, until: 10_150, closedMs: 9150 });
  });

  test('ends only with a call that was sent knowing of it', () => {
    expect([trouble.served(sampleAt(990)), trouble.served(sampleAt(1050))]).toEqual([undefined, undefined]);
    expect(trouble.served(sampleAt(6100))).toMatchObject({ rounds: 1 });
    expect(trouble.episode).toBeUndefined();
  });

  test('is not begun again by a late answer from before its end', () => {
    trouble.served(sampleAt(6100));
    trouble.turnedAway(sampleAt(1010, { outcome: 'refused', answeredAt: 7000 }), 'own', POLICY);
    expect(trouble.episode).toBeUndefined();
  });

  test('holds no probe for one that has ended', () => {
    expect(trouble.probeAt(loadOf(0, 6100))).toBe(-Infinity);
  });

  test('is forgotten if nobody probes it for two minutes', () => {
    trouble.turnedAway(refusedAt(200_000), 'own', POLICY);
    expect(trouble.episode).toMatchObject({ rounds: 1, first: { sentAt: 200_000 } });
  });

  test('has one probe at a time, unless that hangs', () => {
    const loads = [loadOf(0), loadOf(3, 1050), loadOf(1, 6100), loadOf(1, 0, { unstarted: 1 })];
    expect(loads.map((load) => trouble.probeAt(load))).toEqual([-Infinity, -Infinity, 7100, Infinity]);
  });
});

test('a guess is tested after a minute, or a tenth of the time that it has held calls', () => {
  expect([nextTestAt(0, 5000), nextTestAt(0, 3_600_000)]).toEqual([65_000, 3_960_000]);
});
