import { gzipSync } from 'node:zlib';
import { HttpError, Limit, ThrottledHttpHandler } from '../../../src';
import { closeServers, serve } from '../../support/server';
import { BASE, answer, failure, scripted } from '../scripted';

afterEach(closeServers);

describe('what is sent', () => {
  test('each verb, with its query, headers and JSON', async () => {
    const { url, received } = await serve(({ method }) => ({ method }));
    const api = new ThrottledHttpHandler({ baseUrl: url, headers: { 'X-App': 'a', 'X-Both': 'handler' } });
    expect(await api.get('/x', { query: { q: 'a&b c' }, headers: { 'x-both': 'call' } })).toEqual({ method: 'GET' });
    for (const verb of ['post', 'put', 'patch', 'delete'])
      expect(await api[verb]('/x', { json: { n: 1 } })).toEqual({ method: verb.toUpperCase() });
    expect(received[0]).toMatchObject({ url: '/x?q=a%26b%20c', headers: { 'x-app': 'a', 'x-both': 'call' } });
    expect(received[4]).toMatchObject({ body: '{"n":1}', headers: { 'content-type': 'application/json' } });
  });

  test.each([
    ['/v1', '/a', '/v1/a'],
    ['/v1/', 'a/', '/v1/a/'],
    ['/v1', '', '/v1'],
    ['/v1', '?a=1', '/v1?a=1'],
    ['/v1', '//other.example/a', '/v1/other.example/a'],
    ['/v1', 'jobs:run', '/v1/jobs:run'],
    ['/v1?version=2&b=1', '/a?b=3', '/v1/a?b=3&version=2'],
    ['/v1', `${BASE}/v2/a`, '/v2/a'],
  ])('the base %s and the path %j give %s', async (base, path, expected) => {
    const { api, sent } = scripted(() => 204, { baseUrl: BASE + base });
    await api.get(path);
    expect(sent[0].url).toBe(BASE + expected);
  });

  test('lists, dates and gaps in a query', async () => {
    const { api, sent } = scripted(() => 204);
    await api.get('/a', { query: { id: [1, 2n], at: new Date(0), no: false, gap: undefined, none: null } });
    expect(sent[0].url).toBe(`${BASE}/a?id=1&id=2&at=1970-01-01T00%3A00%3A00.000Z&no=false`);
  });

  test('a body is taken as it is when the call is made', async () => {
    const { api, sent, clock } = scripted(() => 204);
    const [json, bytes] = [{ n: 1 }, Uint8Array.of(1)];
    api.pause(10);
    api.post('/a', { json });
    api.post('/a', { body: bytes });
    json.n = bytes[0] = 2;
    await clock.run(api.drain());
    expect([sent[0].body, [...sent[1].body]]).toEqual(['{"n":1}', [1]]);
  });

  test("a form keeps its own type, whatever the handler's is", async () => {
    const { url } = await serve(({ headers }) => [headers['content-type']]);
    const api = new ThrottledHttpHandler({ baseUrl: url, headers: { 'Content-Type': 'application/vnd.api+json' } });
    const form = new FormData();
    form.set('a', 'b');
    expect(await api.post('/', { body: form })).toEqual([expect.stringMatching(/^multipart.form-data; ?boundary=/)]);
    expect(await api.post('/', { body: new URLSearchParams('a=b') })).toEqual([expect.stringMatching(/urlencoded/)]);
    expect(await api.post('/', { json: 1 })).toEqual(['application/vnd.api+json']);
  });

  test.each([
    [(api) => api.get(undefined), /The path must be/],
    [(api) => api.get('/a', { params: {} }), /"params"/],
    [(api) => api.get('/a', { json: {} }), /GET request cannot have a body/],
    [(api) => api.get('/a', { query: { a: {} } }), /query\.a/],
    [(api) => api.get('/a', { parse: 'xml' }), /parse must be/],
    [(api) => api.get('/a', { headers: { a: 'x\r\ny: z' } }), /line break/],
    [(api) => api.post('/a', { body: { a: 1 } }), /give it as json/],
    [(api) => api.post('/a', { json: 1, body: '1' }), /not both/],
  ])('a bad call rejects and spends nothing: %s', async (call, message) => {
    const { api, sent } = scripted(() => 204, {}, new Limit(1, 1000));
    await expect(call(api)).rejects.toThrow(message);
    expect([sent.length, api.stats().limits[0].used]).toEqual([0, 0]);
  });

  test.each(['/a', 'localhost:3000/a'])('without a base URL, %s is refused at once', async (path) => {
    const { api, sent } = scripted(() => 204, { baseUrl: undefined });
    await expect(api.get(path)).rejects.toThrow(/a whole URL/);
    expect(sent).toEqual([]);
  });

  test.each([
    [{ baseUrl: 'api.example.com' }, /baseUrl must be an http/],
    [{ baseUrl: undefined, auth: { bearer: 'abc' } }, /baseUrl must be given/],
    [{ retry: 3 }, /retry must be/],
    [{ retry: { attempts: 0 } }, /retry.attempts/],
    [{ idempotencyKey: 'one for all' }, /idempotencyKey must be true or false/],
    [{ adaptive: 'yes' }, /adaptive must be true or false/],
    [{ routes: { '/a': { exempt: 'no' } } }, /exempt of route/],
    [{ routes: { 'GET /a?b=1': [] } }, /A route must be/],
    [{ circuitBreaker: { failures: 0 } }, /circuitBreaker.failures/],
    [{ maxBodyBytes: -1 }, /maxBodyBytes/],
  ])('%j throws at construction', (options, message) => {
    expect(() => scripted(() => 204, options)).toThrow(message);
  });
});

