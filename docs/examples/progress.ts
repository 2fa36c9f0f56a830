// A progress bar for a pipeline whose source has a length.
import { Limit, type PipelineProgress, ThrottledHttpHandler, pipeline } from 'throttled-api-handler';
import { simulateApi } from 'throttled-api-handler/testing';

const WIDTH = 30;

const server = simulateApi({ limits: [{ count: 20, windowMs: 400 }], latency: [2, 10], headers: 'retry-after' });
const api = new ThrottledHttpHandler({ baseUrl: 'https://api.example.com', fetch: server }, new Limit(20, 400));

function draw({ done, total = done, etaMs = 0 }: PipelineProgress): void {
  const bar = '#'.repeat(Math.round((WIDTH * done) / total)).padEnd(WIDTH, '.');
  const line = `[${bar}] ${done}/${total}, ${(etaMs / 1000).toFixed(1)} s left`;
  process.stdout.write(process.stdout.isTTY ? `\r${line}\x1b[K` : `${line}\n`);
}

async function main(): Promise<void> {
  const ids = Array.from({ length: 120 }, (_, id) => id);
  await pipeline(ids, (id) => api.get(`/items/${id}`), { onProgress: draw }).forEach(() => undefined);
  console.log(`\nThe server served ${server.served} and refused ${server.refused}.`);
}

void main();
