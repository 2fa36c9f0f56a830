import { inspect } from 'node:util';
import { Limit, ThrottledHttpHandler } from '../../../src';
import { throttledFetch } from '../../../src/light';
import { discord, openai, slack } from '../../../src/providers';
import { BASE, failure, scripted } from '../scripted';

describe('a path', () => {
  const setUp = () => scripted(() => 200, { baseUrl: `${BASE}/v1` });

  test.each([
    '/files/a#b',
    '/files?name=a#b',
    '../admin',
    '/files/%2E%2e/x',
    '/files/..\\x',
    '/files/.',
    '/a/.. ',
    '/a\nb',
    `${BASE}/v1/a#b`,
  ])('%j rejects unsent', async (path) => {
    const { api, sent } = setUp();
    expect((await failure(api.delete(path))).message).toMatch(/would name another resource/);
    expect(sent).toEqual([]);
  });

  test('keeps dots within a segment, and goes below the base URL with a colon', async () => {
    const { api, clock, sent } = setUp();
    for (const path of ['/main...next/.gitignore?from=../a', 'data:batchGet', 'blob:list', `${BASE}/page#top`])
      await clock.run(api.get(path));
    expect(sent.map(({ path }) => path)).toEqual([
      '/v1/main...next/.gitignore',
      '/v1/data:batchGet',
      '/v1/blob:list',
      '/page',
    ]);
  });

  test('of paginate is checked too, and one of api.fetch stays below the base URL', async () => {
    const { api, clock, sent } = setUp();
    await failure(api.paginate('/a/../b').forEach(() => {}));
    expect((await failure(api.fetch('../admin'))).message).toMatch(/leaves baseUrl/);
    await clock.run(api.fetch('./a/../b#top'));
    expect(sent.map(({ path }) => path)).toEqual(['/v1/b']);
  });
});

describe('JSON', () => {
  const serving = (text, status = 200) =>
    scripted(() => new Response(text, { status, headers: { 'content-type': 'application/json' } }));

  test.each([
    ['{"id":9007199254740993}', { id: 9007199254740993n }],
    ['[\n  -12345678901234567890 ,1]', [-12345678901234567890n, 1]],
    ['9007199254740993', 9007199254740993n],
    [
      '[9007199254740991,1e30,0.12345678901234567,"12345678901234567890","5n",12345678901234567890]',
      [2 ** 53 - 1, 1e30, Number('0.12345678901234567'), '12345678901234567890', '5n', 12345678901234567890n],
    ],
  ])('%j keeps its integers', async (text, value) => {
    const { api, clock } = serving(text);
    expect(await clock.run(api.get('/a'))).toEqual(value);
  });

  test('so does the body of a failure, and a bigint goes back beside any text', async () => {
    const { api, clock, sent } = serving('{"id":9007199254740993}', 409);
    const error = await clock.run(failure(api.post('/a', { json: [9007199254740993n, 'x"5n'] })));
    expect([error.body.id, sent[0].body]).toEqual([9007199254740993n, '[9007199254740993,"x\\"5n"]']);
  });
});

describe('the values of a batch', () => {
  const valuesFor = async (keys, body) => {
    const { api, clock } = scripted(() => body);
    return clock.run(Promise.all(keys.map(api.batch('/lookup', { request: (json) => ({ json }) }))));
  };

  test('go to the keys that are their ids', async () => {
    expect(await valuesFor(['2', '1', '2'], [{ id: 1 }, { id: 2 }, { id: 2 }])).toEqual([
      { id: 2 },
      { id: 1 },
      { id: 2 },
    ]);
    expect(await valuesFor([3, 2, 1], [{ id: 1 }, null, { id: 3 }])).toEqual([{ id: 3 }, null, { id: 1 }]);
  });

  test('keep their places if their ids are other keys', async () => {
    const parents = [null, { id: 1 }, { id: 2 }];
    expect(await valuesFor([1, 2, 3], parents)).toEqual(parents);
  });
});

test("a provider's estimate never rejects for a limit that it does not name, and a batch's costOf does", async () => {
  const { api, clock } = scripted(() => [0], { provider: openai }, new Limit(100, 60_000).of('cents'));
  await clock.run(api.post('/chat', { json: { model: 'm', input: 'Hello' } }));
  const load = (costOf) => api.batch('/bulk', { request: (json) => ({ json }), cost: 5, costOf })(1);
  await clock.run(load(() => ({ cents: 1 })));
  expect((await clock.run(failure(load(() => ({ cent: 1 }))))).message).toMatch(/would not apply/);
});

