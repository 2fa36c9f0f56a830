import { Ledger } from '../../src/limit/ledger';

const entries = (ledger: Ledger) => [...ledger.entriesAfter(-Infinity)];

test('amounts within a millisecond share an entry, at the latest of their times', () => {
  const ledger = new Ledger();
  for (const at of [0.2, 0.9, 0.5, 1.1]) ledger.add(2, at);
  expect(entries(ledger)).toEqual([
    [6, 0.9],
    [2, 1.1],
  ]);
});

test('old entries are dropped, but never those in the window or the last 1,000', () => {
  const short = new Ledger();
  const long = Object.assign(new Ledger(), { keepMs: 5000 });
  for (let at = 1; at <= 50_000; at++) {
    short.add(1, at);
    long.add(1, at);
    if (at % 97 < 2)
      expect(short.spentAfter(at - 1000) + long.spentAfter(at - 5000)).toBe(Math.min(at, 1000) + Math.min(at, 5000));
  }
  expect(entries(short).length).toBeLessThanOrEqual(2000);
  expect(entries(long).length).toBeLessThanOrEqual(10_000);
  expect(entries(short)[0][0]).toBe(1);
  expect(short.lastToExpireFor(10_000)).toBe(-Infinity);
  expect(short.lastToExpireFor(10)).toBe(49_990);
  short.refund(1, 5);
  expect(short.spentAfter(49_000)).toBe(1000);
});

test('a refund shrinks the entry that it came from', () => {
  const ledger = new Ledger();
  for (const at of [10, 20, 30]) ledger.add(5, at);
  ledger.refund(4, 20);
  ledger.refund(1, 10);
  expect(entries(ledger)).toEqual([
    [4, 10],
    [1, 20],
    [5, 30],
  ]);
});

test('an amount that is stamped earlier than others takes its place among them', () => {
  const ledger = new Ledger();
  for (const [amount, at] of [
    [1, 10],
    [2, 30],
    [4, 20],
    [8, 5],
    [16, 19.5],
  ])
    ledger.add(amount, at);
  expect(entries(ledger)).toEqual([
    [8, 5],
    [1, 10],
    [20, 20],
    [2, 30],
  ]);
});
