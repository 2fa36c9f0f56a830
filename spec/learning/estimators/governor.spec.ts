import { Governor } from '../../../src/learning/pace/governor';
import { OPEN } from '../../../src/learning/pace/width';
import { loadOf, refusedAt, sampleAt, seatOf, spellOf } from './samples';

const LESSON = { teachesPace: true, restartsWidth: false };

/** Serves calls for a second from that time on, and then sits out a spell of a second. */
function cycle(governor: Governor, from: number, lesson = LESSON, turnedAway = 5, gapMs = 50) {
  for (let at = from; at < from + 1000; at += gapMs)
    governor.ended(sampleAt(at), governor.sent(sampleAt(at), loadOf(1), false), loadOf(1));
  const first = refusedAt(from + 1000);
  governor.reopened(spellOf({ first, latest: first, turnedAway }), sampleAt(from + 2000), lesson);
  return governor;
}

const paced = () => cycle(cycle(new Governor(false), 0), 2000);

test('a refusal is expected of a call that pushes the pace, and not of one at a safe pace', () => {
  const expects = (pace) => paced().expects(refusedAt(5000), seatOf(41, { pace }));
  expect([expects('pushing'), expects('safe')]).toEqual([true, false]);
});

test('none is expected at a pace that rests on a few refusals, unless it is plainly about a rate', () => {
  const tentative = cycle(cycle(new Governor(false), 0, LESSON, 1, 25), 2000, LESSON, 1);
  const expects = (isForRate) => tentative.expects({ ...refusedAt(5000), isForRate }, seatOf(41, { pace: 'pushing' }));
  expect([expects(false), expects(true)]).toEqual([false, true]);
});

test('a refusal of one of the first two calls after a spell is a relapse, if it went at no pace', () => {
  expect(paced().isRelapse(refusedAt(4100), seatOf(41, { pace: 'safe' }))).toBe(false);
  expect([41, 42, 43].map((at) => paced().isRelapse(refusedAt(4100), seatOf(at)))).toEqual([true, true, false]);
});

test('after a first refusal, no call goes for the time that it took, if others were in flight', () => {
  const readyAt = (inFlight: number) => {
    const governor = new Governor(false);
    governor.completesRun(refusedAt(1000), seatOf(1, { inFlight }));
    return governor.readyAt(loadOf(0), OPEN, 1100);
  };
  expect([readyAt(3), readyAt(0)]).toEqual([1200, -Infinity]);
});

test('the pace does not grow while calls fail', () => {
  const governor = paced();
  governor.ended(sampleAt(4100, { outcome: 'broken' }), undefined, loadOf(1));
  expect(governor.pace.gapMs(30_000)).toBe(governor.pace.gapMs(4200));
});

test('the width starts anew after a spell that says so, unless there is a pace', () => {
  const lesson = { ...LESSON, restartsWidth: true };
  const heldMs = (governor: Governor) => governor.readyAt(loadOf(2, 10_000), OPEN, 10_000) - 10_000;
  expect([heldMs(cycle(new Governor(false), 0, lesson)), heldMs(cycle(paced(), 4000, lesson)) > 0]).toEqual([
    500,
    false,
  ]);
});

/** Whether a call is held beside 30 others. */
const isNarrow = (governor: Governor) => governor.readyAt(loadOf(30, 200_000), OPEN, 200_000) > 200_000;

test('the width starts anew when a spell wipes the pace', () => {
  const governor = paced();
  expect(isNarrow(governor)).toBe(false);
  const first = refusedAt(5000);
  governor.reopened(spellOf({ first, latest: first, closedMs: 100_000 }), sampleAt(5100), LESSON);
  expect(isNarrow(governor)).toBe(true);
});

test('a pace is dropped once refusals turn out to come by chance, and the width starts anew', () => {
  const governor = paced();
  for (let call = 1; call <= 100; call++) {
    const sample = call % 10 ? sampleAt(4000 + call) : refusedAt(4000 + call);
    const seat = Object.assign(governor.sent(sample, loadOf(1), false), { pace: 'safe' });
    governor.ended(sample, seat, loadOf(1));
    if (sample.outcome === 'refused') governor.completesRun(sample, seat);
    if (governor.pace.gapMs(5000) === 0) break;
  }
  expect([governor.pace.gapMs(5000), isNarrow(governor)]).toEqual([0, true]);
});
