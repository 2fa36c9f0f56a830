import { AsyncLocalStorage } from 'node:async_hooks';
import { CancellationError, ClosedError, Limit, Throttle, pool } from '../../src';
import { Throttle as LightThrottle } from '../../src/light';
import { failure } from '../http/scripted';
import { World } from '../stores/support/world';
import { throttles, upTo } from './rig';

const each = (ms: number) => [new Limit(1, ms)];

test('a call goes to the first member that has room, or else waits in the pool for the soonest', async () => {
  const { all, members, submit, run } = throttles([each(1000), each(700)]);
  upTo(5).forEach((name) => submit(name));
  expect([all.stats().queued, ...members.map((it) => it.stats().queued)]).toEqual([3, 0, 0]);
  expect(await run()).toBe('0:0@0 1:1@0 2:1@700 3:0@1000 4:1@1400');
  expect(members.map((it) => it.stats().totals.submitted)).toEqual([2, 3]);
});

test('the function is asked twice for each call, and once more when a member first sees their kind', async () => {
  const { all, run, sleep } = throttles([[Limit.concurrent(1)], [Limit.concurrent(2)]]);
  const makeCall = jest.fn((member) => member.submit(() => sleep(100)));
  upTo(20).forEach(() => all.submit(makeCall));
  await run();
  expect(makeCall).toHaveBeenCalledTimes(41);
});

test('calls go by priority, which a member hears of too', async () => {
  const { submit, run } = throttles([[new Limit(2, 1000)]], {}, { reserve: { share: 0.5, minPriority: 1 } });
  const calls = [...'abc'].map((name) => submit(name));
  submit('urgent', { priority: 1 });
  expect(calls[2].setPriority(0.5)).toBe(true);
  expect(await run()).toBe('a:0@0 urgent:0@0 c:0@1000 b:0@2000');
});

test('a call that only its own scope holds blocks no other, and keeps its order', async () => {
  const { members, submit, run } = throttles([[], []], {}, { scopes: { large: each(1000) } });
  upTo(5).forEach((name) => submit(name, {}, undefined, { scope: 'large' }));
  submit('small');
  expect(await run()).toBe('0:0@0 1:1@0 small:0@0 2:0@1000 3:1@1000 4:0@2000');
  expect(members.map((it) => it.stats().totals.cancelled)).toEqual([0, 0]);
});

test("the pool's scope and cost apply where the member's call names none", async () => {
  const { submit, run } = throttles([[]], {}, { scopes: { ann: [new Limit(4, 1000)] } });
  upTo(3).forEach((name) => submit(name, { scope: 'ann', cost: 2 }));
  expect(await run()).toBe('0:0@0 1:0@0 2:0@1000');
});

test('light calls do not starve a heavy one, and one that no member can hold rejects', async () => {
  const { submit, run } = throttles([[new Limit(2, 1000)], [new Limit(4, 1000)]]);
  const calls = [2, 1, 4, 1, 5].map((cost, name) => submit(name, {}, undefined, { cost }));
  expect(await run()).toBe('0:0@0 1:1@0 2:1@1000 3:0@1000');
  expect(await failure(calls[4])).toBeInstanceOf(RangeError);
});

describe('spillAfter', () => {
  test('keeps the calls for the first member that it would start in time', async () => {
    const { submit, run } = throttles([each(1000), []], { spillAfter: 2500 });
    upTo(5).forEach((name) => submit(name));
    expect(await run()).toBe('0:0@0 3:1@0 4:1@0 1:0@1000 2:0@2000');
  });

  test('waits that long for a member whose wait nobody knows', async () => {
    const { submit, sleep, run } = throttles([[Limit.concurrent(1)], []], { spillAfter: 2500 });
    upTo(4).forEach((name) => submit(name, {}, () => sleep(1000)));
    expect(await run()).toBe('0:0@0 1:0@1000 2:0@2000 3:1@2500');
  });

  test('a call that waits for a member moves on when that is held', async () => {
    const { members, clock, submit, run } = throttles([each(1000), []], { spillAfter: 2500 });
    upTo(2).forEach((name) => submit(name));
    await clock.advance(100);
    members[0].pause(60_000);
    expect(await run()).toBe('0:0@0 1:1@100');
  });
});

test('a paused member is passed over until it resumes, and a closed one for good', async () => {
  const { all, members, clock, submit, run } = throttles([[], [], each(1000)]);
  members[0].pause();
  members[1].close();
  upTo(2).forEach((name) => submit(name));
  await clock.advance(300);
  members[0].resume();
  expect(await run()).toBe('0:2@0 1:0@300');
  expect(all.stats().members.map(({ state }) => state)).toEqual(['ready', 'closed', 'ready']);
});

test('a call that a store denies moves to a member with room', async () => {
  const world = new World();
  await world.settle(world.process('other', each(60_000)).submit());
  const all = pool([world.process('a', each(60_000)).throttle, new Throttle({ scheduler: world.clock })]);
  expect(await world.settle(all.submit((member, index) => member.submit(() => index)))).toEqual([1]);
  expect(world.now).toBeLessThan(1000);
});

