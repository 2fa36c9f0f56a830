// Runs the example's worker until it is told to stop.
import { Redis } from 'ioredis';
import { Limit } from 'throttled-api-handler';
import { startWorker } from '../../../docs/examples/bullmq-worker.js';

const [port, baseUrl] = process.argv.slice(2);
const connection = new Redis(Number(port), '127.0.0.1', { maxRetriesPerRequest: null });
const limitsOf = (tenant: string) => [tenant === 'spent' ? new Limit(10, 8000) : new Limit(5000, 3_600_000)];
const worker = startWorker(connection, {
  baseUrl,
  clientId: 'app',
  clientSecret: 'secret',
  appLimit: new Limit(40, 1000),
  limitsOf,
});
await worker.waitUntilReady();
process.send('ready');
process.once('disconnect', () => void worker.close().then(() => connection.quit()));
