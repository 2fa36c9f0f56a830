import { Inquiry } from '../../../src/learning/inquiry';
import { OPEN } from '../../../src/learning/pace/width';
import { RetryState } from '../../../src/learning/retry';
import { ScopeControl } from '../../../src/learning/scope-control';
import { POLICY, loadOf, refusedAt, sampleAt, seatOf } from './samples';

const controlOf = (role: string, inFlight = 1) =>
  new ScopeControl({ role, usage: () => loadOf(inFlight), heldUntil: () => 0 }, () => OPEN, false);

function settle(sample, controls: ScopeControl[], seat = seatOf(1)) {
  const seats = new Map(controls.map((control) => [control, seat]));
  return new Inquiry({ hold() {} }, { id: 1 }, { ...sample, seats }, controls, new RetryState(), POLICY).settle();
}

test("a call that was in flight when its origin's width was cut is put down to that cut, on any route", () => {
  const [path, origin] = [controlOf('path'), controlOf('server', 6)];
  for (const control of [path, origin]) control.ended(sampleAt(0), undefined);
  const shed = sampleAt(200, { outcome: 'shed', inFlight: 5 });
  origin.narrow(shed, seatOf(6, { inFlight: 5 }));
  expect(settle({ ...shed, answeredAs: 301 }, [path, origin], seatOf(20, { inFlight: 2 })).fault).toBe('width');
});

describe('an origin that has lately been shown to have a limit', () => {
  function confirmed() {
    const origin = controlOf('server');
    origin.ended(sampleAt(0), undefined);
    origin.evidence.tested(true, 0);
    return origin;
  }

  function isBlamed(origin: ScopeControl, path: ScopeControl, at: number) {
    settle(refusedAt(at, 1000), [path, origin]);
    return origin.trouble.spell !== undefined;
  }

  test('is not blamed for a route that is refused while others are served', () => {
    const [origin, path] = [confirmed(), controlOf('path')];
    path.suspectSince = 150;
    origin.ended(sampleAt(200), undefined);
    expect(isBlamed(origin, path, 400)).toBe(false);
  });

  test('is blamed for a route once, and not twice running', () => {
    const [origin, path] = [confirmed(), controlOf('path')];
    expect(isBlamed(origin, path, 200)).toBe(true);
    origin.ended(sampleAt(2000), undefined);
    expect(isBlamed(origin, path, 3000)).toBe(false);
  });
});
