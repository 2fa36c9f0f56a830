import { Limit } from '../../../src';
import { World, seeded } from './world';

export const ROOT = { count: 12, windowMs: 1000, concurrent: 6, tokens: 300 };
export const SCOPE = { count: 5, windowMs: 700 };

/** Three processes with mixed calls on a jittery network. Gives each call as the server saw it. */
export async function randomRun(seed: number, { faults = false, calls = 150, reserve = undefined } = {}) {
  const random = seeded(seed);
  const upTo = (most: number) => Math.floor(random() * (most + 1));
  const world = new World(Date.parse('2025-03-01T00:00:55Z'));
  world.latency = () => upTo(random() < 0.02 ? 400 : 6);
  const limits = [
    new Limit(ROOT.count, ROOT.windowMs),
    new Limit(10_000, 600_000),
    Limit.concurrent(ROOT.concurrent),
    Limit.bucket(ROOT.tokens, 1000).of('tokens'),
    Limit.calendar(1000, 'minute'),
  ];
  const scope = new Limit(SCOPE.count, SCOPE.windowMs);
  const scopes = (key: string) => [key === 'even' ? scope.evenly() : scope];
  const processes = [...'abc'].map((name) =>
    world.process(name, limits, { scopes, reserve, maxTransit: 200, timeout: 60_000 }),
  );
  if (faults)
    processes[2].throttle.setLimits(new Limit(8, ROOT.windowMs), ...limits.slice(1), Limit.calendar(900, 'hour'));

  const seen = [];
  const futures = [];
  for (let id = 0; id < calls; id++) {
    const call = { id, by: upTo(2), scope: ['x', 'y', 'even'].filter(() => random() < 0.25), tokens: upTo(60) };
    const work = async ({ setCost }) => {
      const start = world.now;
      await world.sleep(upTo(100));
      const arrival = world.now;
      await world.sleep(upTo(300));
      const tokens = upTo(call.tokens);
      setCost({ tokens });
      seen.push({ ...call, tokens, start, arrival, end: world.now });
    };
    const maxWait = random() < 0.1 ? upTo(300) : Infinity;
    futures.push(
      processes[call.by].submit(
        { scope: call.scope, cost: { tokens: call.tokens }, maxWait, priority: reserve ? upTo(1) : 0 },
        work,
      ),
    );
    if (random() < 0.3) await world.clock.advance(upTo(400));
    if (faults) world.fault = ([undefined, 'refuse', 'lose replies', 'repeat'] as const)[random() < 0.2 ? upTo(3) : 0];
    if (faults && id === calls / 2) world.state = undefined;
  }
  world.fault = undefined;
  const errors = (await world.settle(futures)).filter(Boolean);
  await world.clock.advance(2000);
  return { world, seen, errors };
}
