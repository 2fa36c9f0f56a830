import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import express from 'express';
import { rateLimit } from 'express-rate-limit';
import { Limit, ThrottledHttpHandler } from '../../src';

test.concurrent.each([
  ['legacy', { legacyHeaders: true, standardHeaders: false }],
  ['draft-6', { legacyHeaders: false, standardHeaders: 'draft-6' }],
  ['draft-7', { legacyHeaders: false, standardHeaders: 'draft-7' }],
  ['draft-8', { legacyHeaders: false, standardHeaders: 'draft-8' }],
  ['legacy and draft-8', { legacyHeaders: true, standardHeaders: 'draft-8' }],
] as const)(
  'express-rate-limit with %s headers refuses nothing of a handler that learns its limit',
  async (_, mode) => {
    const app = express().use(rateLimit({ limit: 10, windowMs: 1000, ...mode }), (_, response) => response.json({}));
    await using server = await listen(app);
    using api = new ThrottledHttpHandler({ baseUrl: server.baseUrl, retry: false });
    await Promise.allSettled(Array.from({ length: 45 }, () => api.get('/')));
    expect(api.stats().totals).toMatchObject({ done: 45, refused: 0 });
    expect(api.stats().limits).toContainEqual(expect.objectContaining({ capacity: 10, learned: true }));
  },
  90_000,
);

test.concurrent.each([
  ['given', [new Limit(20, 1000)]],
  ['told', []],
])(
  'express-rate-limit refuses nothing in front of a slow endpoint whose limit is %s',
  async (_, limits) => {
    const limiter = rateLimit({ limit: 20, windowMs: 1000, standardHeaders: 'draft-8' });
    await using server = await listen(
      express().use(limiter, (_, response) => setTimeout(() => response.json({}), 400)),
    );
    using api = new ThrottledHttpHandler({ baseUrl: server.baseUrl }, ...limits);
    const starts = [];
    api.release$.subscribe(() => starts.push(performance.now()));
    await Promise.all(Array.from({ length: 200 }, () => api.get('/')));
    expect(api.stats().totals.refused).toBe(0);
    // With the full margin no window could be this short, however quick the machine.
    expect(Math.min(...starts.slice(20).map((at, index) => at - starts[index]))).toBeLessThan(1400);
  },
  90_000,
);

async function listen(app: express.Express) {
  const server: Server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { baseUrl, [Symbol.asyncDispose]: async () => server.close().closeAllConnections() };
}
