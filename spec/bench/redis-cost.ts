// npm run bench -- redisCost
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as main from '../../src';
import { redisStore } from '../../src/stores/redis';
import { simulateApi } from '../../src/testing';
import { RELEASES, buildRelease } from '../stores/support/releases';
import { type RedisServer, commandCounts, connect, startRedis } from '../support/redis';
import { figure, median, table } from './harness.mjs';

const TRIALS = Number(process.env.TRIALS ?? 3);
const RATE = 20;

/** Each starts calls that go on until they reject, and gives the handlers. The warm-up fills the stored history. */
const WORKLOADS = {
  'A request, four handlers under a given limit': { warmUpMs: 6000, ms: 8000, start: fleet('none') },
  'The same under a reported quota': { warmUpMs: 6000, ms: 8000, start: fleet('standard') },
  'A lone task under a limit that is never reached': {
    warmUpMs: 1200,
    ms: 2000,
    start({ Throttle, Limit }, [store]) {
      const throttle = new Throttle({ store }, new Limit(1e9, 1000));
      void repeat(() => throttle.submit(async () => 0));
      return [throttle];
    },
  },
};

function fleet(headers: 'none' | 'standard') {
  return ({ ThrottledHttpHandler, Limit }, stores) => {
    const fetch = simulateApi({ limits: [{ count: RATE, windowMs: 1000 }], latency: [5, 60], headers });
    return stores.map((store) => {
      const limits = headers === 'none' ? [new Limit(RATE, 1000)] : [];
      const api = new ThrottledHttpHandler({ baseUrl: 'http://api.test', fetch, store }, ...limits);
      for (let loop = 0; loop < 30; loop++) void repeat(() => api.get('/items/1'));
      return api;
    });
  };
}

async function repeat(call: () => PromiseLike<unknown>) {
  try {
    for (;;) await call();
  } catch (error) {
    if (error.name !== 'ClosedError') throw error;
  }
}

async function trial(server: RedisServer, version, { warmUpMs, ms, start }) {
  await server.command('FLUSHALL');
  const connections = await Promise.all([1, 2, 3, 4].map(() => connect('ioredis', [server.port])));
  const handlers = start(
    version,
    connections.map(({ client }) => version.redisStore(client, { key: 'bench' })),
  );
  const total = (name: string) => handlers.reduce((sum, handler) => sum + handler.stats().totals[name], 0);
  await sleep(warmUpMs);
  await server.command('CONFIG', 'RESETSTAT');
  const before = total('done');
  await sleep(ms);
  const [calls, { scripts, scriptMicros }] = [total('done') - before, await commandCounts(server)];
  await Promise.all(handlers.map((handler) => handler[Symbol.asyncDispose]()));
  for (const connection of connections) connection.close();
  return {
    micros: scriptMicros / calls,
    scripts: scripts / calls,
    perSecond: (1000 * calls) / ms,
    refused: total('refused'),
  };
}

async function run() {
  const [server, folder] = [await startRedis(), mkdtempSync(join(tmpdir(), 'release-'))];
  try {
    const versions = [createRequire(__filename)(buildRelease(RELEASES['1.1'], folder)), { ...main, redisStore }];
    const rows = [];
    for (const [name, workload] of Object.entries(WORKLOADS)) {
      const results = versions.map(() => []);
      for (let turn = 0; turn < TRIALS; turn++)
        for (const [index, version] of versions.entries()) results[index].push(await trial(server, version, workload));
      const both = (key: string) => results.map((all) => median(all.map((result) => result[key])));
      const pair = (key: string, digits: number) =>
        both(key)
          .map((value) => figure(value, digits))
          .join(' → ');
      const [before, now] = both('micros');
      rows.push([
        name,
        pair('perSecond', 0),
        pair('refused', 0),
        pair('scripts', 2),
        pair('micros', 0),
        figure(now / before),
      ]);
    }
    table(
      'Redis time, 1.1 → now',
      ['Workload', 'Calls/s', 'Refused', 'Scripts a call', 'Redis µs a call', 'Ratio'],
      rows,
    );
  } finally {
    rmSync(folder, { recursive: true });
    await server.stop();
  }
}

void run();
