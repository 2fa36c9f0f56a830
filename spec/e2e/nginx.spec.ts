import { setTimeout as sleep } from 'node:timers/promises';
import { Limit, ThrottledHttpHandler } from '../../src';
import { startNginx } from '../support/nginx';
import { describeWith } from '../support/programs';
import { closeServers, serve } from '../support/server';

/** `return` would answer before the limit is looked at, so the limited paths serve a file. */
const locations = (upstream: string) => `
  location /burst { limit_req zone=paths burst=10 nodelay; try_files /answer.json =404; }
  location /slow { limit_req zone=paths burst=4 nodelay; proxy_pass ${upstream}; }
  location /strict { limit_req zone=paths; try_files /answer.json =404; }`;

describeWith('nginx', 'nginx limit_req', () => {
  let [baseUrl, stop] = ['', undefined];

  beforeAll(async () => {
    const upstream = await serve(() => sleep(400, {}));
    const zone = 'limit_req_zone $uri zone=paths:1m rate=20r/s; limit_req_status 429;';
    ({ baseUrl, stop } = await startNginx(zone, locations(upstream.url)));
  });

  afterAll(async () => {
    await stop?.();
    await closeServers();
  });

  async function totals(path: string, count: number, limit: Limit) {
    // A loaded machine can take longer than the default to deliver a request.
    const api = new ThrottledHttpHandler({ baseUrl, retry: false, maxTransit: 20_000 }, limit);
    await Promise.allSettled(Array.from({ length: count }, () => api.get(path)));
    return api.stats().totals;
  }

  test('refuses nothing of a bucket of its rate and burst', async () => {
    expect(await totals('/burst', 70, Limit.bucket(20, 1000, 10))).toMatchObject({ done: 70, refused: 0 });
  });

  test('refuses nothing of a bucket of one, where it allows no burst', async () => {
    expect(await totals('/strict', 30, Limit.bucket(20, 1000, 1))).toMatchObject({ done: 30, refused: 0 });
  });

  test('refuses nothing in front of a slow endpoint, whose time is not charged to the window', async () => {
    const api = new ThrottledHttpHandler({ baseUrl }, new Limit(4, 500));
    const starts = [];
    api.release$.subscribe(() => starts.push(performance.now()));
    await Promise.all(Array.from({ length: 80 }, () => api.get('/slow')));
    expect(api.stats().totals.refused).toBe(0);
    // With the full margin no window could be this short, however quick the machine.
    expect(Math.min(...starts.slice(4).map((at, index) => at - starts[index]))).toBeLessThan(900);
  }, 60_000);

  test('refuses a bucket that is too large', async () => {
    expect((await totals('/strict-control', 60, Limit.bucket(20, 1000, 60))).refused).toBeGreaterThan(0);
  });
});
