import { Leeway } from '../../../src/learning/stamp/leeway';
import { TripFloor } from '../../../src/learning/stamp/trip-floor';
import { readWorkingTime } from '../../../src/signals/working-time';

const times = (count: number, ms: number) => Array<number>(count).fill(ms);

test.each([
  ['too few trips', times(19, 400), 0],
  ['steady trips', times(20, 400), 400],
  ['one quicker trip', [390, ...times(199, 400)], 360],
  ['a few trips whose quickest are alike by chance', [...times(5, 400), ...times(15, 450)], 350],
  ['trips that vary too much', [100, ...times(199, 400)], 0],
  ['a quick trip that is no longer recent', [100, ...times(200, 400)], 400],
])('the floor of %s', (_, trips, ms) => {
  const floor = new TripFloor();
  trips.forEach((trip) => floor.add(trip));
  expect(floor.ms).toBe(ms);
});

describe('the leeway', () => {
  const success = (sentAt: number, more = {}) => ({
    route: 'a',
    sentAt,
    answeredAt: sentAt + 400,
    workMs: 0,
    windowMs: 1000,
    ...more,
  });

  function after(count: number, gapMs: number, isShared = false, more = {}) {
    const leeway = new Leeway(isShared);
    for (let call = 0; call < count; call++) leeway.served(success(call * gapMs, more));
    return leeway;
  }

  test("is the route's own floor", () => {
    expect(['a', 'b'].map((route) => after(30, 500).served(success(20_000, { route })))).toEqual([400, 0]);
  });

  test('does not rest on requests that all had to connect', () => {
    expect(after(30, 0).served(success(20_000))).toBe(0);
  });

  test('is the stated working time and the floor of the rest, but only the first with a store', () => {
    const leewayOf = (isShared: boolean) =>
      after(30, 500, isShared, { workMs: 300 }).served(success(20_000, { workMs: 300 }));
    expect([leewayOf(false), leewayOf(true)]).toEqual([400, 300]);
  });

  test('is none where it would gain less than a twentieth of the window', () => {
    expect([8000, 8001].map((windowMs) => after(30, 500).served(success(20_000, { windowMs })))).toEqual([400, 0]);
  });

  test('is none for ten minutes after a refusal', () => {
    const leeway = after(30, 500);
    leeway.refused(20_000);
    expect([600_000, 620_000].map((at) => leeway.served(success(at)))).toEqual([0, 400]);
  });
});

test.each([
  [{ 'server-timing': 'db;dur=53, app;desc="a;dur=390";dur=147.2, cache;desc=hit' }, 147.2],
  [{ 'x-runtime': '0.25' }, 250],
  [{ 'x-response-time': '120.5ms' }, 120.5],
  [{ 'x-response-time': '0.3s' }, 300],
  [{ 'x-response-time': '90' }, 90],
  [{ 'openai-processing-ms': '310', 'x-envoy-upstream-service-time': '320' }, 310],
  [{ 'server-timing': 'cdn-upstream-fbl;dur=300, edge;dur=310, origin;dur=290, app;dur=40' }, 40],
  [{ 'x-runtime': '250', 'server-timing': 'total;dur=401, db;dur=20' }, 20],
  [{ 'x-runtime': '0.25', age: '10' }, 0],
  [{ 'x-runtime': '-1', 'x-response-time': '1.2.3' }, 0],
])('the working time in %j, within a trip of 400 ms, is %d ms', (headers, ms) => {
  expect(readWorkingTime(new Headers(headers), 400)).toBeCloseTo(ms);
});
