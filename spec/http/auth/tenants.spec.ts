import { AuthError, ClosedError } from '../../../src';
import { openai } from '../../../src/providers';
import { answer, failure, never, scripted } from '../scripted';

const HOUR = 3_600_000;
const range = (length: number) => Array.from({ length }, (_, index) => index);
const echo = ({ headers }) => ({ seen: headers.authorization ?? null });
const bearer = (scope: string) => ({ bearer: scope });

describe('auth by scope', () => {
  test('is asked once for each tenant, and one that fails or hangs rejects only its own calls', async () => {
    const faults = {
      thrown: () => JSON.parse(''),
      wrong: () => ({}),
      revoked: () => ({ login: () => JSON.parse('') }),
      hung: never,
    };
    const auth = jest.fn((scope) => faults[scope]?.() ?? bearer(scope));
    const { api, clock } = scripted(echo, { auth });
    const scopes = [...Object.keys(faults), 'a', 'b'];
    const calls = [...scopes, ...scopes].map((scope) => api.get('/me', { scope }).catch(({ name }) => name));
    const results = [...Array(4).fill('AuthError'), { seen: 'Bearer a' }, { seen: 'Bearer b' }];
    expect(await clock.run(Promise.all(calls))).toEqual([...results, ...results]);
    expect(auth).toHaveBeenCalledTimes(6);
  });

  test('sends no call without a scope of its own, unless it has auth: false', async () => {
    const { api, clock } = scripted(echo, { auth: bearer, provider: openai });
    const json = { model: 'm' };
    expect(await failure(api.post('/me', { json }))).toBeInstanceOf(AuthError);
    const calls = [api.post('/me', { json, auth: false }), api.post('/me', { json, scope: ['a', 'b'] })];
    expect(await clock.run(Promise.all(calls))).toEqual([{ seen: null }, { seen: 'Bearer a' }]);
  });

  test('takes the scope that callOptions finds in the body of a Request', async () => {
    const { api, clock } = scripted(echo, { auth: bearer, callOptions: ({ json }) => ({ scope: json.tenant }) });
    const request = new Request('https://api.example.com/me', { method: 'POST', body: '{"tenant":"a"}' });
    expect(await (await clock.run(api.fetch(request))).json()).toEqual({ seen: 'Bearer a' });
  });

  test('is asked again after a 401 for a fixed key', async () => {
    const keys = ['old', 'new'];
    const { api, clock } = scripted((request, index) => (index ? echo(request) : 401), {
      auth: () => bearer(keys.shift()),
    });
    await clock.run(failure(api.get('/me', { scope: 'a' })));
    expect(await clock.run(api.get('/me', { scope: 'a' }))).toEqual({ seen: 'Bearer new' });
  });

  test('does not keep a closed handler waiting', async () => {
    const { api, clock } = scripted(echo, { auth: never });
    const call = failure(api.get('/me', { scope: 'a' }));
    api.close();
    expect([await call, clock.pending]).toEqual([expect.any(ClosedError), 0]);
  });
});

test("no tenant's token or data reaches another, under renewal, redirects, paging, batches and the cache", async () => {
  const logins = { a: 0, b: 0 };
  const auth = (scope: string) => ({ login: async () => `${scope}-${++logins[scope]}` });
  const { api, clock, sent, sleep } = scripted(
    async ({ headers, path, url }) => {
      await sleep(10);
      const [, tenant, serial] = /Bearer (\w)-(\d)/.exec(headers.authorization) ?? [];
      if (serial === '1') return 401;
      if (path === '/moved') return answer(302, { location: '/me' });
      if (path === '/away') return answer(302, { location: 'https://cdn.example.com/me' });
      const link = path === '/pages' && !url.includes('?') ? { link: '</pages?page=2>; rel="next"' } : {};
      return Response.json([`${tenant}`], { headers: link });
    },
    { auth, cache: { ttl: HOUR } },
  );
  const readAll = async (scope: string[]) => {
    const batch = api.batch('/batch', { scope, request: (ids) => ({ json: ids }) });
    const pages = async () => {
      const items = [];
      for await (const item of api.paginate('/pages', { scope })) items.push(item);
      return items;
    };
    const parts = await Promise.all([
      ...['/me', '/me', '/moved'].map((path) => api.get(path, { scope })),
      pages(),
      batch(1),
    ]);
    return [...parts, await api.get('/me', { scope })].flat().join('');
  };
  expect(await clock.run(Promise.all([readAll(['a', 'b']), readAll(['b', 'a'])]))).toEqual(['aaaaaaa', 'bbbbbbb']);
  expect(logins).toEqual({ a: 2, b: 2 });
  await clock.run(api.get('/away', { scope: 'a' }));
  expect(sent.at(-1).headers.authorization).toBeUndefined();
});

