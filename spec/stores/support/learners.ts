import { ThrottledHttpHandler } from '../../../src';
import { type SimulatedApiOptions, type SimulatedLimit, simulateApi } from '../../../src/testing';
import { World, seeded } from './world';

type Kind = SimulatedLimit['kind'];
type Style = SimulatedApiOptions['headers'];

export const QUOTA = { count: 20, windowMs: 2000 };
export const range = (length: number) => Array.from({ length }, (_, index) => index);

export const serverIn = (world: World, kind: Kind, headers: Style) =>
  simulateApi({ limits: [{ ...QUOTA, kind }], headers, latency: [5, 40], scheduler: world.clock });

export const handlerIn = (world: World, fetch, options = {}) =>
  new ThrottledHttpHandler({
    baseUrl: 'https://api.example.com',
    fetch,
    scheduler: world.clock,
    store: world.store(),
    ...options,
  });

/** Requests from handlers that were given no limit. A single one has no store. */
export async function learnTogether(handlers: number, kind: Kind, headers: Style, requests = 160) {
  const world = new World(1_700_000_000_337);
  const random = seeded(1);
  world.latency = () => Math.ceil(2 * random());
  const api = serverIn(world, kind, headers);
  const all = range(handlers).map(() => handlerIn(world, api, handlers === 1 ? { store: undefined } : {}));
  await world.settle(all.flatMap((handler) => range(requests / handlers).map((id) => handler.get(`/items/${id}`))));
  return { world, api };
}
