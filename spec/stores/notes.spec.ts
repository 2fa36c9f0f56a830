import type { ThrottledHttpHandler } from '../../src';
import { simulateApi } from '../../src/testing';
import { quota } from '../learning/rig';
import { handlerIn, range } from './support/learners';
import { World } from './support/world';

type Fields = Record<string, string | number>;

/** Handlers on one store, before a server that answers in 100 ms with headers by the request's number and path. */
function scripted(headersOf: (index: number, path: string) => Fields | false) {
  const world = new World();
  const times: number[] = [];
  const fetch = async (url) => {
    const headers = headersOf(times.push(world.now) - 1, new URL(url).pathname) || {};
    await world.sleep(100);
    return Response.json({}, { headers: headers as Record<string, string> });
  };
  return {
    world,
    times,
    handler: () => handlerIn(world, fetch),
    async inTurn(handler: ThrottledHttpHandler, ...paths: string[]) {
      for (const path of paths) await world.settle(handler.get(path));
    },
    notes: () => Object.values<{ note? }>(world.state?.tallies ?? {}).flatMap(({ note }) => note ?? []),
  };
}

const SPENT = quota(1, 0, 60);

describe('a new handler waits', () => {
  test.each([
    ['a spent quota', SPENT],
    ['a spent quota that states no size', { 'x-ratelimit-remaining': 0, 'x-ratelimit-reset': 60 }],
    ['a window that is stated for the whole API', { 'x-app-rate-limit': '1:60' }],
    ['a window that is stated without a count', { 'ratelimit-policy': '1;w=60' }],
  ])('for %s, also on a route that none has tried', async (_, headers) => {
    const { handler, inTurn, times } = scripted(() => headers);
    await inTurn(handler(), '/a');
    await inTurn(handler(), '/b');
    expect(times).toEqual([0, 60_100]);
  });

  test('only for the next call that a bucket regains', async () => {
    const world = new World();
    const limits = [{ count: 10, windowMs: 60_000, kind: 'bucket' as const }];
    const api = simulateApi({ limits, headers: 'x-ratelimit', scheduler: world.clock });
    const first = handlerIn(world, api);
    await world.settle(range(10).map(() => first.get('/a')));
    await world.settle(handlerIn(world, api).get('/a'));
    expect([api.served, api.refused]).toEqual([11, 0]);
    expect(world.now).toBeLessThan(10_000);
  });
});

test('a window that is stated without a count is not taken to be unused', async () => {
  const { handler, inTurn, times } = scripted(() => ({ 'ratelimit-policy': '3;w=60' }));
  for (let n = 0; n < 4; n++) await inTurn(handler(), '/a');
  expect(times).toEqual([0, 100, 200, 60_100]);
});

test('a cap on requests in flight is not shared as a rate', async () => {
  const { handler, inTurn, times } = scripted(() => ({ 'ratelimit-policy': '"c";q=2;qu="concurrent-requests"' }));
  for (let n = 0; n < 2; n++) await inTurn(handler(), '/a', '/a', '/a');
  expect(times).toEqual([0, 100, 200, 300, 400, 500]);
});

test('a new handler waits for a spent quota that only one route has', async () => {
  const { handler, inTurn, times } = scripted((_, path) => path === '/b' && SPENT);
  await inTurn(handler(), '/a', '/b');
  await inTurn(handler(), '/a', '/b');
  expect(times).toEqual([0, 100, 200, 60_200]);
});

test('a new handler knows which route has a quota of its own', async () => {
  const left = [1, 1, 1, 0, 1];
  const { handler, inTurn, times, world } = scripted((index) => quota(2, left[index], 10));
  await inTurn(handler(), '/a', '/b');
  await world.clock.advance(29_800);
  await inTurn(handler(), '/b', '/b', '/a');
  expect(times).toEqual([0, 100, 30_000, 30_100, 30_200]);
});

test.each([
  ['of a route', '/a'],
  ['of the routes that it has not tried', '/b'],
])("what a handler has seen %s outranks another's note", async (_, path) => {
  const { handler, inTurn, times } = scripted((index) => index === 1 && SPENT);
  const first = handler();
  await inTurn(first, '/a');
  await inTurn(handler(), '/a');
  await inTurn(first, path);
  expect(times).toEqual([0, 100, 200]);
});

describe('the first answer to a handler', () => {
  test('that shows a quota is followed by single calls for a round trip, while others may be uncounted', async () => {
    const { handler, world, times } = scripted((index) => quota(100, 99 - index, 60));
    const only = handler();
    await world.settle(range(4).map(() => only.get('/a')));
    expect(times.slice(0, 3)).toEqual([0, 100, 200]);
    expect(times[3]).toBeLessThan(300);
  });

  test('that knew of the quota holds nothing back', async () => {
    const { handler, inTurn, world, times } = scripted((index) => quota(100, 99 - index, 60));
    await inTurn(handler(), '/a');
    const second = handler();
    await world.settle(range(3).map(() => second.get('/a')));
    expect(times.slice(0, 3)).toEqual([0, 100, 200]);
    expect(times[3]).toBeLessThan(300);
  });
});

test('forget() frees the calls that wait for a quota from a note', async () => {
  const { handler, inTurn, world, times } = scripted((index) => index === 0 && SPENT);
  await inTurn(handler(), '/a');
  const second = handler();
  const waiting = second.get('/a');
  await world.clock.advance(900);
  second.forget();
  await world.settle(waiting);
  expect(times).toEqual([0, 1000]);
});

test("forget() is not undone by the handler's own note", async () => {
  const { handler, inTurn, world, times } = scripted((index) => index === 0 && SPENT);
  const api = handler();
  await inTurn(api, '/a');
  const waiting = api.get('/a');
  await world.clock.advance(900);
  api.forget();
  await world.settle(waiting);
  expect(times).toEqual([0, 1000]);
});

test('an API that reports no quota leaves no note', async () => {
  const { handler, inTurn, notes, times } = scripted(() => false);
  await inTurn(handler(), '/a', '/b');
  expect([times.length, notes()]).toEqual([2, []]);
});

test.each([
  ['makes no sense', { quota: {} }],
  ['belongs to a scope that the call does not pass', { family: ['scope:other', 'other'] }],
  ['has no size yet', { quota: { name: 'other', remaining: 0 }, shape: {} }],
])('the rest of a note counts if one quota in it %s', async (_, change) => {
  const { handler, inTurn, notes, times } = scripted(() => SPENT);
  await inTurn(handler(), '/a');
  for (const note of notes()) {
    const { route, presumed } = JSON.parse(note.text);
    const [sound] = presumed.flatMap(([, quotas]) => quotas);
    if (sound) note.text = JSON.stringify({ route, presumed: [['other', [{ ...sound, ...change }]], ...presumed] });
  }
  await inTurn(handler(), '/b');
  expect(times).toEqual([0, 60_100]);
});