describe('what comes back', () => {
  const get = (body, type, options = {}) => {
    const bytes = typeof body === 'string' ? new TextEncoder().encode(body) : body;
    return scripted(() => answer(200, type ? { 'content-type': type } : {}, bytes)).api.get('/a', options);
  };

  test.each([
    ['', 'application/json', undefined],
    [' \n', 'application/json', undefined],
    ['\ufeff{"a":1}', 'application/problem+json; charset=utf-8', { a: 1 }],
    ['{"a":1}', 'application/x-amz-json-1.1', { a: 1 }],
    ['7', 'application/x-json', 7],
    ['{"a":1}', 'text/html', { a: 1 }],
    ['[1]', 'application/octet-stream', [1]],
    ['[1]', undefined, [1]],
    ['007', 'text/plain', '007'],
    ['[INFO] up', undefined, '[INFO] up'],
    [Uint8Array.of(0xe9), 'text/plain; charset=iso-8859-1', 'é'],
    [Uint8Array.of(0x89, 0x50), 'image/png', Uint8Array.of(0x89, 0x50)],
  ])('%j labelled %s', async (body, type, expected) => {
    expect(await get(body, type)).toEqual(expected);
  });

  test('204 gives undefined', async () => {
    expect(await scripted(() => 204).api.delete('/a')).toBeUndefined();
  });

  test('parse overrules the label', async () => {
    expect(await get('[1]', 'application/json', { parse: 'text' })).toBe('[1]');
    expect(await get('7', 'text/plain', { parse: 'json' })).toBe(7);
    expect(await get('7', 'text/plain', { parse: 'bytes' })).toEqual(Uint8Array.of(55));
  });

  test('a page labelled JSON gives an error that shows it', async () => {
    expect(await failure(get('<h1>Sign in</h1>', 'application/json'))).toMatchObject({
      name: 'HttpError',
      status: 200,
      body: '<h1>Sign in</h1>',
      message: 'GET /a answered 200 with a body (application/json) that is not JSON: <h1>Sign in</h1>',
    });
  });

  test('a failure has its status, headers and body', async () => {
    const error = await failure(scripted(() => answer(404, { 'x-id': '7' }, '{"why":"gone"}')).api.get('/a?b=1'));
    expect(error).toBeInstanceOf(HttpError);
    expect(error).toMatchObject({ status: 404, body: { why: 'gone' }, message: 'GET /a answered 404: {"why":"gone"}' });
    expect(error.headers.get('x-id')).toBe('7');
  });

  test('maxBodyBytes counts declared, endless and inflated bodies, and is not retried', async () => {
    const { url, received } = await serve(({ url }, response) => {
      if (url === '/fits') response.end('x'.repeat(1000));
      if (url === '/declared') response.writeHead(200, { 'content-length': 1001 }).write('x');
      if (url === '/endless') response.write('x'.repeat(1001));
      if (url === '/inflated') response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('x'.repeat(1e5)));
    });
    const api = new ThrottledHttpHandler({ baseUrl: url, maxBodyBytes: 1000 });
    expect(await api.get('/fits')).toHaveLength(1000);
    for (const path of ['/declared', '/endless', '/inflated'])
      await expect(api.get(path)).rejects.toThrow('above maxBodyBytes (1000)');
    expect(received).toHaveLength(4);
  });
});
