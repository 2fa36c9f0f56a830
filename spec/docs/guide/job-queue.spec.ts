import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { PACKING_MS, packedProject } from '../../support/packed';
import { describeWith } from '../../support/programs';
import { type RedisServer, startRedis } from '../../support/redis';
import { closeServers, serve } from '../../support/server';
import { fencesOf, read } from '../pages';

// spec/e2e/bullmq.spec.ts puts the example under load, in three processes.
describeWith('redis', "the guide's worker", () => {
  let redis: RedisServer;
  beforeAll(async () => void (redis = await startRedis()));
  afterAll(() => Promise.all([redis.stop(), closeServers()]));

  test(
    "syncs a tenant's records with its token, and ends on SIGTERM",
    async () => {
      const [{ code }] = fencesOf('docs/guide/job-queue.md');
      const files = { 'main.ts': code, 'bullmq-worker.ts': read('docs/examples/bullmq-worker.ts') };
      const project = await packedProject(files, ['tsx', 'bullmq', 'ioredis']);
      const { url, received } = await serve(() => ({ access_token: 'acme-token' }));
      const secrets = { CLIENT_ID: 'id', CLIENT_SECRET: 'secret', REFRESH_TOKEN: 'refresh' };
      const env = { ...process.env, ...secrets, API_URL: url, REDIS_URL: `redis://127.0.0.1:${redis.port}` };
      const child = spawn(process.execPath, ['--import', 'tsx', 'main.ts'], { cwd: project, env });
      let printed = '';
      child.stdout.on('data', (data) => (printed += data).match(/Synced/g).length === 3 && child.kill());

      expect(await once(child, 'close')).toEqual([0, null]);
      const records = received.filter(({ method }) => method === 'PUT');
      expect(records.map(({ url, headers }) => `${url} ${headers.authorization}`).sort()).toEqual(
        [1, 2, 3].map((record) => `/records/${record} Bearer acme-token`),
      );
    },
    PACKING_MS,
  );
});
