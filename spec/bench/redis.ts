// npm run bench -- redis
import { setTimeout as sleep } from 'node:timers/promises';
import Bottleneck from 'bottleneck';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import { Limit, Throttle } from '../../src';
import { redisStore } from '../../src/stores/redis';
import { RATE, startFleet } from '../stores/support/fleet';
import { Workers } from '../stores/support/workers';
import { findProgram } from '../support/programs';
import { type RedisServer, commandCounts, connect, startRedis } from '../support/redis';

const TRIALS = 3;
const TRIAL_MS = 1500;
const INVOCATIONS_PER_SECOND = 1000;
const FLEET_MS = 30_000;
/** Never reached, so that the store's own cost shows. */
const PLENTY = 1e9;

const row = (...cells: (string | number)[]) => console.log(`| ${cells.join(' | ')} |`);
const figure = (value: number) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });

/** What Redis has done for each of `calls`, and how many a second would fill half of its core. */
async function costs(server: RedisServer, calls: number) {
  const { scripts, commands, scriptMicros } = await commandCounts(server);
  const carried = (500_000 * calls) / scriptMicros;
  return [scripts / calls, commands / calls, scriptMicros / calls, carried].map(figure);
}

const LIMITERS = {
  ours(client, key: string) {
    const throttle = new Throttle({ store: redisStore(client, { key }) }, new Limit(PLENTY, 1000));
    return { call: () => throttle.submit(async () => 0), close: () => throttle.close() };
  },
  'ours, a scope for each'(client, key: string) {
    const throttle = new Throttle({ store: redisStore(client, { key }), scopes: () => [new Limit(PLENTY, 1000)] });
    return { call: (user) => throttle.submit(async () => 0, { scope: `user-${user}` }), close: () => throttle.close() };
  },
  'rate-limiter-flexible, a key for each'(storeClient, keyPrefix: string) {
    const limiter = new RateLimiterRedis({ storeClient, keyPrefix, points: PLENTY, duration: 1 });
    return { call: (user) => limiter.consume(`user-${user}`), close: () => undefined };
  },
  bottleneck(client, id: string) {
    const connection = new Bottleneck.IORedisConnection({ client });
    const rate = { reservoir: PLENTY, reservoirRefreshAmount: PLENTY, reservoirRefreshInterval: 1000 };
    const limiter = new Bottleneck({ id, connection, ...rate });
    return { call: () => limiter.schedule(async () => 0), close: () => connection.disconnect(false) };
  },
};

async function trial(server: RedisServer, name: string, atOnce: number) {
  await server.command('FLUSHALL');
  const connection = await connect('ioredis', [server.port]);
  const limiter = LIMITERS[name](connection.client, 'bench');
  await Promise.all(Array.from({ length: 100 }, (_, user) => limiter.call(user)));
  await server.command('CONFIG', 'RESETSTAT');
  const start = performance.now();
  let calls = 0;
  const loop = async (_, user: number) => {
    for (; performance.now() < start + TRIAL_MS; calls++) await limiter.call(user);
  };
  await Promise.all(Array.from({ length: atOnce }, loop));
  const perSecond = (1000 * calls) / (performance.now() - start);
  const perCall = await costs(server, calls);
  await limiter.close();
  connection.close();
  return { perSecond, perCall };
}

async function throughput(server: RedisServer, atOnce: number, names = ['ours', 'bottleneck']) {
  const trials = names.map(() => []);
  for (let n = 0; n < TRIALS; n++) {
    for (const [index, name] of names.entries()) trials[index].push(await trial(server, name, atOnce));
  }
  const [ours, theirs] = trials.map((all) => all.sort((a, b) => a.perSecond - b.perSecond)[TRIALS >> 1]);
  const ratio = `${figure(ours.perSecond / theirs.perSecond)} × the peer`;
  row(`${names[0]}, ${atOnce} at a time`, figure(ours.perSecond), ratio, ...ours.perCall);
  row(`${names[1]}, ${atOnce} at a time`, figure(theirs.perSecond), '', ...theirs.perCall);
}

/** A new handler for each call, as in serverless functions. None is closed. */
async function invocations(server: RedisServer) {
  const single = await trial(server, 'ours', 1);
  const connection = await connect('ioredis', [server.port]);
  await server.command('CONFIG', 'RESETSTAT');
  const start = performance.now();
  const calls = [];
  while (performance.now() < start + 8 * TRIAL_MS) {
    const due = ((performance.now() - start) * INVOCATIONS_PER_SECOND) / 1000;
    while (calls.length < due) calls.push(LIMITERS.ours(connection.client, 'bench').call());
    await sleep(1);
  }
  await Promise.all(calls);
  const perSecond = (1000 * calls.length) / (performance.now() - start);
  await sleep(100);
  const perCall = await costs(server, calls.length);
  connection.close();
  const micros = (cells: string[]) => Number(cells[2].replaceAll(',', ''));
  row(
    'ours, a new handler for each call',
    figure(perSecond),
    `${figure(micros(perCall) / micros(single.perCall))} × the Redis time of one`,
    ...perCall,
  );
}

async function fleet(server: RedisServer, workers: Workers, hasFaults: boolean) {
  await server.command('FLUSHALL');
  const run = await startFleet(workers, () => ({ library: 'ioredis', ports: [server.port], key: 'fleet' }));
  try {
    await run.served(RATE, [0, 1, 2, 3]);
    await server.command('CONFIG', 'RESETSTAT');
    const [before, start] = [run.api.served, performance.now()];
    await sleep(FLEET_MS / 3);
    if (hasFaults) await run.processes[3].kill();
    await sleep(FLEET_MS / 3);
    if (hasFaults) await server.restart();
    await sleep(FLEET_MS / 3);
    const served = run.api.served - before;
    const perSecond = (1000 * served) / (performance.now() - start);
    const result = `${(perSecond / RATE).toFixed(2)} of the rate, ${run.api.refused} refused`;
    // A restart resets Redis's own counts.
    const perCall = hasFaults ? ['', '', '', ''] : await costs(server, served);
    const title = hasFaults ? 'the same, with a kill and a restart' : `4 processes share ${RATE}/s`;
    row(title, figure(perSecond), result, ...perCall);
  } finally {
    await run.stop();
  }
}

async function main() {
  if (!findProgram('redis')) return console.log('The Redis benchmark needs redis-server on PATH, or REDIS_SERVER.');
  const [server, workers] = [await startRedis(), new Workers()];
  try {
    console.log('\n### Through Redis\n');
    row('run', 'calls/s', 'result', 'scripts a call', 'commands a call', 'Redis µs a call', 'Redis carries, calls/s');
    row(...Array(7).fill('---'));
    for (const atOnce of [1, 100]) await throughput(server, atOnce);
    await throughput(server, 100, ['ours, a scope for each', 'rate-limiter-flexible, a key for each']);
    await invocations(server);
    for (const hasFaults of [false, true]) await fleet(server, workers, hasFaults);
  } finally {
    await workers.close();
    await server.stop();
  }
}

void main();
