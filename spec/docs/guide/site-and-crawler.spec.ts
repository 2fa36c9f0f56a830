import { DEVELOPMENT, KEY, simulateRiot } from '../../riot/simulated-riot';
import { runPage } from '../pages';

async function visitDuringCrawl(changes: object) {
  let simulation: ReturnType<typeof simulateRiot>;
  function ThrottledApiHandler(_shard, _key, options) {
    simulation = simulateRiot({ app: DEVELOPMENT, latency: [10, 60], options: { ...options, ...changes } });
    return simulation.handler;
  }
  const { exports } = await runPage('docs/guide/site-and-crawler.md', {
    env: { RIOT_API_KEY: KEY },
    replaced: { ThrottledApiHandler },
  });
  const { crawl, lookUp } = exports as Record<string, (input) => Promise<Response>>;
  const { clock, server } = simulation;
  const crawled = crawl(Array.from({ length: 1000 }, (_, id) => `EUW1_${id}`)).then(() => clock.now());
  const lookups = [];
  for (let visitor = 0; visitor < 120; visitor++) {
    await clock.advance(10_000);
    const from = clock.now();
    lookups.push(lookUp(`Visitor${visitor}#EUW`).then(({ status }) => (status === 200 ? clock.now() - from : NaN)));
  }
  const waits = (await clock.run(Promise.all(lookups))).sort((a, b) => a - b);
  const figures = {
    medianMs: waits[60],
    longestMs: Math.max(...waits),
    crawlMinutes: (await clock.run(crawled)) / 60_000,
  };
  if (process.env.FIGURES) console.log(changes, figures);
  expect(server.refused).toBe(0);
  return figures;
}

test('a lookup waits for the next window without the reserve', async () => {
  expect((await visitDuringCrawl({ reserve: undefined })).medianMs).toBeGreaterThan(30_000);
});

test('with it, no lookup waits, and the crawl gets its share', async () => {
  const { longestMs, crawlMinutes } = await visitDuringCrawl({});
  expect(longestMs).toBeLessThan(200);
  expect(crawlMinutes).toBeLessThan(25);
});
