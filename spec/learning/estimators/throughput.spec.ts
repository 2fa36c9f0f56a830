import { Throughput } from '../../../src/learning/pace/throughput';

function after(...times: number[]) {
  const throughput = new Throughput();
  for (const sentAt of times) throughput.sent(sentAt, 2, 500);
  return throughput;
}

test('a long silence is not measured', () => {
  expect(after(0, 100, 60_000)).toMatchObject({ accepted: 6, busyMs: 600 });
});

test("calls that are turned away are taken back, and their time is the spell's", () => {
  const throughput = after(0, 100, 200, 300);
  for (const sentAt of [200, 300]) throughput.missed(sentAt, 2);
  throughput.closed(200);
  expect(throughput).toMatchObject({ accepted: 4, busyMs: 200 });
});

test('a mishap of the cycle before is not charged to this one', () => {
  const throughput = after(0, 100);
  throughput.nextCycle(1000, 900, true);
  throughput.missed(100, 2);
  expect(throughput.accepted).toBe(0);
});

test.each([
  [false, (0.8 * 1000 + 200) / (0.8 * 4 + 2)],
  [true, 100],
])('the record has the earlier cycles too, unless this is the first with a pace (%s)', (isFirst, gapMs) => {
  const throughput = after(0, 100);
  throughput.nextCycle(1000, 900, true);
  throughput.sent(1000, 2, 500);
  throughput.nextCycle(1200, 200, isFirst);
  expect(throughput.recordGapMs).toBeCloseTo(gapMs);
});
