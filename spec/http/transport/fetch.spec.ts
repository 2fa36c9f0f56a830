import { once } from 'node:events';
import crossFetch from 'cross-fetch';
import { Future, Limit, ThrottledHttpHandler } from '../../../src';
import { runProgram } from '../../support/child';
import { closeServers, serve } from '../../support/server';
import { BASE, answer, failure, scripted } from '../scripted';

const QUICK = { retry: { baseDelay: 1 } };

afterEach(closeServers);
afterEach(() => jest.restoreAllMocks());

describe('api.fetch', () => {
  test('takes a string, a URL or a Request, unbound', async () => {
    const { url, received } = await serve(() => ({}));
    const { fetch } = new ThrottledHttpHandler();
    const request = () => new Request(`${url}/c`, { method: 'POST', body: 'x', headers: { a: '1' } });
    const call = fetch(`${url}/a`);
    expect(call).toBeInstanceOf(Future);
    expect((await call).url).toBe(`${url}/a`);
    await fetch(new URL(`${url}/b`), { method: 'patch', headers: [['a', '2']] });
    await fetch(request());
    await fetch(request(), { method: 'PUT', body: 'y', headers: new Headers({ a: '3' }) });
    await fetch(`${url}/d`, request());
    expect(received.map(({ method, url, headers, body }) => [method, url, headers.a, body])).toEqual([
      ['GET', '/a', undefined, ''],
      ['PATCH', '/b', '2', ''],
      ['POST', '/c', '1', 'x'],
      ['PUT', '/c', '3', 'y'],
      ['POST', '/d', '1', 'x'],
    ]);
  });

  test.each([
    [404, 1],
    [500, 4],
    [429, 4],
  ])('gives a %i with its whole body, after %i attempts', async (status, attempts) => {
    const { url, received } = await serve((_, response) => void response.writeHead(status).end('x'.repeat(2e6)));
    const response = await new ThrottledHttpHandler({ ...QUICK, maxBodyBytes: 10 }).fetch(url);
    expect([response.status, (await response.text()).length, received.length]).toEqual([status, 2e6, attempts]);
  });

  test("sends a Request's body again after a refusal", async () => {
    const { url, received } = await serve((_, response) => void response.writeHead(received[1] ? 201 : 429).end());
    const response = await new ThrottledHttpHandler(QUICK).fetch(new Request(url, { method: 'POST', body: 'abc' }));
    expect([response.status, ...received.map(({ body }) => body)]).toEqual([201, 'abc', 'abc']);
  });

  test('does not retry, or blame the server for, a Request whose body cannot be read', async () => {
    const { api, clock, sent } = scripted(() => 204, { circuitBreaker: { failures: 1 } });
    const body = new ReadableStream({ pull: (controller) => controller.error(new Error('disk')) });
    const request = new Request(BASE, { method: 'PUT', body, duplex: 'half' } as RequestInit);
    await expect(clock.run(api.fetch(request))).rejects.toThrow('disk');
    expect([sent.length, api.stats().totals.retried]).toEqual([0, 0]);
    expect((await clock.run(api.fetch(BASE))).status).toBe(204);
  });

  test.each([200, 400])('streams the body of a %i, which the signal still aborts', async (status) => {
    const { url } = await serve((_, response) => void response.writeHead(status).write('first'));
    const controller = new AbortController();
    const reader = (await new ThrottledHttpHandler().fetch(url, { signal: controller.signal })).body.getReader();
    expect(Buffer.from((await reader.read()).value).toString()).toBe('first');
    controller.abort();
    await expect(reader.read()).rejects.toMatchObject({ name: 'AbortError' });
  });

  test("takes a call's options, and passes the rest on", async () => {
    const { api, clock, sent } = scripted(() => 204, {}, new Limit(1, 1000));
    const dispatcher = {};
    api.fetch('/a');
    api.fetch('/b', { priority: 'low', cache: 'no-store', dispatcher } as never);
    api.fetch('/c', { priority: 1 });
    await clock.run(api.drain());
    expect(sent).toMatchObject([{}, { path: '/c' }, { path: '/b', priority: 'low', cache: 'no-store', dispatcher }]);
    expect(sent[1]).not.toHaveProperty('priority');
  });

  test('works inside @octokit/core', async () => {
    const { url, received } = await serve(({ url, body }, response) => {
      if (received.length === 1) response.writeHead(429, { 'retry-after': 0 }).end();
      else if (url.endsWith('/missing')) response.statusCode = 404;
      return response.headersSent ? undefined : { message: 'Echo', ...JSON.parse(body || '{}') };
    });
    expect(await runProgram('spec/http/programs/octokit.mts', [url])).toEqual({
      created: { message: 'Echo', title: 'Hello' },
      missing: { name: 'HttpError', status: 404, message: 'Echo' },
      aborted: 'AbortError',
      retried: 1,
    });
    expect(received.map(({ url }) => url)).toEqual(['/repos/a/b/issues', '/repos/a/b/issues', '/repos/a/missing']);
    expect(received[1].headers.authorization).toBe('token sdk-token');
  }, 60_000);

  test('can be aborted or cancelled at any moment, and then neither crashes, hangs nor keeps a connection', async () => {
    expect(await runProgram('spec/http/programs/aborts.mts')).toEqual({ plays: 408, faults: [], open: [] });
  }, 60_000);

  test('keeps the fields that a transport has added, and its headers stay immutable', async () => {
    const { url } = await serve(() => ({ id: 1 }));
    const transport = async (...args: Parameters<typeof fetch>) => Object.assign(await fetch(...args), { isHit: true });
    const response = await new ThrottledHttpHandler({ fetch: transport }).fetch(url);
    expect(response).toMatchObject({ isHit: true, ok: true, statusText: 'OK', bodyUsed: false });
    expect(() => response.headers.set('a', 'b')).toThrow('immutable');
    expect(await response.clone().json()).toEqual(await response.json());
  });

  test("outlasts the garbage collector's visits", async () => {
    const { url } = await serve((_, response) => void response.writeHead(404).end('body'));
    const result = await runProgram('spec/http/programs/collected.mts', [url], ['--expose-gc']);
    expect(result).toEqual({ isCancelled: true, text: 'body' });
  }, 60_000);
});

