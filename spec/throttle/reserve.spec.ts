import { timer } from 'rxjs';
import { Limit, Throttle } from '../../src';
import { World } from '../stores/support/world';
import { groups, timeline } from '../support/timeline';

const reserve = { share: 0.2, minPriority: 1 };
const urgent = { priority: 1 };

test.each([
  [new Limit(10, 1000), { 0: 8, 1000: 2 }],
  [Limit.calendar(10, 'minute'), { 0: 8, 60_000: 2 }],
  [Limit.bucket(10, 1000), { 0: 8, 125: 1, 250: 1 }],
  [Limit.concurrent(10), { 0: 8, 500: 2 }],
])('other calls take four fifths of %s, and urgent ones the rest', (limit, expected) => {
  const { many, scheduler, starts, run } = timeline([limit], { reserve });
  const work = () => timer(500, scheduler);
  many(10, {}, work);
  expect(starts).toHaveLength(8);
  many(2, urgent, work);
  expect(starts).toHaveLength(10);
  expect(groups(run().slice(2))).toEqual(expected);
});

test('urgent calls may take all, and what they take is not charged to the others', () => {
  const { many, at, run } = timeline([new Limit(10, 1000)], { reserve });
  many(10, urgent);
  at(1000, () => [many(2, urgent), many(9)]);
  expect(groups(run())).toEqual({ 0: 10, 1000: 10, 2000: 1 });
});

test('it holds for each part and each scope, and for limits that are set later', () => {
  const scopes = () => [new Limit(100, 1000).of('tokens')];
  const { throttle, many, starts } = timeline([], { reserve, scopes });
  for (const scope of ['ann', 'bob']) many(10, { scope, cost: { tokens: 10 } });
  expect(starts).toHaveLength(16);
  throttle.setLimits(new Limit(25, 1000));
  many(10);
  expect(starts).toHaveLength(20);
});

test('a cap in flight counts each call once, whatever its cost', () => {
  const { many, starts } = timeline([Limit.concurrent(5)], { reserve });
  many(5, { cost: 3 }, () => new Promise(() => undefined));
  expect(starts).toHaveLength(4);
});

test.each([
  ['a limit of one', new Limit(1, 1000), 1, [0, 1250, 2500]],
  ['a cost above their share', new Limit(10, 1000), 9, [0, 1000, 2000]],
])('%s shuts no call out', (_, limit, cost, expected) => {
  const { many, run } = timeline([limit], { reserve });
  many(3, { cost, maxWait: 2500, failFast: true });
  expect(run()).toEqual(expected);
});

test('setPriority moves a call into the reserve, and out of it', () => {
  const { throttle, many, submit, named, run } = timeline([new Limit(10, 1000)], { reserve });
  many(8);
  throttle.pause();
  submit({ label: 'raised' }).setPriority(1);
  submit({ label: 'lowered', ...urgent }).setPriority(0);
  throttle.resume();
  run();
  expect(named).toEqual({ raised: 0, lowered: 1000 });
});

test('a corrected cost counts against the share', () => {
  const { many, starts } = timeline([new Limit(100, 1000).of('tokens')], { reserve });
  many(10, { cost: { tokens: 40 } }, ({ setCost }) => setCost({ tokens: 10 }));
  expect(starts).toHaveLength(5);
});

test('stats name it as a hold, and list no further limit', () => {
  const { throttle, many } = timeline([new Limit(10, 1000)], { reserve });
  many(24);
  const { holds, limits, etaMs } = throttle.stats();
  expect([holds.map(({ limit }) => `${limit}`), limits.map(({ name }) => name), etaMs]).toEqual([
    ['8 unreserved calls per 1 s'],
    ['10 per 1 s'],
    2000,
  ]);
});

describe('with a store', () => {
  test('crawlers together leave the reserve to another process', async () => {
    const world = new World();
    const [a, b, site] = ['a', 'b', 'site'].map((name) => world.process(name, [new Limit(10, 60_000)], { reserve }));
    const crawl = [a.many(10), b.many(10)];
    await world.settle(world.sleep(5000));
    await world.settle(site.many(2, urgent), ...crawl);
    expect(world.times('site')).toEqual([5000, 5000]);
    expect(world.times().filter((at) => at < 60_000)).toHaveLength(10);
  });

  test('the fallback share has its reserve too', async () => {
    const world = new World();
    world.fault = 'refuse';
    const { many, throttle } = world.process('a', [new Limit(20, 60_000)], {
      reserve,
      fallbackShare: 0.5,
      timeout: 100,
    });
    many(20);
    await world.settle(world.sleep(1000));
    expect(world.starts).toHaveLength(8);
    throttle.close();
  });
});

test.each([
  [{ share: 1, minPriority: 1 }, /reserve.share must be at least 0 and below 1/],
  [{ share: 20, minPriority: 1 }, /such as 0.2 for a fifth, but is 20/],
  [{ share: 0.2 }, /reserve.minPriority must be/],
  [{ share: 0.2, min_priority: 1 }, /Did you mean minPriority/],
  [0.2, /reserve must be an object such as/],
])('%j is refused', (reserve, message) => {
  expect(() => new Throttle({ reserve } as never)).toThrow(message);
});
