import { Limit, TimeoutError } from '../../src';
import { failure } from '../http/scripted';
import { quota, refusal, scripted } from '../learning/rig';
import { handlerIn } from '../stores/support/learners';
import { World } from '../stores/support/world';
import { errorOf, timeline } from '../support/timeline';

const HOUR = 3_600_000;
const FAST = { maxWait: 5000, failFast: true };
const near = (ms: number) => expect.closeTo(ms, -3);

describe('failFast', () => {
  test('rejects at once, and says for how long and by what the call is held', () => {
    const t = timeline([new Limit(9, 1000)], { scopes: () => [new Limit(1, HOUR)] });
    const [, error] = t.many(2, { scope: 'acme', ...FAST }).map(errorOf);
    expect(error).toBeInstanceOf(TimeoutError);
    expect(error).toMatchObject({ scope: 'acme', retryAfterMs: HOUR, message: expect.stringContaining('would wait') });
  });

  test('counts the calls that are ahead, unless the call goes before them', () => {
    const t = timeline([new Limit(1, 1000)]);
    const calls = [...t.many(8, FAST), t.submit({ ...FAST, maxWait: 1000, priority: 1 })];
    expect(calls.map((call) => errorOf(call)?.retryAfterMs)).toEqual([...Array(6), 6000, 6000, undefined]);
  });

  test.each([
    ['a running call', (t) => t.submit(undefined, () => new Promise(() => {}))],
    ['a pause without an end', (t) => t.throttle.pause()],
  ])('sits out a wait for %s, which nobody knows', (_, hold) => {
    const t = timeline([Limit.concurrent(1)]);
    hold(t);
    const call = t.submit(FAST);
    expect(call.isDone()).toBe(false);
    t.run();
    expect([t.scheduler.now(), errorOf(call).retryAfterMs]).toEqual([5000, 0]);
  });

  test('acts on later news, for the calls of every lane that it concerns', () => {
    const t = timeline([new Limit(1, 1000)]);
    t.submit();
    const calls = ['a', 'b'].map((scope) => t.submit({ scope, ...FAST }));
    const patient = t.submit({ ...FAST, maxWait: 20_000 });
    t.throttle.pause(10_000);
    expect([...calls, patient].map((call) => call.isDone())).toEqual([true, true, false]);
  });

  test.each([
    ['a spent quota', { headers: quota(50, 0, 3600) }],
    ['a refusal', refusal(3600)],
  ])('rejects the requests that wait as soon as an answer tells of %s', async (_, first) => {
    const { api, clock, elapsed } = scripted(() => first);
    api.get('/a', { scope: 'acme' }).catch(() => {});
    const errors = await clock.run(Promise.all([1, 2].map(() => failure(api.get('/a', { scope: 'acme', ...FAST })))));
    expect([elapsed(), ...errors]).toMatchObject([100, ...Array(2).fill({ scope: 'acme', retryAfterMs: near(HOUR) })]);
  });

  test('does not take the wait for a first answer for a long one', async () => {
    const { many, finish } = scripted(() => ({ headers: quota(50, 40, 3600) }));
    expect(await finish(many(3, '/a', { maxWait: 500, failFast: true }))).toBe(0);
  });
});

test('every timeout in the queue says when to try again, and one of a running call does not', () => {
  const t = timeline([], { scopes: () => [new Limit(1, HOUR)] });
  const calls = t.many(2, { scope: 'acme', maxWait: 1000, timeout: 500 }, () => new Promise(() => {}));
  t.run();
  expect(calls.map(errorOf).map(({ scope, retryAfterMs }) => [scope, retryAfterMs])).toEqual([
    [undefined, undefined],
    ['acme', HOUR - 1000],
  ]);
});

describe('with a store', () => {
  test('holds and timeouts give the wait for a limit that another process has spent', async () => {
    const world = new World();
    const [one, other] = ['one', 'other'].map((name) =>
      world.process(name, [], { scopes: () => [new Limit(1, HOUR)] }),
    );
    await world.settle(one.submit({ scope: 'acme' }));
    const [fast] = await world.settle(other.submit({ scope: 'acme', ...FAST }));
    expect([fast, world.now]).toMatchObject([{ scope: 'acme', retryAfterMs: near(HOUR) }, 0]);

    const slow = other.submit({ scope: 'acme', maxWait: 60_000 });
    await world.clock.advance(1000);
    expect(other.throttle.stats().holds).toMatchObject([{ scope: 'acme', forMs: near(HOUR - 1000) }]);
    expect(await world.settle(slow)).toMatchObject([{ retryAfterMs: near(HOUR - 60_000) }]);
  });

  test('and for a quota that only the other process has heard of', async () => {
    const world = new World();
    const fetch = async () => Response.json({}, { headers: quota(50, 0, 3600) as never });
    await world.settle(handlerIn(world, fetch).get('/a', { scope: 'acme' }));
    const [error] = await world.settle(handlerIn(world, fetch).get('/a', { scope: 'acme', ...FAST }));
    expect([error, world.now]).toMatchObject([{ scope: 'acme', retryAfterMs: near(HOUR) }, 0]);
  });
});

describe('setPriority', () => {
  test('moves a call that waits, up or down, and no other', () => {
    const t = timeline([new Limit(1, 10)]);
    const [a, b, , d] = [...'abcd'].map((label) => t.submit({ label }));
    expect([a.setPriority(1), b.setPriority(-1), d.setPriority(1)]).toEqual([false, true, true]);
    t.run();
    expect(t.named).toEqual({ a: 0, d: 10, c: 20, b: 30 });
    expect(() => a.setPriority('high' as never)).toThrow('priority must be a number');
  });

  test.each([
    ['a cached request', (api) => () => api.get('/b')],
    ['a batch', (api) => api.batch('/b', { request: () => ({}), values: (_, keys) => keys })],
  ])('raises %s for all who share it, and does not lower it', async (_, callerOf) => {
    const orderAfter = async (priority: number) => {
      const { api, finish, sent } = scripted(() => undefined, { cache: true }, new Limit(1, 1000));
      const [call, before] = [callerOf(api), [api.get('/first'), api.get('/a')]];
      const shared = [call(1), call(2)];
      shared[0].setPriority(priority);
      await finish(before, shared, api.get('/c'));
      return sent.map(({ path }) => path).join('');
    };
    expect([await orderAfter(1), await orderAfter(-1)]).toEqual(['/first/b/a/c', '/first/a/b/c']);
  });
});

test('reloadScope gives a live scope its new limits, against which its calls so far count', () => {
  const limits = { 7: [new Limit(1, 1000)] };
  const t = timeline([], { scopes: limits });
  t.many(3, { scope: 7 });
  limits[7] = [new Limit(1, 10_000)];
  for (const key of [7, 'unknown']) t.throttle.reloadScope(key);
  expect(t.run()).toEqual([0, 10_000, 20_000]);
});

test('etaMs is not 0 while calls wait for a first answer', () => {
  const { api, many } = scripted(() => undefined);
  many(5);
  expect(api.stats().etaMs).toBe(1000);
  api.close();
});