describe('the transport', () => {
  test("is the platform's fetch as it is at the time of the call", async () => {
    const api = new ThrottledHttpHandler();
    jest.spyOn(globalThis, 'fetch').mockResolvedValue(answer(200, {}, 'mocked'));
    expect(await api.get('http://127.0.0.1/')).toBe('mocked');
  });

  test('must give a Response', async () => {
    const { api } = scripted(() => 204, { fetch: async () => undefined });
    await expect(api.get('/')).rejects.toThrow('must give a Response');
  });
});

describe.each([
  ["the platform's fetch", globalThis.fetch],
  ['cross-fetch', crossFetch],
])('with %s, the connection is released', (_, fetch) => {
  const handler = (baseUrl) =>
    new ThrottledHttpHandler({
      ...QUICK,
      baseUrl,
      auth: { bearer: 'token' },
      maxBodyBytes: 1000,
      fetch,
    });

  test.each([
    ['from a failure that is retried', 500, 2e6, (api) => api.get('/')],
    ['from a failure that api.fetch retries', 500, 2e6, (api) => api.fetch('/')],
    ['from a failure that stalls', 500, 1, (api) => api.fetch('/')],
    ['from a redirect', 302, 1, (api) => api.get('/')],
    ['from a body that is too large', 200, 2000, (api) => failure(api.get('/'))],
    ['on a timeout', 200, 1, (api) => api.get('/', { timeout: 1000 })],
    ['from a response that nobody wants', 200, 1, (api) => api.fetch('/').cancel(false) && api.drain()],
  ])(
    '%s',
    async (_, status, bytes, call) => {
      let closed;
      const { url } = await serve((_, response) => {
        if (closed) return {};
        closed = once(response, 'close');
        response.writeHead(status, { location: '/next' }).write('x'.repeat(bytes));
      });
      await call(handler(url));
      await expect(closed).resolves.toEqual([]);
    },
    10_000,
  );
});

describe('without a fetch on the platform', () => {
  test.each([
    ['never there', ['--no-experimental-fetch']],
    ['deleted', []],
  ])(
    'cross-fetch is loaded and does the work: %s',
    async (how, flags) => {
      let flaky = 0;
      const { url } = await serve(({ url, body, headers }, response) => {
        const path = url.split('?')[0];
        if (path === '/echo') return { body, type: headers['content-type'] };
        if (path === '/flaky') return flaky++ ? ['second'] : void response.writeHead(503).end();
        if (path === '/moved') response.writeHead(307, { location: '/echo' }).end();
        if (path === '/missing') response.writeHead(404, { 'x-id': '7' }).end('{"why":"gone"}');
        if (path === '/endless') response.writeHead(400).write('first');
        if (path === '/cut') response.writeHead(400, { 'content-length': 99 }).write('a', () => response.destroy());
        if (path === '/reset') response.destroy();
      });
      expect(await runProgram('spec/http/programs/no-fetch.mts', [url], flags)).toEqual({
        loadedEarly: false,
        json: { body: '{"a":"é"}', type: 'application/json' },
        stream: { body: 'ab' },
        blob: { body: 'ab', type: 'text/x-b' },
        webStream: how === 'deleted' ? { body: 'ab' } : expect.stringContaining('body must be text'),
        flaky: ['second'],
        moved: { body: 'a', type: expect.stringContaining('text/plain') },
        missing: ['HttpError', 404, '7', { why: 'gone' }],
        raw: [404, { why: 'gone' }, `${url}/missing`],
        endless: 'first',
        cut: 400,
        reset: expect.stringContaining('key=[redacted]'),
        showsKey: false,
      });
    },
    60_000,
  );
});

test.each([
  [() => ({ ok: true, status: 200, json: async () => ({}) }), /a part of one: use new Response/],
  [() => ({ status: 200, headers: new Headers(), text: async () => '' }), /a part of one/],
  [async (used = new Response('{}')) => (await used.text(), used), /read already/],
])('a mock that gives no usable Response is named, and not retried (%#)', async (respond, message) => {
  const fetch = jest.fn(async () => respond());
  await expect(new ThrottledHttpHandler({ fetch } as never).get('http://api.test/')).rejects.toThrow(message);
  expect(fetch).toHaveBeenCalledTimes(1);
});
