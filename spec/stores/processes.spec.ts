import { setTimeout as sleep } from 'node:timers/promises';
import { simulateApi } from '../../src/testing';
import { describeWith } from '../support/programs';
import { startCluster, startRedis } from '../support/redis';
import { closeServers, serve } from '../support/server';
import { startFleet } from './support/fleet';
import { scratchPaths } from './support/scratch';
import { Workers } from './support/workers';

jest.setTimeout(90_000);

/** Longer than the default, for a busy machine. */
const MAX_TRANSIT = 2000;
const library = (n: number) => (n % 2 ? 'ioredis' : 'node-redis');

let workers: Workers;
beforeAll(() => (workers = new Workers()));
afterAll(() => workers.close());

/** Kills one of the four, then does what `disturb` does. Every process that lives has to be served throughout. */
async function drawsNoRefusal(storeOf, disturb?: () => Promise<unknown>) {
  const fleet = await startFleet(workers, storeOf, MAX_TRANSIT);
  try {
    await fleet.served(50, [0, 1, 2, 3]);
    await fleet.processes[3].kill();
    await fleet.served(25, [0, 1, 2]);
    if (disturb) {
      await disturb();
      await fleet.served(45, [0, 1, 2]);
    }
  } finally {
    await fleet.stop();
  }
  expect(fleet.api.refused).toBe(0);
}

describeWith('redis', 'four processes that share 20 requests a second through Redis', () => {
  test('draw no refusal when one is killed and Redis restarts', async () => {
    const server = await startRedis();
    const storeOf = (n) => ({ library: library(n), ports: [server.port], key: 'api' });
    await drawsNoRefusal(storeOf, () => server.restart()).finally(() => server.stop());
  });

  test('draw no refusal on a cluster when one is killed and the nodes restart', async () => {
    const nodes = await startCluster();
    const storeOf = (n) => ({ library: library(n), ports: nodes.map(({ port }) => port), key: 'api' });
    const restart = () => Promise.all(nodes.map((node) => node.restart()));
    await drawsNoRefusal(storeOf, restart).finally(() => Promise.all(nodes.map((node) => node.stop())));
  });
});

describe('four processes that share 20 requests a second through a file', () => {
  const file = scratchPaths()();
  test('draw no refusal when one is killed', () => drawsNoRefusal(() => ({ file })));
});

describeWith('redis', 'four processes with nothing configured', () => {
  test.each(['x-ratelimit', 'standard'] as const)(
    'keep to a quota in %s headers',
    async (headers) => {
      const redis = await startRedis();
      const api = simulateApi({ limits: [{ count: 20, windowMs: 2000, kind: 'fixed' }], latency: [5, 40], headers });
      const server = await api.listen();
      try {
        const store = { library: 'ioredis' as const, ports: [redis.port], key: 'learned' };
        const all = [0, 1, 2, 3].map((n) =>
          workers.start({ store, requests: { url: `${server.url}/${n}`, atOnce: 30 } }),
        );
        while (api.served < 100 && all.every(({ errors }) => !errors)) await sleep(20);
        expect(all.map(({ errors }) => errors).join('')).toBe('');
        expect(api.refused).toBeLessThanOrEqual(2);
      } finally {
        await workers.killAll();
        await Promise.all([server.close(), redis.stop()]);
      }
    },
    90_000,
  );
});

describeWith('redis', 'processes under a reported quota', () => {
  /** Runs `play` with a way to start workers, and the path of each request that the server has had. */
  async function withQuota(count: number, windowMs: number, play) {
    const redis = await startRedis();
    const api = simulateApi({ limits: [{ count, windowMs, kind: 'fixed' }] });
    const paths = [];
    const server = await serve(async ({ url }, response) => {
      paths.push(url);
      const { status, headers } = await api(`http://api.test${url}`);
      response
        .writeHead(status, { ratelimit: headers.get('ratelimit'), 'ratelimit-policy': headers.get('ratelimit-policy') })
        .end();
    });
    const store = { library: 'ioredis' as const, ports: [redis.port], key: 'quota' };
    const start = (path, requests, reserve?) =>
      workers.start({ store, reserve, requests: { url: server.url + path, ...requests } });
    const until = async (isDone) => {
      while (!isDone()) await sleep(20);
    };
    try {
      await play({ start, paths, until });
    } finally {
      await workers.killAll();
      await Promise.all([closeServers(), redis.stop()]);
    }
  }

  test('take equal turns', () =>
    withQuota(30, 1000, async ({ start, paths, until }) => {
      const names = ['/a', '/b', '/c'];
      for (const name of names) {
        start(name, { atOnce: 40 });
        await until(() => paths.includes(name));
      }
      const from = paths.length;
      await until(() => paths.length >= from + 150);
      const shares = names.map((name) => paths.slice(from).filter((path) => path === name).length);
      expect(Math.min(...shares)).toBeGreaterThanOrEqual(30);
    }));

  test('one that crawls leaves the reserve to one that serves', () =>
    withQuota(50, 600_000, async ({ start, paths, until }) => {
      const reserve = { share: 0.2, minPriority: 1 };
      start('/crawl', { atOnce: 40 }, reserve);
      await until(() => paths.length >= 40);
      const site = start('/lookup', { atOnce: 1, priority: 1, restMs: 50 }, reserve);
      await until(() => site.output.split(' ').length > 10 || site.errors);
      expect(paths).toEqual([...Array(40).fill('/crawl'), ...Array(10).fill('/lookup')]);
    }));
});
