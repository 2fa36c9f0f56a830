import { Limit, Shard, ThrottledApiHandler } from '../../../src';
import { throttledFetch } from '../../../src/light';
import { VirtualClock } from '../../../src/testing';
import { BASE, scripted } from '../scripted';

const limit = new Limit(1, 1000);
const replace = 'search';
const endsOf = async (clock, calls) =>
  (await clock.run(Promise.allSettled(calls))).map((it) => it.reason?.name ?? it.status);

test('api.fetch replaces, and the transport is not given the key', async () => {
  const { api, clock, sent } = scripted(() => 200, {}, limit);
  const calls = ['/f', '/fi', '/fis'].map((path) => api.fetch(path, { replace }));
  expect(await endsOf(clock, calls)).toEqual(['fulfilled', 'CancellationError', 'fulfilled']);
  expect(sent.map((it) => [it.path, it.replace])).toEqual([
    ['/f', undefined],
    ['/fis', undefined],
  ]);
});

test('so does throttledFetch', async () => {
  const scheduler = new VirtualClock();
  const send = throttledFetch({ scheduler, fetch: async () => new Response() }, limit);
  const calls = ['/f', '/fi', '/fis'].map((path) => send(BASE + path, { replace }));
  expect(await endsOf(scheduler, calls)).toEqual(['fulfilled', 'CancellationError', 'fulfilled']);
});

test('a request whose body is read late does not replace a later one', async () => {
  const { api, clock, sent } = scripted(() => 200, { callOptions: () => ({ replace }) }, limit);
  api.get('/first');
  const stale = api.fetch(new Request(`${BASE}/stale`, { method: 'POST', body: '{}' }));
  expect(await endsOf(clock, [stale, api.get('/new')])).toEqual(['CancellationError', 'fulfilled']);
  expect(sent.map(({ path }) => path)).toEqual(['/first', '/new']);
});

describe('with the cache', () => {
  test('an answer from memory replaces the call that waits', async () => {
    const { api, clock } = scripted(() => ({}), { cache: true }, limit);
    await clock.run(api.get('/f', { replace }));
    const calls = [api.get('/fi', { replace }), api.get('/f', { replace })];
    expect(await endsOf(clock, calls)).toEqual(['CancellationError', 'fulfilled']);
  });

  test('no other caller of the same URL is cancelled', async () => {
    const { api, clock } = scripted(() => ({}), { cache: true }, limit);
    api.get('/first');
    const calls = [{ replace }, {}, { replace: 'other' }].map((options) => api.get('/f', options));
    calls.push(api.get('/fi', { replace }));
    expect(await endsOf(clock, calls)).toEqual(['CancellationError', 'fulfilled', 'fulfilled', 'fulfilled']);
  });
});

test('only the first page of a list has the key', async () => {
  const { api, clock, sleep } = scripted(({ url }) => (/page=[12]/.test(url) ? [url] : []), {}, limit);
  const old = api.paginate('/old', { page: 'page', replace }).forEach(() => undefined);
  await clock.run(sleep(100));
  expect(await endsOf(clock, [old, api.get('/new', { replace })])).toEqual(['fulfilled', 'fulfilled']);
});

test('the requests of one Riot method do not replace each other', async () => {
  const scheduler = new VirtualClock();
  const fetch = async (url) => Response.json(url.includes('/ids') ? ['EUW1_1', 'EUW1_2', 'EUW1_3'] : { puuid: 'p' });
  const riot = new ThrottledApiHandler(Shard.EUW, 'key', { scheduler, fetch }, limit);
  expect(await scheduler.run(riot.getRecentGames('p', { replace }))).toHaveLength(3);
  expect(await scheduler.run(riot.getSummoners(['a#1', 'b#2', 'c#3'], { replace }))).toHaveLength(3);
});
