import { Limit, Shard, Throttle, ThrottledApiHandler, defineApi, pipeline, pool } from '../../src';
import { Throttle as LightThrottle, throttledFetch } from '../../src/light';
import { answer, failure, scripted } from '../http/scripted';
import { runProgram } from '../support/child';

const dispose = (handler) => handler[Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')]();
const fail = () => Promise.reject(new Error('Not saved'));
const later = () => new Promise((resolve) => setTimeout(resolve, 2));
const http = (options = {}) => scripted(() => 422, { scheduler: undefined, ...options }).api;
const riot = (fetch) => new ThrottledApiHandler(Shard.EUW, 'RGAPI-made-up', { fetch });
const rejectsAll = { '~standard': { validate: () => later().then(() => ({ issues: [{ message: 'Wrong' }] })) } };

/** Each makes a handler, and a function that makes one call on it which fails. */
const KINDS = {
  'a task': (it = new Throttle()) => [it, () => it.submit(fail)],
  'bad options': (it = new Throttle()) => [it, () => it.submit(fail, { cost: -1 })],
  'a wrapped function': (it = new Throttle()) => [it, it.wrap(fail)],
  'a light task': (it = new LightThrottle()) => [it, () => it.submit(fail)],
  throttledFetch: (it = throttledFetch({ fetch: fail })) => [it, () => it('http://api.test')],
  'the key of a failed batch': (it = new Throttle()) => [it, () => it.batch(fail)(1)],
  'a key with an error': (it = new Throttle()) => [it, () => it.batch(() => [new Error('No')])(1)],
  'a request': (it = http()) => [it, () => it.post('/rows')],
  'a request through the cache': (it = http({ cache: true })) => [it, () => it.get('/rows')],
  'a slow schema behind the cache': (it = scripted(() => ({}), { cache: true, scheduler: undefined }).api) => [
    it,
    () => defineApi({ list: { path: '/rows', schema: rejectsAll } })(it).list(),
  ],
  "a request's key": (it = http()) => [it, () => it.batch('/rows', { request: (json) => ({ json }) })(1)],
  'a call of a pool': (it = pool([http(), http()])) => [it, () => it.submit((api) => api.post('/rows'))],
  'bad options of a pool': (it = pool([http()])) => [it, () => it.fetch('http://elsewhere.test')],
  'the second request of a Riot method': (
    it = riot(async (url) => (url.includes('account') ? Response.json({ puuid: 'p'.repeat(78) }) : answer(400))),
  ) => [it, () => it.getSummoner('Name#EUW')],
  "Riot's static data": (it = riot(async () => answer(404))) => [it, () => it.getVersions()],
};

describe.each(Object.entries(KINDS))('%s', (_, make) => {
  test('that nobody has heard fail makes drain() reject, once', async () => {
    const [handler, call] = make();
    const future = call();
    const error = await failure(handler.drain());
    await handler.drain();
    expect(error.name).toBe('AggregateError');
    expect(error.errors).toEqual([await failure(future)]);
  });

  test.each([
    ['awaited', (future) => failure(future)],
    ['subscribed to', (future) => future.subscribe({ error() {} })],
    ['asked with a timeout', (future) => failure(future.get(5000))],
  ])('that is %s does not', async (_, hear) => {
    const [handler, call] = make();
    hear(call());
    await expect(handler.drain()).resolves.toBeUndefined();
  });
});

test('a failure may be heard late', async () => {
  const throttle = new Throttle();
  const future = throttle.submit(fail);
  await later();
  await failure(future);
  await expect(throttle.drain()).resolves.toBeUndefined();
});

test('a call that fails at once is heard by the Promise.allSettled that also has drain()', async () => {
  const throttle = new Throttle();
  const ends = await Promise.allSettled([throttle.submit(fail, { cost: -1 }), throttle.drain()]);
  expect(ends.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
});

test('listening on events$ is not hearing', async () => {
  const throttle = new Throttle();
  throttle.events$.subscribe();
  throttle.submit(fail);
  await expect(throttle.drain()).rejects.toThrow('A call has failed, and nobody awaited it: Not saved');
});

test('errors holds the first hundred, and the message counts all', async () => {
  const throttle = new Throttle();
  for (let row = 0; row < 120; row++) throttle.submit(() => Promise.reject(row));
  const { errors, message } = await failure(throttle.drain());
  expect(errors).toEqual([...Array(100).keys()]);
  expect(message).toMatch(/^120 calls have failed/);
});

test('a drain() that nobody has heard is reported by the next', async () => {
  const throttle = new Throttle();
  throttle.submit(fail);
  throttle.drain();
  await later();
  expect((await failure(throttle.drain())).errors[0].errors[0].message).toBe('Not saved');
});

test('what the program has asked for is no failure', async () => {
  const throttle = new Throttle({ maxQueued: 4, overflow: 'drop-oldest' });
  throttle.pause();
  throttle.submit(fail).cancel();
  throttle.submit(fail, { signal: AbortSignal.abort() });
  throttle.submit(fail).subscribe().unsubscribe();
  throttle.batch(fail)(1);
  await later();
  for (let count = 0; count < 6; count++) throttle.submit(fail);
  for (let count = 0; count < 2; count++) throttle.submit(fail, { replace: 'search' });
  throttle.submit(fail, { priority: -1 });
  throttle.clear();
  await expect(dispose(throttle)).resolves.toBeUndefined();
});

test('nor is a request that an overflow drops behind the cache', async () => {
  const api = http({ cache: true, maxQueued: 1, overflow: 'drop-oldest' });
  api.pause();
  const dropped = api.get('/first');
  api.get('/second').cancel();
  await expect(api.drain()).resolves.toBeUndefined();
  expect((await failure(dropped)).name).toBe('QueueFullError');
});

test('a call that finds the queue full is one', async () => {
  const throttle = new Throttle({ maxQueued: 0 });
  throttle.pause();
  throttle.submit(fail);
  expect((await failure(throttle.drain())).errors[0].name).toBe('QueueFullError');
});

test.each([
  ['a handler', () => new Throttle(new Limit(1, 60_000)), (it) => it.submit(later)],
  ['a pool', () => pool([new Throttle(new Limit(1, 60_000))]), (it) => it.submit((member) => member.submit(later))],
])('disposing of %s rejects for the calls that it drops, and for later ones', async (_, make, call) => {
  const handler = make();
  for (let count = 0; count < 3; count++) call(handler);
  expect((await failure(dispose(handler))).errors.map(({ name }) => name)).toEqual(['ClosedError', 'ClosedError']);
  call(handler);
  expect((await failure(handler.drain())).errors).toHaveLength(1);
});

test("disposing of a pool reports its members' own failures too", async () => {
  const members = [new Throttle(), new Throttle()];
  for (const member of members) member.submit(fail);
  expect((await failure(dispose(pool(members)))).errors).toHaveLength(2);
});

test("the library's own Futures never count, and a login's wait takes no failure from drain()", async () => {
  const api = http({ auth: { login: () => later().then(() => 'made-up-token') } });
  await pipeline([1, 2], () => api.get('/rows'), { onError() {} }).forEach(() => {});
  await failure(api.paginate('/rows').forEach(() => {}));
  await api.drain();

  const fresh = http({ auth: { login: () => later().then(() => 'made-up-token') } });
  fresh.post('/rows', { cost: -1 });
  await failure(fresh.post('/rows'));
  expect((await failure(fresh.drain())).errors).toHaveLength(1);
});

test.each([
  ['is an unhandled rejection when the process is about to end', 'end', ['task']],
  ['is printed when the process is told to exit', 'exit', ['printed task']],
  [
    'is an unhandled rejection when its Future is collected',
    'collection',
    ['GET /rows answered 422', 'POST /rows answered 422', 'collected', 'key', 'pooled', 'task', 'wrapped'],
  ],
  ['is kept for a program that still has its Future', 'late', ['collected', 'heard']],
  [
    'is kept for a drain() that is waiting',
    'draining',
    ['collected', 100, '150 calls have failed, and nobody awaited them: row 0'],
  ],
  ['is raised if that drain() is cancelled', 'drainCancelled', ['collected', 'task', 'cancelled']],
])('an unheard failure %s', async (_, play, seen) => {
  expect(await runProgram('spec/future/programs/unheard.mts', [play], ['--expose-gc'])).toEqual(seen);
});
