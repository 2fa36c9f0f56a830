import { AsyncLocalStorage } from 'node:async_hooks';
import { all } from '../../jobs/support';
import { answer, scripted } from '../scripted';

const json = (body, headers = {}, status = 200) => Response.json(body, { headers, status });

describe('users behind a transport that adds their cookies', () => {
  const user = new AsyncLocalStorage<string>();
  function setUp(headers, options = {}) {
    const respond = () => json(user.getStore(), headers, user.getStore() === 'nobody' ? 401 : 200);
    const t = scripted(respond, { cache: true, ...options });
    const me = (name: string, call?) =>
      t.clock.run(user.run(name, () => t.api.get('/me', call))).catch(({ status }) => status);
    return { ...t, me };
  }

  test.each(['Cookie', 'accept-encoding, AUTHORIZATION', 'X-Api-Key', 'X-User-Id', '*'])('Vary: %s', async (vary) => {
    const { me } = setUp({ vary, etag: '"1"' });
    expect([await me('ann'), await me('bob')]).toEqual(['ann', 'bob']);
  });

  test.each(['ann', 'nobody'])('do not share the request of %s in flight', async (first) => {
    const { api, clock } = setUp({ vary: 'Cookie' });
    const calls = [first, 'bob', 'cy'].map((name) =>
      user.run(name, () => api.get('/me')).catch(({ body }) => JSON.parse(body)),
    );
    expect(await clock.run(Promise.all(calls))).toEqual([first, 'bob', 'cy']);
  });

  test('are kept apart by scope', async () => {
    const { me, sent } = setUp({});
    for (const name of ['ann', 'bob', 'ann']) expect(await me(name, { scope: name })).toBe(name);
    expect(sent).toHaveLength(2);
  });

  test("are not vouched for by the handler's token", async () => {
    const { me } = setUp({ vary: 'Cookie' }, { auth: { bearer: 'token' } });
    expect([await me('ann'), await me('bob')]).toEqual(['ann', 'bob']);
  });

  test.each([{ auth: { bearer: 'token' } }, { headers: { Authorization: 'token abc' } }])(
    'a response that varies by what %j sends is cached',
    async (options) => {
      const { me } = setUp({ vary: 'Accept, Authorization, X-GitHub-OTP' }, options);
      expect([await me('ann'), await me('bob')]).toEqual(['ann', 'ann']);
    },
  );
});

const date = 'Mon, 05 Jan 2026 12:00:00 GMT';
test.each([
  [{}, { 'cache-control': 'public, max-age=5' }, 5],
  [{}, { 'cache-control': 'Max-Age="5"', age: '3' }, 2],
  [{}, { 'cache-control': 'max-age=0' }, 1],
  [{}, { 'cache-control': 'max-age=600, s-maxage=5' }, 60],
  [{}, { date, expires: 'Mon, 05 Jan 2026 12:00:07 GMT' }, 7],
  [{}, { date, expires: '0' }, 1],
  [{ ttl: 30_000 }, { 'cache-control': 'max-age=5' }, 30],
  [{ ttl: 30_000 }, { 'cache-control': 'max-age=5, must-revalidate' }, 5],
])('cache %j and %j ask again in second %i', async (cache, headers, second) => {
  const { api, clock, sleep, sent } = scripted(() => json(1, headers), { cache });
  while (sent.length < 2) await clock.run(api.get('/a').then(() => sleep(1000)));
  expect(sent[1].at).toBe(second * 1000);
});

test.each([{ 'cache-control': 'max-age=2' }, { pragma: 'no-cache' }])(
  'a request with %j takes no older entry',
  async (headers) => {
    const { api, clock, sleep } = scripted((_, index) => json(index), { cache: true });
    await clock.run(api.get('/a', { headers }).then(() => sleep(3000)));
    expect(await clock.run(api.get('/a', { headers }))).toBe(1);
  },
);

describe('pages', () => {
  test('a 304 brings the new Link of a list that has grown', async () => {
    let hasGrown = false;
    const respond = ({ url, headers }) => {
      if (url.includes('page=2')) return [3, 4, 5];
      const fields = { etag: '"a"', ...(hasGrown && { link: '<?page=2>; rel=next' }) };
      return headers['if-none-match'] ? answer(304, fields) : json([1, 2], fields);
    };
    const { api, clock } = scripted(respond, { cache: { ttl: 0 } });
    expect(await clock.run(all(api.paginate('/rows')))).toEqual([1, 2]);
    hasGrown = true;
    for (let round = 0; round < 2; round++)
      expect(await clock.run(all(api.paginate('/rows')))).toEqual([1, 2, 3, 4, 5]);
  });

  test('a relative link is relative to where a redirect led', async () => {
    const pages = {
      '/rows': () => answer(301, { location: '/v2/rows/' }),
      '/v2/rows/': () => json([1], { link: '<2>; rel=next' }),
      '/v2/rows/2': () => [2],
    };
    const { api, clock, sent } = scripted(({ path }) => pages[path](), { cache: true });
    for (let round = 0; round < 2; round++) expect(await clock.run(all(api.paginate('/rows')))).toEqual([1, 2]);
    expect(sent).toHaveLength(3);
  });
});

test('an ETag goes only to the URL that gave it', async () => {
  let latest = '/v1';
  const respond = ({ path, headers }) =>
    path === '/latest'
      ? answer(302, { location: latest })
      : headers['if-none-match']
        ? 304
        : json(path, { etag: '"1"' });
  const { api, clock, sent } = scripted(respond, { cache: { ttl: 0 } });
  for (latest of ['/v1', '/v1', '/v2']) expect(await clock.run(api.get('/latest'))).toBe(latest);
  expect(sent.filter(({ headers }) => headers['if-none-match']).map(({ path }) => path)).toEqual(['/v1']);
});

test.each([
  ['its Location', '/users/1', '/users', { location: '/users/1' }],
  ['its Content-Location', '/users/1', '/users', { 'content-location': 'users/1' }],
  ['what redirects to it', '/me', '/users/1', {}],
])('a write drops %s', async (_, read, written, headers) => {
  let version = 0;
  const respond = ({ method, path }) =>
    method === 'POST'
      ? json(++version, headers, 201)
      : path === '/me'
        ? answer(302, { location: '/users/1' })
        : json(version);
  const { api, clock } = scripted(respond, { cache: true });
  await clock.run(api.get(read).then(() => api.post(written)));
  expect(await clock.run(api.get(read))).toBe(1);
});
