import { OPEN, type Prior, SlowStart } from '../../../src/learning/control/slow-start';
import { loadOf, sampleAt } from './samples';

const UNKNOWN: Prior = { width: 0, isCapped: false, inSilence: 'slowing' };

function after(count: number, more = {}, load = loadOf(1000)) {
  const start = new SlowStart();
  start.sent(sampleAt(0));
  for (let call = 0; call < count; call++) start.served(sampleAt(0, more), load);
  return start;
}

/** How many calls go before the next has to wait for `ms`, or for an answer. */
function countWithin(start: SlowStart, ms = 100, prior = UNKNOWN) {
  let calls = 0;
  while (calls < 1000 && start.readyAt(loadOf(calls), prior) < ms) calls++;
  return calls;
}

test('one call goes first, and a dozen at once after its success', () => {
  expect([after(0), after(1)].map((start) => countWithin(start, 0))).toEqual([1, 12]);
});

test('further successes let more go, which are spread out', () => {
  expect(countWithin(after(8))).toBeGreaterThan(12);
  expect(countWithin(after(8), 0)).toBe(12);
});

test('an error opens no dozen, unless it reports a quota', () => {
  expect(countWithin(after(1, { outcome: 'declined' }))).toBe(1);
  expect(countWithin(after(1, { outcome: 'declined', hasReadings: true }))).toBe(12);
});

test('a scope that is held at its start gets no dozen, and one that is held later keeps its width', () => {
  const [early, late] = [after(0), after(20)];
  const before = countWithin(late);
  for (const start of [early, late]) start.endOpening();
  early.served(sampleAt(0), loadOf(1));
  expect([countWithin(early), countWithin(late)]).toEqual([2, before]);
});

test('a width that is not used stops growing', () => {
  const idle = loadOf(2);
  expect(countWithin(after(500, {}, idle))).toBe(countWithin(after(50, {}, idle)));
  expect(countWithin(after(500))).toBeGreaterThan(countWithin(after(50)));
});

test('answers that have queued earn no width', () => {
  const start = after(1);
  for (let call = 0; call < 5; call++) start.served(sampleAt(0, { answeredAt: 1000 }), loadOf(12));
  expect(countWithin(start)).toBe(12);
});

test('in silence the second call waits a second, and later ones go sooner only under a known bound', () => {
  const waitOf = (calls, inSilence) => after(0).readyAt(loadOf(calls), { ...UNKNOWN, inSilence });
  expect([waitOf(1, 'slowing'), waitOf(1, 'quick')]).toEqual([1000, 1000]);
  expect([waitOf(4, 'slowing') > 1000, waitOf(4, 'quick') < 1000]).toEqual([true, true]);
});

test('a given cap takes over after the first answer, or a second', () => {
  const capped = { ...UNKNOWN, isCapped: true };
  expect([after(0), after(1)].map((start) => start.readyAt(loadOf(30), capped))).toEqual([1000, -Infinity]);
});

test('after an episode it starts at one whatever was given, until it has regained its width', () => {
  const start = after(0);
  start.restart(3);
  expect(countWithin(start, 100, OPEN)).toBe(1);
  expect(start.readyAt(loadOf(3), UNKNOWN)).toBeGreaterThanOrEqual(1000);
  for (let call = 0; call < 2; call++) start.served(sampleAt(0), loadOf(1));
  expect(countWithin(start, 100, OPEN)).toBe(1000);
});
