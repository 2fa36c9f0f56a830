import { Limit } from '../../../src';
import { throttledFetch } from '../../../src/light';
import { VirtualClock } from '../../../src/testing';
import { World } from '../../stores/support/world';
import { timeline } from '../../support/timeline';
import { BASE, answer, scripted } from '../scripted';

const budget = [Limit.calendar(100, 'day').of('cents'), Limit.calendar(100, 'day')];
const cost = { cents: 4 };
const usedOf = (handler, field = 'used') =>
  budget.map((limit) => handler.stats().limits.find((use) => use.limit === limit)[field]);

test.each([
  ['a refusal gives back its named parts, and counts as a call', () => 429, [4, 2]],
  ['a failure does not', () => 502, [8, 2]],
  ['nor does a refusal that may come after the work', () => answer(503, { 'retry-after': '1' }), [8, 2]],
])('%s', async (_, first, used) => {
  const { api, clock } = scripted((_, index) => (index === 0 ? first() : 200), {}, ...budget);
  await clock.run(api.get('/', { cost }));
  expect(usedOf(api)).toEqual(used);
});

test('actualCost has the last word on a refusal', async () => {
  const actualCost = ({ status }) => (status === 429 ? { cents: 1 } : undefined);
  const { api, clock } = scripted((_, index) => (index === 0 ? 429 : 200), { actualCost }, ...budget);
  await clock.run(api.get('/', { cost }));
  expect(usedOf(api)).toEqual([5, 2]);
});

test.each([
  [undefined, [4, 2]],
  [{ cents: 3 }, [7, 2]],
])('a refused task that has set the cost %j leaves %j used', (own, used) => {
  const { throttle, submit, starts, run } = timeline(budget, { retry: true });
  submit({ cost }, ({ setCost }) => {
    if (starts.length > 1) return;
    if (own) setCost(own);
    throw Object.assign(new Error('Refused'), { status: 429 });
  });
  run();
  expect(usedOf(throttle)).toEqual(used);
});

test('throttledFetch gives the parts back too', async () => {
  const scheduler = new VirtualClock();
  const statuses = [429, 200];
  const send = throttledFetch({ scheduler, fetch: async () => answer(statuses.shift()) }, ...budget);
  await scheduler.run(send(BASE, { cost: { cents: 100 } }));
  expect(scheduler.now()).toBeLessThan(1000);
});

describe('with a store', () => {
  test('a late correction reaches it, and a restarted process says that it has not asked yet', async () => {
    const world = new World();
    const [setCost] = await world.settle(
      world.process('a', budget).submit({ cost: { cents: 90 } }, (task) => task.setCost),
    );
    await world.clock.advance(5000);
    setCost({ cents: 30 });
    await world.clock.advance(1);

    const { throttle, submit } = world.process('b', budget);
    expect(usedOf(throttle, 'sharedUse')).toEqual(['unknown', 'unknown']);
    await world.settle(submit({ cost: { cents: 70 }, maxWait: 1000 }));
    expect(usedOf(throttle, 'sharedUse')).toEqual([100, 2]);
    await world.clock.advance(86_400_000);
    expect(usedOf(throttle, 'sharedUse')).toEqual([0, 0]);
  });

  test('a correction for a scope that has been forgotten is not reported', async () => {
    const world = new World();
    const { submit } = world.process('a', [], { scopes: () => [new Limit(5, 1000)] });
    const [setCost] = await world.settle(submit({ scope: 'ann' }, (task) => task.setCost));
    await world.clock.advance(5000);
    await world.settle(submit());
    const again = submit({ scope: 'ann' });
    setCost({ other: 1 });
    await world.settle(again);
    const keys = world.requests.map(({ request }) => request.reports.map(({ key }) => key));
    expect(keys.filter((all) => new Set(all).size < all.length)).toEqual([]);
  });
});
