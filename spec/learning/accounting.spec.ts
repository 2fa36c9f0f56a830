import { Limit } from '../../src';
import { quota, scripted } from './rig';

test('a request that is cancelled in flight is taken off a quota once', async () => {
  const { api, many, finish, clock } = scripted(() => ({ headers: quota(100, 2, 60) }));
  await finish(many(1));
  const controller = new AbortController();
  const cancelled = api.get('/items', { signal: controller.signal });
  clock.schedule(() => controller.abort(), 50);
  expect(await finish(cancelled)).toBe(1);
  await clock.advance(1000);
  expect(api.stats().limits).toMatchObject([{ capacity: 100, used: 99 }]);
});

test('the forecast does not wait for the reset of a quota that has room for all', async () => {
  const headers = { 'x-ratelimit-remaining': 50, 'x-ratelimit-reset': 3600 };
  const { api, many, finish } = scripted(() => ({ headers }), {}, new Limit(1, 1000));
  const [first, ...others] = many(3);
  await finish(first);
  expect(api.stats().etaMs).toBeLessThan(3000);
  await finish(others);
});

test('a route that has shown more left than another keeps its own quota, although other clients spend it', async () => {
  const left = [2, 5, 0, 1];
  const { many, finish, times } = scripted((index) => ({ headers: quota(10, left[index], 60) }));
  for (const path of ['/a', '/b', '/b', '/a']) await finish(many(1, path));
  expect(times('/a')).toEqual([0, 300]);
});
