import { Limit } from '../../src';
import { quota, scripted } from './rig';

test('after forget(), a quota of the same name starts afresh', async () => {
  const { api, many, finish, times } = scripted((index) => ({ headers: quota(9, index === 0 ? 0 : 8, 3600) }));
  await finish(many(1));
  api.forget();
  expect(api.stats().limits).toEqual([]);
  await finish(many(2));
  expect(times()).toEqual([0, 100, 200]);
});

test('after forget(), the given limit of a scope still lets a burst go at once', async () => {
  const { api, many, finish, times } = scripted(() => undefined, { scopes: () => [new Limit(10, 1000)] });
  await finish(many(1, '/a', { scope: 'key' }));
  api.forget();
  await finish(many(3, '/a', { scope: 'key' }));
  expect(times()).toEqual([0, 100, 100, 100]);
});
