import { Rate } from '../../../src/learning/control/rate';
import { refusedAt, sampleAt } from './samples';

/** Each cycle lasts 10 s: the server accepts that many calls, evenly spread, and then refuses for a second. */
function perSecondAfter(counts: number[], closedMs = 1000) {
  const rate = new Rate(false);
  let now = 0;
  for (const count of counts) {
    for (let call = 1; call < count; call++) {
      const sample = sampleAt(now + (9000 * call) / count);
      rate.sent(sample, true);
      rate.served(sampleAt(sample.sentAt, { answeredAt: sample.sentAt + 9000 / count }));
    }
    const first = refusedAt(now + 9000);
    now += 9000 + closedMs;
    const episode = { first, latest: first, closedMs, rounds: 1, losses: 1, until: now, hasKeptQuiet: false };
    rate.reopened({ ...episode, blame: 'own' }, sampleAt(now), false);
  }
  return 1000 / rate.gapMs(now);
}

test('one episode sets no rate', () => expect(perSecondAfter([100])).toBe(Infinity));

test.each([[[100, 100]], [[500, 100, 100, 100, 100]]])('after cycles of %j, it is about what was accepted', (counts) =>
  expect(Math.abs(perSecondAfter(counts) - 10)).toBeLessThan(1),
);

test('a rate that sinks a little with each episode is given up, since slowing down does not help', () => {
  const sinking = [100, 100, 92, 85, 78, 72, 66, 61];
  expect(sinking.map((_, index) => perSecondAfter(sinking.slice(0, index + 1))).slice(2)).toContain(Infinity);
});

test('a refusal is expected of a call that the test of a suspected limit may have overtaken', () => {
  const rate = new Rate(false);
  const sendAll = (sentAt: number) => Array.from({ length: 10 }, () => rate.sent(sampleAt(sentAt), true));
  sendAll(0);
  rate.served(sampleAt(0, { answeredAt: 100 }));
  const first = refusedAt(100);
  const episode = { first, latest: first, closedMs: 1000, rounds: 1, losses: 1, until: 1100, hasKeptQuiet: false };
  rate.reopened({ ...episode, blame: 'own' }, sampleAt(1100), false);
  const isExpectedAt = (sentAt: number) => rate.expects({ ...refusedAt(sentAt), answeredAt: sentAt + 100 }, undefined);
  expect(isExpectedAt(1190)).toBe(false);
  sendAll(1200);
  expect([1100, 1190, 5000].map(isExpectedAt)).toEqual([false, true, false]);
});

test('the length of a ban is no rate', () => expect(perSecondAfter([100, 100], 600_000)).toBe(Infinity));
