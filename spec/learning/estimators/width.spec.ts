import { Limit } from '../../../src';
import { headStartOf } from '../../../src/learning/pace/head-start';
import { OPEN, type Prior, Width } from '../../../src/learning/pace/width';
import { costing, loadOf, sampleAt } from './samples';

const UNKNOWN: Prior = { width: 0, isCapped: false, inSilence: 'slowing' };

function after(count: number, more = {}, load = loadOf(1000)) {
  const width = new Width();
  width.sent(sampleAt(0));
  for (let call = 0; call < count; call++) width.served(sampleAt(0, more), load);
  return width;
}

/** How many calls may be in flight before the next has to wait for an answer. */
function widthOf(width: Width, prior = UNKNOWN) {
  let calls = 0;
  while (calls < 1000 && width.readyAt(loadOf(calls), prior) < 100) calls++;
  return calls;
}

test('each success adds one up to 24, and then far less', () => {
  expect([0, 1, 23, 40, 60].map((count) => widthOf(after(count)))).toEqual([1, 2, 24, 24, 25]);
});

test('slow calls add more, so that the width grows with time', () => {
  const slow = after(43, { answeredAt: 4000 });
  expect([33, 34].map((calls) => slow.readyAt(loadOf(calls), UNKNOWN) < 1000)).toEqual([true, false]);
});

test('a width that is not used does not grow', () => {
  expect([loadOf(2), loadOf(30, 0, { waitingCalls: 0 })].map((load) => widthOf(after(500, {}, load)))).toEqual([
    24, 24,
  ]);
});

test('an error adds half, unless it reports a quota', () => {
  expect(widthOf(after(4, { outcome: 'declined' }))).toBe(3);
  expect(widthOf(after(4, { outcome: 'declined', hasReadings: true }))).toBe(5);
});

test('what was served side by side is known to be possible', () => {
  expect(widthOf(after(1, { inFlight: 9 }))).toBe(11);
});

test('calls are spread over two thirds of a round trip', () => {
  expect(after(5).readyAt(loadOf(2, 500), UNKNOWN)).toBe(511);
});

test.each([
  ['slowing', [1000, 4000]],
  ['steady', [1000, 1000]],
  ['quick', [1000, 250]],
] as const)('with no answer, a %s width lets the second and the fifth call go after %j ms', (inSilence, waits) => {
  expect([1, 4].map((calls) => after(0).readyAt(loadOf(calls), { ...UNKNOWN, inSilence }))).toEqual(waits);
});

test('a given cap takes over after the first answer, or a second', () => {
  const capped = { ...UNKNOWN, isCapped: true };
  expect([after(0), after(1)].map((width) => width.readyAt(loadOf(30), capped))).toEqual([1000, -Infinity]);
});

test('after trouble it starts at one whatever was given, until it has regained its width', () => {
  const width = after(0);
  width.restart(3);
  expect(width.readyAt(loadOf(1), OPEN)).toBe(1000);
  for (let call = 0; call < 2; call++) width.served(sampleAt(0), loadOf(1));
  expect(width.readyAt(loadOf(500), OPEN)).toBe(-Infinity);
});

test.each([
  ['a rate of seconds', new Limit(500, 10_000), Infinity],
  ['a small count', new Limit(20, 3_600_000), Infinity],
  ["a minute's rate", new Limit(600, 60_000), 100],
  ["a minute's small rate", new Limit(60, 60_000), 24],
  ['an hourly cap', new Limit(5000, 3_600_000), 0],
  ['a monthly cap', Limit.calendar(1e6, 'month'), 0],
  ['a cap in flight', Limit.concurrent(50), 0],
  ['a rate of something that the call does not cost', new Limit(500, 1000).of('tokens'), 0],
])('the head start under %s', (_, limit, width) => {
  expect(headStartOf([limit], costing())).toBe(width);
});

test('the width does not grow while the ceiling is what holds calls', () => {
  const readyAt = (ceiling: number) => {
    const width = new Width();
    for (let call = 0; call < 10; call++) width.served(sampleAt(0), loadOf(1), ceiling);
    return width.readyAt(loadOf(5), { width: 0, isCapped: false, inSilence: 'steady' });
  };
  expect([readyAt(3), readyAt(Infinity) < 100]).toEqual([1000, true]);
});
