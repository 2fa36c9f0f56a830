import { PACKING_MS, node, packedProject } from '../support/packed';
import { closeServers, serve } from '../support/server';

afterEach(closeServers);

test(
  "works under Jest's jsdom, which has no fetch, once it is given TextEncoder and TextDecoder",
  async () => {
    const { url, received } = await serve(({ body }) => ({ name: 'Zoë', body }));
    const source = `
      const { TextDecoder, TextEncoder } = require('node:util');
      Object.assign(globalThis, { TextDecoder, TextEncoder });
      const { ThrottledHttpHandler } = require('throttled-api-handler');
      test('requests', async () => {
        expect([typeof fetch, typeof document]).toEqual(['undefined', 'object']);
        const api = new ThrottledHttpHandler({ baseUrl: '${url}', cache: true });
        for (const _ of [1, 2]) expect(await api.get('/a')).toEqual({ name: 'Zoë', body: '' });
        expect((await api.post('/b', { json: ['é'] })).body).toBe('["é"]');
        expect((await (await api.fetch('/c')).json()).name).toBe('Zoë');
      });`;
    const files = {
      'package.json': '{ "jest": { "testEnvironment": "jsdom", "transform": {} } }',
      'use.test.js': source,
    };
    await node(await packedProject(files, ['jest-environment-jsdom']), require.resolve('jest/bin/jest'));
    expect(received.map(({ url }) => url)).toEqual(['/a', '/b', '/c']);
  },
  PACKING_MS,
);
