import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { enqueue } from '../../docs/examples/bullmq-worker';
import { simulateApi } from '../../src/testing';
import { describeWith } from '../support/programs';
import { startRedis } from '../support/redis';

jest.mock('throttled-api-handler', () => jest.requireActual('../../src'), { virtual: true });
jest.mock('throttled-api-handler/redis', () => jest.requireActual('../../src/stores/redis'), { virtual: true });

const range = (length: number) => Array.from({ length }, (_, index) => index);
const SMALL = range(20).map((index) => `small${index}`);
const JOBS = { large: 400, spent: 20, ...Object.fromEntries(SMALL.map((tenant) => [tenant, 2])) };
const ALL_JOBS = 460;

const tenantOf = ({ headers }: Request) => /^Bearer for-(\w+)$/.exec(headers.get('authorization'))?.[1];

describeWith('redis', 'the BullMQ example', () => {
  test('serves every tenant from three processes, in turns and with no refusal', async () => {
    const done: string[] = [];
    const api = simulateApi({
      limits: [
        { count: 40, windowMs: 1000, key: (request) => tenantOf(request) && 'app' },
        { count: 10, windowMs: 8000, key: (request) => (tenantOf(request) === 'spent' ? 'spent' : null) },
      ],
      headers: 'retry-after',
      latency: [5, 30],
      respond(request, body) {
        if (request.url.endsWith('/token'))
          return { access_token: `for-${new URLSearchParams(body).get('refresh_token')}` };
        done.push(`${tenantOf(request)} ${request.url.split('/').at(-1)}`);
      },
    });
    const [redis, server] = [await startRedis(), await api.listen()];
    const connection = new Redis(redis.port, '127.0.0.1');
    const queue = new Queue('sync', { connection });
    const options = {
      execArgv: ['--import', 'tsx'],
      env: { ...process.env, TSX_TSCONFIG_PATH: 'tsconfig.examples.json' },
    };
    const workers = range(3).map(() => fork('spec/e2e/programs/bullmq.mts', [`${redis.port}`, server.url], options));
    try {
      await Promise.all(workers.map((worker) => once(worker, 'message')));
      await queue.pause();
      for (const [tenant, count] of Object.entries(JOBS)) {
        await connection.hset('refresh-tokens', tenant, tenant);
        await enqueue(connection, tenant, range(count));
      }
      await queue.resume();
      while ((await queue.getJobCountByTypes('completed', 'failed')) < ALL_JOBS) await sleep(100);

      const expected = Object.entries(JOBS).flatMap(([tenant, count]) =>
        range(count).map((record) => `${tenant} ${record}`),
      );
      expect([api.refused, done.toSorted()]).toEqual([0, expected.toSorted()]);
      expect(done.findLastIndex((it) => it.startsWith('small'))).toBeLessThan(ALL_JOBS / 3);
      const spent = (await queue.getCompleted()).filter(({ data }) => data.tenant === 'spent');
      const delays = spent.reduce((sum, { attemptsStarted }) => sum + attemptsStarted - 1, 0);
      expect(delays).toBeGreaterThan(0);
      expect(delays).toBeLessThanOrEqual(15);
    } finally {
      for (const worker of workers) worker.kill();
      await queue.close();
      connection.disconnect();
      await Promise.all([server.close(), redis.stop()]);
    }
  }, 120_000);
});
