import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { type AddressInfo, connect } from 'node:net';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { HttpsProxyAgent } from 'https-proxy-agent';
import * as undici6 from 'undici';
import * as undici7 from 'undici7';
import { Limit, ThrottledHttpHandler } from '../../src';
import { throttledAgent, throttledInterceptor } from '../../src/node';
import { failure } from '../http/scripted';
import { closeServers, serve } from '../support/server';

const servers: http.Server[] = [];
afterEach(async () => {
  await closeServers();
  for (const server of servers.splice(0)) server.close().closeAllConnections();
});

async function listen(server: http.Server, protocol = 'http') {
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `${protocol}://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

async function until(isSo: () => unknown) {
  while (!isSo()) await sleep(5);
}

interface Init {
  method?: string;
  body?: string | Readable;
  signal?: AbortSignal;
}
type Send = (url: string, init?: Init) => Promise<{ status: number; headers: object; body: Readable }>;

const byAgent =
  (agent: http.Agent): Send =>
  (url, { body, ...init } = {}) =>
    new Promise((resolve, reject) => {
      const request = (url.startsWith('https') ? https : http).request(url, { ...init, agent });
      request
        .on('response', (body) => resolve({ status: body.statusCode, headers: body.headers, body }))
        .on('error', reject);
      if (body instanceof Readable) body.pipe(request);
      else request.end(body);
    });

const composed = (undici, api) => new undici.Agent().compose(throttledInterceptor(api));
const byRequest =
  (undici) =>
  (api): Send => {
    const dispatcher = composed(undici, api);
    return (url, init) => undici.request(url, { ...init, dispatcher }).then((it) => ({ ...it, status: it.statusCode }));
  };
const byFetch =
  (undici) =>
  (api): Send => {
    const dispatcher = composed(undici, api);
    return async (url, init) => {
      const { status, headers, body } = await fetch(url, { ...init, dispatcher, duplex: 'half' } as never);
      return { status, headers: Object.fromEntries(headers), body: Readable.fromWeb(body as never) };
    };
  };

const INTERCEPTORS = {
  'undici 6': byRequest(undici6),
  'undici 7': byRequest(undici7),
  'fetch over undici 6': byFetch(undici6),
  'fetch over undici 7': byFetch(undici7),
};
const ADAPTERS = { ...INTERCEPTORS, 'node:http': (api) => byAgent(throttledAgent(api)) };

describe.each(Object.entries(ADAPTERS))('%s', (_, adapt) => {
  test('a request is one call, with nothing added, and another origin passes untouched', async () => {
    const [own, other] = [await serve(() => 'own'), await serve(() => 'other')];
    const options = {
      baseUrl: `${own.url}/v1`,
      auth: { bearer: 'a-token' },
      headers: { 'x-own': '1' },
      idempotencyKey: true,
    };
    using api = new ThrottledHttpHandler(options);
    const send = adapt(api);
    const bodies = [own, other].map(async ({ url }) =>
      text((await send(`${url}/a?b=1`, { method: 'POST', body: 'hi' })).body),
    );
    expect(await Promise.all(bodies)).toEqual(['"own"', '"other"']);
    await api.drain();
    expect([api.stats().totals.done, own.received[0].url, own.received[0].body]).toEqual([1, '/a?b=1', 'hi']);
    expect(Object.keys(own.received[0].headers).join()).not.toMatch(/authorization|x-own|idempotency/);
  });

  test('a request that is aborted while it waits leaves the queue, and spends nothing', async () => {
    const { url, received } = await serve(() => 'ok');
    using api = new ThrottledHttpHandler({ baseUrl: url });
    api.pause();
    const controller = new AbortController();
    const error = failure(adapt(api)(url, { signal: controller.signal }));
    await until(() => api.stats().queued);
    controller.abort();
    expect((await error).name).toBe('AbortError');
    api.resume();
    expect([api.stats().queued, api.stats().totals.started, received]).toEqual([0, 0, []]);
  });

  test('one that is aborted on its way lets go of its connection and its place', async () => {
    let isClosed = false;
    const { url, received } = await serve((_, response) => void response.on('close', () => (isClosed = true)));
    using api = new ThrottledHttpHandler({ baseUrl: url }, Limit.concurrent(1));
    const controller = new AbortController();
    const error = failure(adapt(api)(url, { signal: controller.signal }));
    await until(() => received.length);
    controller.abort();
    expect((await error).name).toBe('AbortError');
    await until(() => isClosed);
    expect(api.stats().running).toBe(0);
  });

  test("a closed handler fails requests by the client's own way", async () => {
    const { url } = await serve(() => 'ok');
    const api = new ThrottledHttpHandler({ baseUrl: url });
    const send = adapt(api);
    api.pause();
    const waiting = failure(send(url));
    await until(() => api.stats().queued);
    api.close();
    const errors = [await waiting, await failure(send(url))];
    for (const error of errors) expect(String(error.cause ?? error)).toMatch(/ClosedError/);
  });

  test('a refusal in the body holds the next request, and the client gets all of that answer', async () => {
    const body = { message: 'Rate limit exceeded', retry_after: 60 };
    const { url } = await serve((_, response) => ((response.statusCode = 403), body));
    using api = new ThrottledHttpHandler({ baseUrl: url, retry: false });
    const response = await adapt(api)(url);
    expect([response.status, JSON.parse(await text(response.body))]).toEqual([403, body]);
    expect(api.availableIn()).toBeGreaterThan(50_000);
  });

  test('uploads and downloads stream, with backpressure', async () => {
    const [CHUNK, CHUNKS] = [Buffer.alloc(2 ** 16), 1000];
    const made = { up: 0, down: 0 };
    const source = (way: string) =>
      Readable.from(
        (function* () {
          for (; made[way] < CHUNKS; made[way]++) yield CHUNK;
        })(),
        { objectMode: false },
      );
    let uploaded = 0;
    const url = await listen(
      http.createServer(async (request, response) => {
        for await (const chunk of request) uploaded += chunk.length;
        source('down').pipe(response);
      }),
    );
    using api = new ThrottledHttpHandler({ baseUrl: url });
    api.pause();
    const sent = adapt(api)(url, { method: 'POST', body: source('up') });
    await sleep(100);
    expect(made.up).toBeLessThan(CHUNKS / 2);
    api.resume();
    const { body } = await sent;
    await sleep(100);
    expect(made.down).toBeLessThan(CHUNKS / 2);
    let downloaded = 0;
    for await (const chunk of body) downloaded += chunk.length;
    expect([uploaded, downloaded]).toEqual([CHUNKS * CHUNK.length, CHUNKS * CHUNK.length]);
  });

  test('a download keeps its place under Limit.concurrent while it is read, and not while nobody reads it', async () => {
    const responses: http.ServerResponse[] = [];
    const { url } = await serve((_, response) => {
      responses.push(response.writeHead(200));
      response.write('a');
    });
    using api = new ThrottledHttpHandler({ baseUrl: url }, Limit.concurrent(1));
    const send = adapt(api);
    const [first, second, third] = [1, 2, 3].map((id) => send(`${url}/${id}`));
    const read = text((await first).body);
    await sleep(100);
    expect(responses).toHaveLength(1);
    responses[0].end('b');
    expect(await read).toBe('ab');
    const unread = await second;
    responses[1].write(Buffer.alloc(2 ** 24));
    for (const { body } of [await third, unread]) body.on('error', () => {}).destroy();
  });

  test('a request of a task that the handler runs is not counted again', async () => {
    const { url } = await serve(() => 'ok');
    using api = new ThrottledHttpHandler({ baseUrl: url }, Limit.concurrent(1));
    const send = adapt(api);
    await api.submit(async () => text((await send(url)).body));
    expect(api.stats().totals.submitted).toBe(1);
    await text((await send(url)).body);
    expect(api.stats().totals.submitted).toBe(2);
  });
});

describe.each(Object.entries(INTERCEPTORS))('%s retries', (_, adapt) => {
  test.each([
    ['a refused POST', 429, () => ({ method: 'POST', body: 'hi' }), ['hi', 'hi'], 200],
    ['a GET that fails', 502, () => ({}), ['', ''], 200],
    ['a GET whose connection breaks', 0, () => ({}), ['', ''], 200],
    ['no POST that fails', 502, () => ({ method: 'POST', body: 'hi' }), ['hi'], 502],
    ['no stream', 429, () => ({ method: 'POST', body: Readable.from([Buffer.from('hi')]) }), ['hi'], 429],
  ])('%s', async (_, first, initOf, bodies, status) => {
    const { url, received } = await serve((_, response) => {
      if (received.length === 1 && !first) return void response.destroy();
      response.statusCode = received.length === 1 ? first : 200;
      return response.statusCode;
    });
    using api = new ThrottledHttpHandler({ baseUrl: url, retry: { baseDelay: 5 } });
    const response = await adapt(api)(url, initOf());
    expect([response.status, await text(response.body), received.map(({ body }) => body)]).toEqual([
      status,
      `${status}`,
      bodies,
    ]);
  });

  test('and gives the last failure whole, however long', async () => {
    for (const size of [10, 3_000_000]) {
      const { url } = await serve((_, response) => void response.writeHead(500).end('x'.repeat(size)));
      using api = new ThrottledHttpHandler({ baseUrl: url, retry: { baseDelay: 5 } });
      const { status, body } = await adapt(api)(url);
      expect([status, (await text(body)).length]).toEqual([500, size]);
    }
  });
});

describe("the user's own agent", () => {
  test('keeps its connections alive', async () => {
    const { url, server } = await serve(() => 'ok');
    const connected = jest.fn();
    server.on('connection', connected);
    using api = new ThrottledHttpHandler({ baseUrl: url });
    const agent = throttledAgent(api, new http.Agent({ keepAlive: true }));
    for (let count = 0; count < 3; count++) await text((await byAgent(agent)(url)).body).then(() => sleep(5));
    agent.destroy();
    expect([connected.mock.calls.length, agent instanceof http.Agent]).toEqual([1, true]);
  });

  test('trusts a private authority, and goes through a proxy', async () => {
    const args =
      'req -x509 -newkey rsa:2048 -nodes -keyout - -subj /CN=test -addext subjectAltName=IP:127.0.0.1,DNS:localhost';
    const pem = execFileSync('openssl', args.split(' '), { stdio: 'pipe' });
    const url = await listen(
      https.createServer({ key: pem, cert: pem }, (_, response) => response.end('ok')),
      'https',
    );
    const tunnels = [];
    const proxy = http.createServer().on('connect', (request, socket) => {
      const upstream = connect(Number(new URL(url).port), '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
      tunnels.push(request.url);
      socket
        .on('error', () => {})
        .pipe(upstream.on('error', () => {}))
        .pipe(socket);
    });
    using api = new ThrottledHttpHandler({ baseUrl: url });
    expect(await text((await byAgent(throttledAgent(api, new https.Agent({ ca: pem })))(url)).body)).toBe('ok');
    const viaProxy = throttledAgent(api, new HttpsProxyAgent(await listen(proxy)));
    expect(await text((await byAgent(viaProxy)(url, { ca: pem } as never)).body)).toBe('ok');
    expect([tunnels.length, api.stats().totals.done]).toEqual([1, 2]);
    expect((await failure(byAgent(throttledAgent(api))(url))).code).toBe('DEPTH_ZERO_SELF_SIGNED_CERT');
  });
});

test('bad arguments throw', () => {
  expect(() => throttledInterceptor({} as never)).toThrow(/must be a ThrottledHttpHandler/);
  expect(() => throttledAgent(new ThrottledHttpHandler(), {} as never)).toThrow(/must be an http.Agent/);
});
