import { Limit } from '../../src';
import { simulateApi } from '../../src/testing';
import { handlerIn, range } from './support/learners';
import { World, seeded } from './support/world';

/** Busy workers that join 300 ms apart under a reported 30 a second. Gives what each has sent in the five windows after. */
async function sharesOf(kind, headers, workers = [{}, {}, {}] as { limit?: number }[]) {
  const world = new World(1_700_000_000_337);
  world.latency = seeded(2);
  const server = simulateApi({
    limits: [{ count: 30, windowMs: 1000, kind }],
    headers,
    latency: [1, 3],
    scheduler: world.clock,
  });
  const sent = workers.map(() => 0);
  const handlers = [];
  for (const [index, { limit }] of workers.entries()) {
    const fetch = (url, init) => ((sent[index] += Number(world.now >= 2000)), server(url, init));
    const api = handlerIn(world, fetch, limit ? { routes: { '/items/:id': [new Limit(limit, 1000)] } } : {});
    handlers.push(api);
    for (const id of range(300)) api.get(`/items/${1000 + id}`);
    await world.clock.advance(300);
  }
  await world.clock.advance(7000 - world.now);
  for (const api of handlers) api.close();
  expect(server.refused).toBe(0);
  return sent;
}

describe.each(['fixed', 'sliding'])('under a %s window', (kind) => {
  test.each(['standard', 'x-ratelimit', 'riot'])(
    'workers that join later take equal turns, with %s headers',
    async (headers) => {
      expect(Math.min(...(await sharesOf(kind, headers)))).toBeGreaterThanOrEqual(28);
    },
  );
});

test('no room is kept for calls that a limit of their own holds', async () => {
  const [busy, slow] = await sharesOf('fixed', 'standard', [{}, { limit: 2 }]);
  expect(busy + slow).toBeGreaterThanOrEqual(145);
});
