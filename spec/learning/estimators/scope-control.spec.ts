import { OPEN } from '../../../src/learning/pace/width';
import { ScopeControl } from '../../../src/learning/scope-control';
import { POLICY, loadOf, refusedAt, sampleAt, seatOf } from './samples';

const controlOf = () => new ScopeControl({ role: 'path', usage: () => loadOf(1) }, () => OPEN, false);

describe('a scope whose work takes 5 s, and whose refusals are quick', () => {
  function probed() {
    const control = controlOf();
    control.ended(sampleAt(0, { answeredAt: 5000 }), undefined);
    control.turnedAway(refusedAt(5000), 'own', undefined, POLICY);
    control.sent(sampleAt(6000));
    return control;
  }

  test('reopens with the next call, if its probe is still unanswered', () => {
    const control = probed();
    control.sent(sampleAt(6300));
    expect(control.trouble.spell).toBeUndefined();
  });

  test('does not if the probe was refused', () => {
    const control = probed();
    control.ended(refusedAt(6000), undefined);
    control.sent(sampleAt(6300));
    expect(control.trouble.spell).toBeDefined();
  });
});

test.each([
  ['a 503', { outcome: 'shed' }, true],
  ['a 500', { outcome: 'broken' }, false],
  ['a 503 that speaks of a rate', { outcome: 'shed', isForRate: true }, false],
])('whether %s beside five others narrows the width', (_, mishap, narrows) => {
  expect(controlOf().narrow(sampleAt(0, mishap), seatOf(6, { inFlight: 5 }))).toBe(narrows);
});

test('a scope is a suspect once it is blamed by itself, or for a second round', () => {
  const [alone, together] = [controlOf(), controlOf()];
  alone.turnedAway(refusedAt(0), 'own', undefined, POLICY);
  together.turnedAway(refusedAt(0), 'own', controlOf(), POLICY);
  expect([alone.suspectSince, together.suspectSince]).toEqual([100, undefined]);
  together.turnedAway(refusedAt(2000), 'own', controlOf(), POLICY);
  expect(together.suspectSince).toBe(2100);
});

test.each([
  [100, true],
  [1, false],
])('with %d calls waiting, whether one refusal right after a spell is a run', (waitingCalls, isRun) => {
  const control = new ScopeControl({ role: 'path', usage: () => loadOf(1, 0, { waitingCalls }) }, () => OPEN, false);
  control.ended(sampleAt(0), control.sent(sampleAt(0)));
  control.turnedAway(refusedAt(200), 'own', undefined, POLICY);
  control.ended(sampleAt(2000), control.sent(sampleAt(2000)));
  expect(control.suspect({}, refusedAt(2200), seatOf(3), false).isRun).toBe(isRun);
});

test('probes that are refused confirm that a limit is shared', () => {
  const control = controlOf();
  for (const at of [0, 2000]) control.turnedAway(refusedAt(at), 'inferred', undefined, POLICY);
  control.ended(sampleAt(5000), undefined);
  expect(control.evidence.isConfirmed(5100)).toBe(true);
});

describe('a spell teaches no pace', () => {
  /** Whether there is one after two cycles. */
  function isPaced(blame, waitMs?: number, wider?: ScopeControl) {
    const control = controlOf();
    for (const from of [0, 3000]) {
      for (let at = from; at < from + 1000; at += 100) control.ended(sampleAt(at), control.sent(sampleAt(at)));
      wider?.turnedAway(refusedAt(from + 1000), 'inferred', undefined, POLICY);
      control.turnedAway(refusedAt(from + 1000, waitMs), blame, wider, POLICY);
      control.ended(sampleAt(from + 2500), undefined);
    }
    return control.governor.pace.gapMs(5600) > 0;
  }

  test('to a scope that it acquits', () => {
    expect([isPaced('inferred', 1000), isPaced('inferred', 60_000)]).toEqual([true, false]);
  });

  test("that was a wider scope's", () => {
    expect([isPaced('own'), isPaced('own', undefined, controlOf())]).toEqual([true, false]);
  });
});
