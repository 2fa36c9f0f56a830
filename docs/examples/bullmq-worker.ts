// A sync service with many tenants. Any number of processes can run it, on one Redis.
import { DelayedError, type Job, Queue, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { Limit, ThrottledHttpHandler, TimeoutError } from 'throttled-api-handler';
import { redisStore } from 'throttled-api-handler/redis';

interface Sync {
  tenant: string;
  record: number;
}

export interface Service {
  baseUrl: string;
  clientId: string;
  clientSecret: string;
  appLimit: Limit;
  limitsOf(tenant: string): Limit[];
}

/** BullMQ hands out jobs by priority, lowest first. With each tenant's nth job at priority n, tenants take turns. */
export async function enqueue(connection: Redis, tenant: string, records: number[]): Promise<void> {
  const queue = new Queue<Sync>('sync', { connection });
  await queue.addBulk(
    records.map((record, index) => ({ name: 'record', data: { tenant, record }, opts: { priority: index + 1 } })),
  );
  await queue.close();
}

/** @param connection - Made with `maxRetriesPerRequest: null`, as BullMQ asks. */
export function startWorker(
  connection: Redis,
  { baseUrl, clientId, clientSecret, appLimit, limitsOf }: Service,
): Worker<Sync> {
  const api = new ThrottledHttpHandler(
    {
      baseUrl,
      fair: true,
      scopes: limitsOf,
      store: redisStore(connection, { key: 'sync' }),
      auth: async (tenant) => {
        const refreshToken = await connection.hget('refresh-tokens', tenant);
        if (!refreshToken) throw new Error('The tenant is not connected');
        const onRefreshToken = (token: string) => connection.hset('refresh-tokens', tenant, token);
        return { tokenUrl: '/oauth/token', clientId, clientSecret, refreshToken, onRefreshToken };
      },
    },
    appLimit,
  );

  async function sync(job: Job<Sync>, lock?: string): Promise<unknown> {
    const { tenant, record } = job.data;
    try {
      return await api.put(`/records/${record}`, { scope: tenant, maxWait: 3000, failFast: true });
    } catch (error) {
      // Only a timeout in the queue says when to try again. Its job gives up its place in the worker until then.
      if (!(error instanceof TimeoutError) || error.retryAfterMs === undefined) throw error;
      await job.moveToDelayed(Date.now() + error.retryAfterMs, lock);
      throw new DelayedError();
    }
  }

  return new Worker<Sync>('sync', sync, { connection, concurrency: 10 }).on('closed', () => api.close());
}