test('signal, maxWait, failFast, replace and cancel work in the pool', async () => {
  const { submit, run } = throttles([each(1000)]);
  const controller = new AbortController();
  submit('first');
  const calls = [
    { signal: controller.signal },
    { maxWait: 300 },
    { maxWait: 300, failFast: true },
    { replace: 'key' },
    {},
  ].map((call) => submit('dropped', call));
  submit('plain');
  submit('latest', { replace: 'key' });
  controller.abort('stop');
  calls[4].cancel();
  expect(calls.map((call) => call.isDone())).toEqual([true, false, true, true, true]);
  expect(await run()).toBe('first:0@0 latest:0@1000 plain:0@2000');
  expect(await Promise.all(calls.map(failure))).toEqual([
    'stop',
    expect.objectContaining({ name: 'TimeoutError', retryAfterMs: 700 }),
    expect.objectContaining({ name: 'TimeoutError', retryAfterMs: 1000 }),
    expect.any(CancellationError),
    expect.any(CancellationError),
  ]);
});

test('cancelling reaches a running call', () => {
  const all = pool([new Throttle()]);
  let signal;
  all.submit((member) => member.submit((task) => new Promise(() => (signal = task.signal)))).cancel();
  expect(signal.aborted).toBe(true);
});

test('await using lets running calls finish, rejects the rest and leaves no timer', async () => {
  jest.useFakeTimers();
  const members = [new Throttle(...each(60_000)), new LightThrottle(...each(60_000))];
  const all = pool(members as Throttle[]);
  const calls = upTo(3).map((index) => all.submit((member) => member.submit(async () => index)));
  calls[2].catch(() => {});
  await all[Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')]();
  const timers = jest.getTimerCount();
  jest.useRealTimers();
  calls.push(
    all.submit((member) => member.submit(() => 3)),
    members[0].submit(() => 4),
  );
  const closed = expect.any(ClosedError);
  expect(await Promise.all(calls.map((call) => call.catch((error) => error)))).toEqual([0, 1, closed, closed, closed]);
  expect(timers).toBe(0);
});

test("a call that has waited runs in its maker's async context", async () => {
  const storage = new AsyncLocalStorage();
  const { submit, clock } = throttles([each(1000)]);
  const calls = [...'ab'].map((name) => storage.run(name, () => submit(name, {}, () => storage.getStore())));
  expect(await clock.run(Promise.all(calls))).toEqual(['a', 'b']);
});

describe('bad input', () => {
  const member = new Throttle();

  test.each([
    [[[]], /at least one member/],
    [[member], /must be an array of handlers/],
    [[[member, {}]], /Each member of a pool must be a Throttle, .* but is an object/],
    [[[null]], /Each member of a pool/],
    [[[member, member]], /same member twice/],
    [[[member], { spillAfter: -1 }], /spillAfter must be a number of milliseconds/],
    [[[member], { spill_after: 1 }], /Did you mean spillAfter/],
  ])('case %# throws', (args, message) => expect(() => (pool as (...args) => unknown)(...args)).toThrow(message));

  test.each([
    ['a value', () => 1, /must return the Future of one call on the member .* but returned 1/],
    ['a promise', async (own) => own.submit(() => 1), /without async or then, but returned a promise/],
    ["another's Future", () => new Throttle().submit(async () => 1), /a Future of another handler/],
    ["another's finished Future", () => new Throttle().submit(() => 1), /a Future of another handler/],
    ['no function', 1, /What is submitted must be a function/],
    ['a throw', () => JSON.parse('{'), /JSON/],
  ])('%s rejects that call alone', async (_, makeCall, message) => {
    const all = pool([new Throttle()]);
    expect((await failure(all.submit(makeCall as never))).message).toMatch(message);
    expect(await all.submit((own) => own.submit(() => 2))).toBe(2);
  });
});

describe('sequence', () => {
  test('calls with one key run one at a time over all members, whatever their priority', async () => {
    const { submit, sleep, run, all } = throttles([[], []]);
    const work = () => sleep(100);
    submit('a', { sequence: 'k' }, work);
    submit('b', { sequence: 'k' }, work).cancel();
    submit('c', { sequence: 'k' }, work);
    submit('d', { sequence: 'k', priority: 1 }, work).setPriority(2);
    submit('other', { sequence: 'j' }, work);
    expect(all.stats()).toMatchObject({ queued: 2, running: 2 });
    expect((await run()).replace(/:\d/g, '')).toBe('a@0 other@0 c@100 d@200');
  });

  test('closing rejects the calls that wait for their turn', async () => {
    const { submit, sleep, clock, all } = throttles([[], []]);
    const calls = [0, 1, 2].map((name) => submit(name, { sequence: 'k' }, () => sleep(100)));
    all.close();
    const ends = await clock.run(Promise.allSettled(calls));
    expect(ends.map((end) => end.reason?.name)).toEqual([undefined, 'ClosedError', 'ClosedError']);
  });
});
