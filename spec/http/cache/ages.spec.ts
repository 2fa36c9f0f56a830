import { answer, scripted } from '../scripted';

test.each([
  ['new', 0, 0, 1],
  ['25 s old', 25_000, 0, 2],
  ['an hour old', 3_600_000, 0, 2],
  ['new, by a clock that is an hour behind', 0, 3_600_000, 1],
  ['25 s old, by that clock', 25_000, 3_600_000, 2],
  ['25 s old, by a clock that is an hour ahead', 25_000, -3_600_000, 2],
])('a response for 30 s whose Date is %s is asked for so often in 20 s', async (_, ageMs, skewMs, sends) => {
  const respond = ({ at, path }) =>
    answer(200, {
      'cache-control': 'max-age=30',
      date: new Date(at - skewMs - (path === '/a' ? ageMs : 0)).toUTCString(),
    });
  const { api, clock, sent } = scripted(respond, { cache: true });
  await clock.advance(86_400_000);
  for (const path of ['/first', '/a']) await clock.run(api.get(path));
  await clock.advance(20_000);
  await clock.run(api.get('/a'));
  expect(sent).toHaveLength(1 + sends);
});

test.each([
  [302, {}, true, 4],
  [307, {}, true, 4],
  [302, { 'cache-control': 'max-age=60' }, true, 2],
  [302, {}, { ttl: 60_000 }, 2],
  [301, {}, true, 2],
])('behind a %i with %j and cache: %j, two calls make %i requests', async (status, headers, cache, sends) => {
  const { api, clock, sent } = scripted(
    ({ path }) => (path === '/latest' ? answer(status, { location: '/7', ...headers }) : {}),
    { cache },
  );
  await clock.run(api.get('/latest'));
  await clock.run(api.get('/latest'));
  expect(sent).toHaveLength(sends);
});
