import { Limit } from '../../src';
import { answer, scripted } from '../http/scripted';
import { runPage } from './pages';

test("the page's reset leaves no hold, slot or pause for the next test", async () => {
  const { reset } = (await runPage('docs/reference/testing.md', { index: 1 })).exports as Record<
    string,
    (api) => Promise<void>
  >;
  const refusal = answer(429, { 'retry-after': '60' });
  const { api, clock, times } = scripted((_, index) => (index === 0 ? refusal : 200), {}, new Limit(1, 60_000));
  api.get('/items/1');
  await clock.advance(1);
  api.pause();
  await reset(api);
  await clock.run(api.get('/items/2'));
  expect(times()).toEqual([0, 1]);
});
