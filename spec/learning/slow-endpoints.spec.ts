import { Limit } from '../../src';
import { handlerIn, range } from '../stores/support/learners';
import { World } from '../stores/support/world';
import { simulateApi } from '../../src/testing';
import { scripted, simulated } from './rig';

const LIMIT = new Limit(10, 1000);
const SERVER = { limits: [{ count: 10, windowMs: 1000 }], workMs: 400 };

async function paceOf(server, options, ...limits: Limit[]) {
  const { many, finish, elapsed } = simulated({ ...SERVER, ...server }, options, ...limits);
  expect(await finish(many(600))).toBe(0);
  return 59_000 / elapsed();
}

test('a steady endpoint of 400 ms is not charged to a given or a told window', async () => {
  expect(await paceOf({ headers: 'none' }, {}, LIMIT)).toBeGreaterThan(0.85);
  expect(await paceOf({}, {})).toBeGreaterThan(0.85);
});

test('it is under a maxTransit that is given, and for failures', async () => {
  expect(await paceOf({ headers: 'none' }, { maxTransit: 1000 }, LIMIT)).toBeLessThan(0.7);
  const { many, finish, elapsed } = scripted(() => ({ status: 404, afterMs: 400 }), {}, LIMIT);
  await finish(many(200));
  expect(elapsed()).toBeGreaterThan(19 * 1400);
});

test('a server that counts at the end of its work refuses in one window, and then has the full margin', async () => {
  let counted: number[] = [];
  const { many, finish, api, elapsed } = scripted(
    (index) => {
      const workMs = index % 20 < 10 ? 600 : 100;
      counted = counted.filter((at) => at > elapsed() + workMs - 1000);
      if (counted.length >= 10) return { status: 429, afterMs: workMs, headers: { 'retry-after': 1 } };
      counted.push(elapsed() + workMs);
      return { afterMs: workMs, headers: { 'x-runtime': workMs / 1000 } };
    },
    { retry: true },
    LIMIT,
  );
  expect(await finish(many(300))).toBe(0);
  expect(api.stats().totals.refused).toBeLessThanOrEqual(10);
});

test('a calendar period still counts a request that may have arrived in it', async () => {
  const { many, finish, clock, api } = scripted(
    () => ({ afterMs: 400, headers: { 'x-runtime': 0.39 } }),
    {},
    Limit.calendar(5, 'minute'),
  );
  await clock.advance(59_600);
  await finish(many(1));
  expect(api.stats().limits[0].used).toBe(1);
});

test('handlers on one store take off the working time that is stated', async () => {
  const world = new World();
  const respond = () => Response.json({}, { headers: { 'server-timing': 'app;dur=400' } });
  const api = simulateApi({ ...SERVER, respond, latency: [10, 60], scheduler: world.clock });
  const handlers = range(2).map(() => handlerIn(world, api));
  await world.settle(range(300).map((id) => handlers[id % 2].get('/a')));
  expect([api.refused, world.now < 29_000 / 0.85]).toEqual([0, true]);
});
