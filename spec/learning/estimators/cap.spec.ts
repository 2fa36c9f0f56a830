import { Cap } from '../../../src/learning/pace/cap';
import { refusedAt, sampleAt, seatOf, spellOf } from './samples';

class Server {
  readonly cap = new Cap();
  now = 0;
  private position = 0;

  /** The next attempt, or the one that many later, is turned away with `inFlight` others beside it. */
  refuses(inFlight: number, later = 1, chance = 0) {
    const position = (this.position += later);
    const sample = refusedAt(this.now);
    this.now = sample.answeredAt;
    return this.cap.narrow(sample, seatOf(position, { inFlight }), { inFlight, served: 0, lastSent: position }, chance);
  }

  /** An attempt that was in flight at the last cut is turned away too. */
  straggles(inFlight: number) {
    const sample = refusedAt(this.now - 1);
    return this.cap.narrow(sample, seatOf(this.position), { inFlight, served: 0, lastSent: this.position });
  }

  serves(inFlight: number, tripMs = 100) {
    const sample = sampleAt(this.now, { answeredAt: this.now + tripMs });
    this.cap.served(sample, seatOf(0, { inFlight }), { inFlight, served: 0, lastSent: 0 });
    return this;
  }

  timesOut(inFlight: number, served: number) {
    const sample = sampleAt(this.now, { outcome: 'late', answeredAt: (this.now += 30_000) });
    return this.cap.narrow(sample, seatOf((this.position += 50), { inFlight }), { inFlight, served, lastSent: 0 });
  }

  width(afterMs = 0) {
    return this.cap.widthAt(this.now + afterMs);
  }
}

function capped(width = 10) {
  const server = new Server().serves(width - 1);
  server.refuses(width);
  return server;
}

test('the width becomes the number that were in flight beside the refused call, and then grows ever faster', () => {
  expect([0, 1000, 4000, 8000, 9000].map((ms) => capped().width(ms))).toEqual([10, 10, 20, 2560, Infinity]);
});

test('it grows half as fast after it has grown into the same cap, and quickly again after a deeper cut', () => {
  const server = capped();
  server.now += 2500;
  server.refuses(10, 100);
  expect(server.width(8000)).toBe(20);
  server.refuses(8, 100);
  expect(server.width(4000)).toBe(16);
});

test('it grows more slowly where work is slow, and not while the scope is closed', () => {
  const slow = new Server().serves(9, 5000);
  slow.refuses(10);
  const closed = capped();
  closed.cap.reopened(spellOf({ closedMs: 30_000 }), 30_000);
  expect([slow.width(20_000), closed.width(34_000)]).toEqual([20, 20]);
});

test('a burst that is turned away leaves the number that were taken', () => {
  const server = new Server();
  server.refuses(49);
  expect([server.straggles(20), server.straggles(4), server.width()]).toEqual([true, true, 4]);
});

test('what is put down to chance makes the cut deeper', () => {
  const server = new Server();
  server.refuses(20, 1, 0.2);
  expect(server.width()).toBe(16);
});

describe('a refusal shows a rate', () => {
  test('with none in flight, or far fewer than were lately served', () => {
    expect([new Server().refuses(0), new Server().serves(19).refuses(9)]).toEqual([false, false]);
    expect(Object.assign(new Server().serves(19), { now: 20_000 }).refuses(9)).toBe(true);
  });

  test('when a burst leaves far fewer', () => {
    const server = capped(20);
    expect([server.straggles(9), server.width()]).toEqual([false, Infinity]);
  });

  test('when two cuts in a row were in vain, and no cut is then tried for a while', () => {
    const server = capped();
    expect([server.refuses(9), server.refuses(8), server.width()]).toEqual([true, false, Infinity]);
    expect(server.refuses(10, 100)).toBe(false);
    server.now += 90_000;
    expect(server.refuses(10, 100)).toBe(true);
  });

  test('but not when calls were accepted between the cuts', () => {
    const server = capped();
    expect([9, 8, 7].map((inFlight) => server.refuses(inFlight, 20))).toEqual([true, true, true]);
  });

  test('when a probe was turned away alone', () => {
    const server = new Server();
    server.cap.reopened(spellOf({ rounds: 2 }), 0);
    expect(server.refuses(10)).toBe(false);
  });
});

test.each([
  ['beyond the width', refusedAt(200), seatOf(99, { inFlight: 10 }), true],
  ['right after the cut', refusedAt(200), seatOf(2, { inFlight: 9 }), true],
  ['within the width', refusedAt(200), seatOf(99, { inFlight: 9 }), false],
  ['of another form', refusedAt(200, 1000), seatOf(99, { inFlight: 10 }), false],
])('whether a refusal %s is expected', (_, sample, seat, isExpected) => {
  expect(capped().cap.expects(sample, seat)).toBe(isExpected);
});

describe('a timeout', () => {
  test.each([
    [40, 100, 20],
    [400, 30, 15],
  ])('with %i in flight and %i served meanwhile leaves %i', (inFlight, served, width) => {
    const server = new Server();
    server.timesOut(inFlight, served);
    expect([server.straggles(1), server.width(), server.width(120_000)]).toEqual([true, width, 2 * width]);
  });

  test('with none served meanwhile is an outage', () => expect(new Server().timesOut(40, 0)).toBe(false));
});
