import { Limit } from '../../src';
import { groups } from '../support/timeline';
import { quota, scripted, simulated } from './rig';

/** How many requests leave in each round trip of 100 ms. */
const rounds = (times: number[]) => groups(times.map((at) => at - (at % 100)));

describe('with no limits configured', () => {
  test('one request goes alone, and no more follow than the responses leave', async () => {
    const { many, finish, times } = simulated({ limits: [{ count: 5, windowMs: 10_000 }], latency: 50 });
    expect(await finish(many(6))).toBe(0);
    expect(rounds(times())).toEqual({ 0: 1, 100: 4, 10_100: 1 });
  });

  test('a dozen requests go at once after the first, then two dozen, and then the width grows slowly', async () => {
    const { many, finish, times } = scripted(() => undefined);
    await finish(many(400));
    const counts = Object.values(rounds(times()));
    expect(counts.slice(0, 3)).toEqual([1, 12, 24]);
    expect(Math.max(...counts)).toBeLessThan(45);
  });

  test.each([
    [100, 100],
    [20_000, 1000],
  ])(
    'a given cap is the width once the first request has been answered or has had a second (%i ms)',
    async (afterMs, at) => {
      const { many, finish, times } = scripted(() => ({ afterMs }), {}, Limit.concurrent(50));
      await finish(many(50));
      expect(groups(times())).toEqual({ 0: 1, [at]: 49 });
    },
  );

  test.each([
    ['a 500', { status: 500 }],
    ['a 404', { status: 404 }],
    ['a network error', { error: new TypeError('fetch failed') }],
  ])('after %s the next request is the probe', async (_, first) => {
    const { many, finish, times } = scripted((index) => index === 0 && first);
    expect(await finish(many(10))).toBe(1);
    expect(rounds(times())).toMatchObject({ 0: 1, 100: 1, 200: 8 });
  });

  test('a server that only fails is not served one at a time for ever', async () => {
    const { many, finish, elapsed } = scripted(() => ({ status: 404 }));
    await finish(many(100));
    expect(elapsed()).toBeLessThan(1500);
  });

  test('a probe that hangs holds the next for one second', async () => {
    const { many, finish, times } = scripted((index) => index === 0 && { afterMs: Infinity });
    expect(await finish(many(10))).toBe(1);
    expect(times().slice(0, 3)).toEqual([0, 1000, 1100]);
  });

  test('a cancelled probe is replaced at once', async () => {
    const { many, finish, times, clock } = scripted((index) => index === 0 && { afterMs: Infinity });
    const calls = many(5);
    clock.schedule(() => calls[0].cancel(), 30);
    await finish(calls);
    expect(times().slice(0, 3)).toEqual([0, 30, 130]);
  });

  test('the request that hangs after a reset holds the next for one second', async () => {
    const answers = [{ headers: quota(10, 0, 5) }, { afterMs: Infinity }];
    const { many, finish, times } = scripted((index) => answers[index] ?? { headers: quota(10, 8, 5) });
    await finish(many(5));
    expect(times().slice(0, 4)).toEqual([0, 5100, 6100, 6200]);
  });

  test('a spent quota that the server stops reporting is let go', async () => {
    const { many, finish, times } = scripted((index) => index === 0 && { headers: quota(10, 0, 5) });
    await finish(many(5));
    expect(rounds(times())).toEqual({ 0: 1, 5100: 1, 5200: 3 });
  });

  test('each origin is learned apart', async () => {
    const { many, finish, times } = scripted((_, path) => path === '/a' && { headers: quota(10, 0, 5) });
    await finish(many(2, 'http://a.test/a'), many(2, 'http://b.test/b'));
    expect([times('/a'), times('/b')]).toEqual([
      [0, 5100],
      [0, 100],
    ]);
  });

  test('no timer is left while a quota is spent and nothing waits', async () => {
    const { many, finish, clock } = scripted(() => ({ headers: quota(10, 0, 500) }));
    await finish(many(1));
    expect(clock.pending).toBe(0);
  });
});

describe('with limits configured', () => {
  test('they hold although the server allows more, and there is no probe', async () => {
    const { many, finish, times } = scripted(() => ({ headers: quota(1000, 900, 60) }), {}, new Limit(3, 1000));
    await finish(many(6));
    expect(groups(times())).toEqual({ 0: 3, 1100: 3 });
  });

  test('a tighter quota holds too', async () => {
    const { many, finish, sim } = simulated({ limits: [{ count: 7, windowMs: 60_000 }] }, {}, new Limit(5, 1000));
    expect(await finish(many(30))).toBe(0);
    expect(sim.served).toBe(30);
  });
});