test.each([
  [{ baseUrl: `${BASE}/bot123456:MadeUpSecret0a1B2c3D` }, '/sendMessage'],
  [{ provider: discord }, '/api/v10/webhooks/123456/MadeUpSecret/messages/7'],
  [{ provider: discord }, '/api/interactions/123456/MadeUpSecret/callback'],
  [{ provider: slack }, '/services/T000/B000/MadeUpSecret'],
  [{ provider: slack }, '/triggers/T000/123/MadeUpSecret'],
  [{ callOptions: () => ({ secrets: ['MadeUpSecret'] }) }, '/hooks/MadeUpSecret'],
])('the secret in a path is not shown (%#)', async (options, path) => {
  const { api, clock, sent } = scripted(
    (request) => new Response(`Cannot POST ${request.path}`, { status: 429 }),
    options,
  );
  const shown = [];
  api.events$.subscribe((event) => shown.push(event, api.stats()));
  shown.push(await clock.run(failure(api.post(path))));
  expect(sent[0].url).toContain('MadeUpSecret');
  expect(inspect(shown, { depth: 8, maxArrayLength: null })).not.toContain('MadeUpSecret');
  expect(shown.at(-1).message).toContain('[redacted]');
});

test.each([
  { json: { key: 'PROJ-123', password: 'MadeUpSecret' } },
  { body: new URLSearchParams('key=PROJ-123&client_secret=MadeUpSecret') },
])("a body's password that the server repeats is not shown, and its other fields are (%#)", async (options) => {
  const { api, clock } = scripted(({ body }) => new Response(`${body}`, { status: 400 }));
  expect((await clock.run(failure(api.post('/login', options)))).message).toMatch(/PROJ-123.*\[redacted]/);
});

describe.each([
  ['api.fetch', (options) => new ThrottledHttpHandler(options, Limit.concurrent(1)).fetch],
  ['throttledFetch', (options) => throttledFetch(options, Limit.concurrent(1))],
])('%s as the global fetch', (_, make) => {
  const original = globalThis.fetch;
  afterEach(() => void (globalThis.fetch = original));

  test.each([
    ['itself', (send) => send, {}],
    ['behind a wrapper that waits', (send) => async (url, init) => (await null, send(url, init)), {}],
    ['behind a wrapper that makes a Request', (send) => (url, init) => send(new Request(url, init)), {}],
    ['with a transport that calls the global', (send) => send, { fetch: (url, init) => fetch(url, init) }],
  ])('sends through the one before: %s', async (_, wrap, options) => {
    const before = (globalThis.fetch = jest.fn(async () => new Response('served')));
    globalThis.fetch = wrap(make(options));
    const texts = await Promise.all([1, 2].map(async () => (await fetch(`${BASE}/`)).text()));
    expect([texts, before.mock.calls.length]).toEqual([['served', 'served'], 2]);
  });
});

describe("the cache, behind a transport that may add a user's cookie,", () => {
  async function sendsFor(headers, options = {}) {
    const { api, clock, sent } = scripted(() => Response.json({}, { headers }), { cache: true, ...options });
    await clock.run(Promise.all([api.get('/me'), api.get('/me')]));
    await clock.run(api.get('/me'));
    return sent.length;
  }
  const auth = { bearer: 'made-up-token' };

  test('neither keeps nor shares what may depend on it', async () => {
    expect(await sendsFor({ 'cache-control': 'private, max-age=60' })).toBe(3);
    expect(await sendsFor({ vary: 'Authorization, Cookie' }, { auth })).toBe(3);
  });

  test('keeps what depends on a credential that it has seen, or on none', async () => {
    expect(await sendsFor({ 'cache-control': 'private', vary: 'Accept, Authorization' }, { auth })).toBe(1);
    expect(await sendsFor({})).toBe(1);
  });

  test("keeps both with the platform's fetch, which adds nothing", async () => {
    const spy = jest.spyOn(globalThis, 'fetch');
    spy.mockImplementation(async () =>
      Response.json({}, { headers: { 'cache-control': 'private', vary: 'Authorization, Cookie' } }),
    );
    await sendsFor({}, { auth, fetch: undefined });
    expect(spy).toHaveBeenCalledTimes(1);
    spy.mockRestore();
  });
});