test('idle tenants are forgotten, and asked for again', async () => {
  const auth = jest.fn((scope) => ({ login: () => scope }));
  const { api, clock } = scripted(echo, { auth });
  await clock.run(Promise.all(range(2000).map((scope) => api.get('/me', { scope }))));
  await clock.advance(HOUR);
  await clock.run(api.get('/me', { scope: 0 }));
  await clock.advance(HOUR);
  api.stats();
  await clock.run(api.get('/me', { scope: 1 }));
  expect(api.requestPath().engine.scopes().length).toBeLessThan(10);
  expect(auth.mock.calls.at(-1)).toEqual(['1']);
});

describe('a refresh token', () => {
  /** The server takes each refresh token once. */
  function rotating(more: (saved: { token: string }) => object) {
    const [saved, used] = [{ token: 'r0' }, []];
    const auth = () => ({ tokenUrl: '/token', refreshToken: saved.token, ...more(saved) });
    const { api, clock } = scripted(
      ({ path, body }) => {
        if (path !== '/token') return {};
        const token = new URLSearchParams(body).get('refresh_token');
        const isGood = !used.includes(token) && token !== 'dead';
        used.push(token);
        return isGood
          ? { access_token: 'a', refresh_token: `r${used.length}` }
          : Response.json({ error: 'invalid_grant' }, { status: 400 });
      },
      { auth },
    );
    const callLater = async () => {
      await clock.advance(HOUR);
      api.stats();
      return clock.run(
        api.get('/me', { scope: 'a' }).then(
          () => 'served',
          ({ name }) => name,
        ),
      );
    };
    return { saved, used, callLater };
  }

  test.each([
    ['is saved', (saved) => ({ onRefreshToken: (token) => (saved.token = token) })],
    ['is not saved', () => ({})],
    ['cannot be saved', () => ({ onRefreshToken: () => Promise.reject(new Error('The database is down')) })],
  ])('that rotates and %s outlives its tenant', async (_, more) => {
    const { used, callLater } = rotating(more);
    for (let call = 0; call < 3; call++) await callLater();
    expect(used).toEqual(['r0', 'r1', 'r2']);
  });

  test('that is dead is not sent again, and a new one is taken', async () => {
    const { saved, used, callLater } = rotating(() => ({}));
    saved.token = 'dead';
    const results = [await callLater(), await callLater()];
    saved.token = 'fresh';
    expect([...results, await callLater(), used]).toEqual(['AuthError', 'AuthError', 'served', ['dead', 'fresh']]);
  });
});

describe('a refresh token that rotates', () => {
  /** Workers take turns, each long after the last token has expired. `authOf` gets what they have saved, oldest first. */
  async function play(turns: number[], authOf = (saved: string[]): object => ({ refreshToken: saved.at(-1) })) {
    const saved = ['made-up-0'];
    const respond = ({ path, body, headers }) => {
      if (path !== '/token') return { seen: headers.authorization };
      const isLatest = new URLSearchParams(body).get('refresh_token') === saved.at(-1);
      const token = {
        access_token: `access-${saved.length}`,
        refresh_token: `made-up-${saved.length}`,
        expires_in: 60,
      };
      return isLatest ? token : Response.json({ error: 'invalid_grant' }, { status: 400 });
    };
    const auth = () => {
      const own = authOf(saved);
      return 'bearer' in own ? own : { tokenUrl: '/token', onRefreshToken: (it) => saved.push(it), ...own };
    };
    const workers = [scripted(respond, { auth }), scripted(respond, { auth })];
    const seen = [];
    for (const { api, clock } of turns.map((turn) => workers[turn])) {
      seen.push((await clock.run(api.get('/me', { scope: 'acme' }))).seen.replace('Bearer access-', ''));
      await clock.advance(120_000);
    }
    return seen.join();
  }

  test('is asked for before each refresh, so two workers spend none twice', async () => {
    expect(await play([0, 1, 0, 1, 1, 0])).toBe('1,2,3,4,5,6');
  });

  test.each([
    ['a constant', (saved) => saved[0]],
    ['a replica that lags', (saved) => saved.at(-3) ?? saved[0]],
  ])('is not taken from %s once it has been spent', async (_, tokenOf) => {
    const seen = await play(Array(20).fill(0), (saved) => ({ refreshToken: tokenOf(saved) }));
    expect(seen).toBe(`${range(21).slice(1)}`);
  });

  test('is left alone if the function now has an access token', async () => {
    const authOf = (saved) => (saved[1] ? { bearer: 'access-stored' } : { refreshToken: saved[0] });
    expect(await play([0, 0], authOf)).toBe('1,stored');
  });
});
