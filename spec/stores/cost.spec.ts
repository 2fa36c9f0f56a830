import { Limit } from '../../src';
import { handlerIn, learnTogether, range, serverIn } from './support/learners';
import { World } from './support/world';

const HOUR = 3_600_000;
let world: World;
beforeEach(() => void (world = new World()));

describe('a scope on which nobody has a limit', () => {
  test('is not stored, and needs no report', async () => {
    await world.settle(world.process('a', []).many(5, { scope: 'free' }));
    expect([world.state.tallies, world.requests.length]).toEqual([{}, 1]);
  });

  test('counts the calls of a process without one, once another has', async () => {
    const [free, limited] = [world.process('free', []), world.process('limited', [new Limit(3, HOUR)])];
    await world.settle(limited.submit());
    await world.settle(free.many(2));
    expect(await world.settle(limited.submit({ maxWait: 1000 }))).toMatchObject([{ name: 'TimeoutError' }]);
  });

  test('is told the recent calls of a process that gains one', async () => {
    const early = world.process('early', []);
    for (let call = 0; call < 300; call++) await world.settle(early.submit()).then(() => world.clock.advance(10));
    early.throttle.setLimits(new Limit(1000, HOUR));
    await world.settle(early.submit());
    const calls = world.process('late', [new Limit(130, HOUR)]).many(5, { maxWait: 1000 });
    await world.settle(calls);
    expect(world.times('late')).toHaveLength(1);
  });
});

test('the report of a call rides with the request for the next', async () => {
  const { submit } = world.process('a', [new Limit(1000, 1000)]);
  await world.settle(
    (async () => {
      for (let call = 0; call < 50; call++) await submit();
    })(),
  );
  expect(world.requests.length).toBeLessThanOrEqual(51);
});

test('a note that has not changed is not sent again', async () => {
  const api = handlerIn(world, serverIn(world, 'fixed', 'standard'));
  await world.settle(range(80).map(() => api.get('/a')));
  const withNotes = world.requests.filter(({ request }) => request.reports.some(({ note }) => note));
  expect(withNotes.length).toBeLessThan(25);
});

test('a reading that only confirms the count rides with the next request', async () => {
  const { world, api } = await learnTogether(4, 'sliding', 'standard');
  const withoutAsks = world.requests.filter(({ request }) => request.asks.length === 0);
  expect([api.served, api.refused]).toEqual([160, 0]);
  expect(withoutAsks.length).toBeLessThan(50);
});

test('the last 100 stamps count against a longer limit', async () => {
  const short = world.process('short', [new Limit(10, 100)]);
  for (let call = 0; call < 200; call++) await world.settle(short.submit()).then(() => world.clock.advance(50));
  await world.settle(world.process('long', [new Limit(101, HOUR)]).many(5, { maxWait: 1000 }));
  expect(world.times('long').length).toBeLessThanOrEqual(1);
});
