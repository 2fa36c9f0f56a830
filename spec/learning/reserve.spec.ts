import { ThrottledHttpHandler } from '../../src';
import { simulateApi } from '../../src/testing';
import { range } from '../stores/support/learners';
import { World } from '../stores/support/world';

const reserve = { share: 0.2, minPriority: 1 };
const [COUNT, WINDOW_MS] = [50, 20_000];

/** Crawlers make 400 calls in all, and a visitor makes three at once every 7 s. */
async function crawlAndLookUp(kind, headers, crawlers: number) {
  const world = new World(1_700_000_000_337);
  const { clock } = world;
  const server = simulateApi({
    limits: [{ count: COUNT, windowMs: WINDOW_MS, kind }],
    headers,
    latency: [5, 40],
    scheduler: clock,
  });
  const crawled = [];
  const fetch = (url, init) => (url.includes('/items/1') && crawled.push(world.now), server(url, init));
  const handler = (store?) =>
    new ThrottledHttpHandler({ baseUrl: 'https://api.test', fetch, scheduler: clock, reserve, store });
  const site = handler(crawlers > 0 ? world.store() : undefined);
  const all = crawlers > 0 ? range(crawlers).map(() => handler(world.store())) : [site];
  const crawl = range(400).map((id) => all[id % all.length].get(`/items/${1000 + id}`));
  const waits = [];
  for (const round of range(20)) {
    await clock.run(world.sleep(7000));
    const from = world.now;
    await clock.run(Promise.all(range(3).map((id) => site.get(`/items/${2000 + 3 * round + id}`, { priority: 1 }))));
    waits.push(world.now - from);
  }
  await clock.run(Promise.all(crawl));
  return { longestMs: Math.max(...waits), refused: server.refused, windows: crawled.at(-1) / WINDOW_MS };
}

describe.each([
  ['in one handler', 0],
  ['with two crawlers and a site on a store', 2],
])('%s', (_, crawlers) => {
  const servers = ['fixed', 'sliding', 'bucket'].flatMap((kind) =>
    ['standard', 'x-ratelimit', 'riot'].map((style) => [kind, style]),
  );
  // Riot has no buckets.
  const isKept = ([kind, style]) => kind !== 'bucket' || style !== 'riot';
  test.each(servers.filter(isKept))('a %s quota in %s headers keeps its reserve', async (kind, headers) => {
    const { longestMs, refused, windows } = await crawlAndLookUp(kind, headers, crawlers);
    expect(longestMs).toBeLessThan(1000);
    expect(refused).toBe(0);
    // At 40 a window, the last of 400 calls goes in the tenth.
    expect(windows).toBeGreaterThan(8);
    expect(windows).toBeLessThan(11);
  });
});
