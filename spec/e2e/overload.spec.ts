import { setTimeout as sleep } from 'node:timers/promises';
import { ThrottledHttpHandler } from '../../src';
import { startNginx } from '../support/nginx';
import { describeWith } from '../support/programs';
import { closeServers, serve } from '../support/server';

// Nothing is configured, and nginx has its default status. A pace is the time that the server itself needs, as measured
// in the same run, over the time taken. FIGURES=1 prints each.

afterAll(closeServers);

/** A Node server whose few workers each take one request at a time, also if its client has gone. */
async function withWorkers(count: number, workMs: number) {
  const workers = Array.from({ length: count }, () => Promise.resolve());
  const load = { requests: 0, waiting: 0, longestQueue: 0, workedMs: 0 };
  const work = async () => {
    const start = performance.now();
    await sleep(workMs);
    load.workedMs += performance.now() - start;
    load.waiting--;
  };
  const { url } = await serve(async () => {
    load.longestQueue = Math.max(load.longestQueue, ++load.waiting);
    const worker = load.requests++ % count;
    await (workers[worker] = workers[worker].then(work));
    return {};
  });
  /** The time that that many requests would take if no worker were ever idle. */
  const bestMs = (calls: number, atOnce = count) => (calls * load.workedMs) / load.requests / atOnce;
  return { url, load, bestMs };
}

async function run(baseUrl: string, calls: number, bestMs: () => number) {
  const api = new ThrottledHttpHandler({ baseUrl });
  const start = performance.now();
  await Promise.allSettled(Array.from({ length: calls }, (_, id) => api.get(`/items/${id}`)));
  const { failed: lost, retried } = api.stats().totals;
  const result = { lost, retried, pace: bestMs() / (performance.now() - start) };
  if (process.env.FIGURES) process.stderr.write(`${expect.getState().currentTestName}: ${JSON.stringify(result)}\n`);
  return result;
}

describeWith('nginx', 'behind nginx', () => {
  async function expectPace(http: string, location: string, calls: number, bestMs: () => number) {
    const { baseUrl, stop } = await startNginx(http, `location /items { ${location} }`);
    const { lost, retried, pace } = await run(baseUrl, calls, bestMs).finally(stop);
    expect(lost).toBe(0);
    expect(retried).toBeLessThan(0.15 * calls);
    expect(pace).toBeGreaterThanOrEqual(0.8);
  }

  test('limit_req of 20 a second', async () => {
    const zone = 'limit_req_zone $binary_remote_addr zone=all:1m rate=20r/s;';
    await expectPace(zone, 'limit_req zone=all burst=20 nodelay; try_files /answer.json =404;', 400, () => 379 * 50);
  }, 90_000);

  test('limit_conn 4', async () => {
    const { url, bestMs } = await withWorkers(100, 200);
    const zone = 'limit_conn_zone $binary_remote_addr zone=all:1m;';
    await expectPace(zone, `limit_conn all 4; proxy_pass ${url};`, 300, () => bestMs(300, 4));
  }, 90_000);

  test('two workers and a read timeout of 1.5 s', async () => {
    const { url, bestMs } = await withWorkers(2, 50);
    await expectPace('', `proxy_read_timeout 1500ms; proxy_pass ${url};`, 800, () => bestMs(800));
  }, 90_000);
});

test('a Node server with four workers is kept busy, and its queue short', async () => {
  const { url, load, bestMs } = await withWorkers(4, 40);
  const { lost, pace } = await run(url, 1500, () => bestMs(1500));
  expect([lost, pace >= 0.8]).toEqual([0, true]);
  expect(load.longestQueue).toBeLessThan(60);
}, 90_000);
