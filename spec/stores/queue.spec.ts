import { Limit, Throttle } from '../../src';
import { World } from './support/world';

const HOUR = 3_600_000;
let world: World;
beforeEach(() => (world = new World()));

const pair = (limits, options?) => [world.process('a', limits, options), world.process('b', limits, options)];
const labels = (by: string) => world.starts.filter((it) => it.by === by).map(({ label }) => label);
const asked = () => world.requests.flatMap(({ request }) => request.asks).reduce((sum, { count }) => sum + count, 0);

describe('the queue of a throttle with a store', () => {
  test('keeps order and priorities across denials', async () => {
    world.latency = () => 5;
    const [a, b] = pair([new Limit(4, 1000)]);
    await world.settle(a.many(3));
    const calls = [1, 3, 1, 2, 1].map((cost, n) => b.submit({ label: `${n}`, cost }));
    await world.clock.advance(100);
    await world.settle(calls, b.submit({ label: 'urgent', priority: 1 }), b.submit({ label: 'last' }));
    expect(labels('b')).toEqual(['0', 'urgent', '1', '2', '3', '4', 'last']);
  });

  test('a call that comes while the store is asked does not overtake a denied one', async () => {
    world.latency = () => 5;
    const [a, b] = pair([new Limit(4, 1000)]);
    await world.settle(a.many(2));
    await world.clock.advance(50);
    const heavy = b.submit({ label: 'heavy', cost: 3 });
    await world.clock.advance(2);
    await world.settle(heavy, b.submit({ label: 'light' }));
    expect(labels('b')).toEqual(['heavy', 'light']);
  });

  test('a scope that another process has spent holds no other scope', async () => {
    const [a, b] = pair([new Limit(10, 1000)], { scopes: () => [new Limit(1, 1000)] });
    await world.settle(a.submit({ scope: 'x' }));
    await world.settle(b.submit({ scope: 'x', label: 'x' }), b.submit({ scope: 'y', label: 'y' }));
    expect(labels('b')).toEqual(['y', 'x']);
    expect(world.times('b')).toEqual([0, 1000]);
  });

  test('maxQueued counts only calls that have to wait, and rejects the newest', async () => {
    world.latency = () => 5;
    const [a, b] = pair([new Limit(10, 1000)], { maxQueued: 2 });
    expect(await world.settle(a.many(7))).toEqual(Array(7).fill(undefined));
    const calls = b.many(15);
    expect(calls.at(-1).isDone()).toBe(true);
    const outcomes = (await world.settle(calls)).map((it) => it?.name);
    expect(outcomes).toEqual([...Array(5).fill(undefined), ...Array(10).fill('QueueFullError')]);
  });

  test('maxWait 0 starts a call if the store has room, and otherwise rejects it', async () => {
    world.latency = () => 5;
    const [a, b] = pair([new Limit(3, 1000)]);
    await world.settle(a.many(2, { maxWait: 0 }));
    expect(await world.settle(b.many(2, { maxWait: 0 }))).toMatchObject([undefined, { name: 'TimeoutError' }]);
    expect([world.starts.length, world.now]).toEqual([3, 20]);
  });

  test('maxQueued 0 lets through a burst that is larger than one request', async () => {
    const [a] = pair([new Limit(5000, 1000)], { maxQueued: 0 });
    await world.settle(a.many(2500));
    expect(world.starts).toHaveLength(2500);
  });

  test.each([
    ['cancelled', (_, call) => call.cancel(), 'CancellationError'],
    ['cleared', (throttle) => throttle.clear(), 'CancellationError'],
    ['closed', (throttle) => throttle.close(), 'ClosedError'],
    ['out of time', () => undefined, 'TimeoutError'],
  ])('a call that is %s while the store is asked gives its slot back', async (_, end, error) => {
    world.latency = () => 20;
    const [a, b] = pair([new Limit(1, HOUR), Limit.concurrent(1)]);
    const call = a.submit({ maxWait: 30 });
    await world.clock.advance(25);
    end(a.throttle, call);
    expect(await world.settle(call)).toMatchObject([{ name: error }]);
    await world.clock.advance(100);
    await world.settle(b.submit({ maxWait: 100 }));
    expect(world.starts).toMatchObject([{ by: 'b' }]);
  });

  test('pause() holds a call that the store is being asked about, and no other process', async () => {
    world.latency = () => 5;
    const [a, b] = pair([new Limit(5, 1000)]);
    const call = a.submit();
    await world.clock.advance(1);
    a.throttle.pause(500);
    await world.settle(call, b.submit());
    expect([world.times('a'), world.times('b')]).toEqual([[511], [11]]);
  });

  test('etaMs allows for what others have spent', async () => {
    const [a, b] = pair([new Limit(5, HOUR)]);
    await world.settle(a.many(5));
    b.many(7);
    await world.clock.advance(1000);
    expect(b.throttle.stats().etaMs).toBe(2 * HOUR - 1000);
  });
});

describe('what it costs', () => {
  test('a burst takes its slots in one request, and is reported in one more', async () => {
    const [a] = pair([new Limit(500, 1000)]);
    await world.settle(a.many(500));
    expect(world.requests.map(({ request }) => request.asks.map(({ count }) => count))).toEqual([[500], []]);
  });

  test('a quick call on its own takes two requests', async () => {
    const [a] = pair([new Limit(500, 1000)]);
    await world.settle(a.submit({}, () => world.sleep(1)));
    expect(world.requests).toHaveLength(2);
  });

  test('a waiting process asks once per lease, and not about its whole queue', async () => {
    const [a, b] = pair([new Limit(5000, HOUR)]);
    await world.settle(a.submit({ cost: 5000 }));
    b.many(5000);
    await world.clock.advance(1);
    world.requests.length = 0;
    await world.clock.advance(60_000);
    expect(world.requests).toHaveLength(6);
    expect(asked()).toBeLessThan(100);
  });

  test('an idle throttle has no timer and has told the store everything', async () => {
    const [a, b] = pair([new Limit(1, 1000), Limit.concurrent(1)]);
    await world.settle(a.submit({}, () => world.sleep(10)));
    await world.settle(b.submit({ maxWait: 10 }));
    expect(world.clock.pending).toBe(0);
    const idle = { unstamped: 0, calls: 0 };
    expect(world.state.tallies['all|calls'].holders).toEqual([]);
    expect(Object.values(world.state.tallies['all|calls'].receipts)).toMatchObject([idle, idle]);
    expect(JSON.stringify(world.state)).not.toContain('ticket');
  });

  test('spent scopes are forgotten, here and in the store', async () => {
    const [a] = pair([], { scopes: () => [new Limit(1, 1000)] });
    await world.settle(Array.from({ length: 700 }, (_, scope) => a.submit({ scope })));
    await world.clock.advance(60_000);
    await world.settle(a.submit());
    expect(a.throttle.stats().limits).toEqual([]);
    expect(Object.keys(world.state.tallies)).toEqual([]);
  });

  test('disposal waits until the store has heard of the last call, but not for a dead store', async () => {
    world.latency = () => 50;
    const dispose = Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');
    for (const fault of [undefined, 'hang'] as const) {
      const throttle = new Throttle(
        { scheduler: world.clock, store: world.store({ timeout: 1000 }) },
        new Limit(9, 1000),
      );
      await world.settle(throttle.submit(() => void (world.fault = fault)));
      const before = world.now;
      await world.settle(throttle[dispose]());
      expect(world.now - before).toBe(fault ? 1000 : 100);
      expect(world.clock.pending).toBe(0);
    }
  });
});
