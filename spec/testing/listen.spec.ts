import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { simulateApi } from '../../src/testing';

const limits = [{ count: 1, windowMs: 3_600_000 }];
const servers = [];
const serve = async (api, options?) => servers[servers.push(await api.listen(0, options)) - 1];

afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

describe('listen', () => {
  it('serves on loopback with the same counts', async () => {
    const respond = ({ method, url, headers }, body) => [method, url, headers.get('x-key'), body];
    const api = simulateApi({ limits, respond });
    const { url } = await serve(api);
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    const response = await fetch(`${url}//a?b=1`, { method: 'PUT', headers: { 'x-key': 'k' }, body: 'é' });
    expect(await response.json()).toEqual(['PUT', `${url}//a?b=1`, 'k', 'é']);
    expect(response.headers.has('ratelimit')).toBe(true);
    expect(response.headers.has('access-control-allow-origin')).toBe(false);
    expect([(await fetch(url)).status, api.served, api.refused]).toEqual([429, 1, 1]);
  });

  it.each([
    [true, '*'],
    ['hide-headers', null],
  ])('with cors %s, answers preflights without counting them', async (cors, exposed) => {
    const { url } = await serve(simulateApi({ limits }), { cors });
    const headers = { 'access-control-request-method': 'GET', 'access-control-request-headers': 'authorization' };
    const preflight = await fetch(url, { method: 'OPTIONS', headers });
    expect(preflight.headers.get('access-control-allow-headers')).toBe('authorization');
    const response = await fetch(url);
    expect([response.status, response.headers.get('access-control-allow-origin')]).toEqual([200, '*']);
    expect(response.headers.get('access-control-expose-headers')).toBe(exposed);
  });

  it('drops the connection when respond throws, and refuses a huge body', async () => {
    const { url } = await serve(simulateApi({ respond: () => Promise.reject(new Error('down')) }));
    await expect(fetch(url)).rejects.toThrow('fetch failed');
    expect((await fetch(url, { method: 'POST', body: new Uint8Array(16 * 2 ** 20 + 1) })).status).toBe(413);
  });

  it('closes with a request in flight', async () => {
    const server = await serve(simulateApi({ respond: () => new Promise(() => void server.close()) }));
    await expect(fetch(server.url)).rejects.toThrow('fetch failed');
  });

  it('rejects a bad or taken port', async () => {
    const api = simulateApi();
    await expect(api.listen(70_000)).rejects.toThrow('70000');
    await expect(api.listen(Number(new URL((await serve(api)).url).port))).rejects.toThrow('EADDRINUSE');
  });
});

describe('bundled', () => {
  const bundle = (contents, options) =>
    buildSync({ stdin: { contents, resolveDir: join(__dirname, '../../src') }, bundle: true, ...options });

  it('needs nothing of Node for a browser', () => {
    const { warnings, metafile } = bundle("export * from './testing'", { format: 'esm', write: false, metafile: true });
    expect(warnings).toEqual([]);
    expect(Object.values(metafile.outputs).flatMap(({ imports }) => imports)).toEqual([]);
  });
});
