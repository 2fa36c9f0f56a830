import type { Browser } from 'playwright-core';
import { bundle, launchChromium } from '../support/chromium';
import { describeWith } from '../support/programs';
import { closeServers, serve } from '../support/server';

declare const lib;

describeWith('chromium', 'credentials in a page', () => {
  let browser: Browser, script: string;
  beforeAll(async () => {
    script = await bundle("export * from './src'; export { throttledFetch } from './src/light';", {
      external: ['cross-fetch'],
    });
    browser = await launchChromium();
  }, 60_000);
  afterEach(closeServers);
  afterAll(() => browser?.close());

  /** A page of an origin that has `respond` as its API. */
  async function open(respond) {
    const site = await serve((request, response) =>
      request.url === '/' ? void response.end('<!doctype html>') : respond(request, response),
    );
    const page = await browser.newPage();
    await page.goto(site.url);
    await page.addScriptTag({ content: script });
    return { page, site };
  }

  test('a redirect takes no key to another origin, unless the call says to follow', async () => {
    const other = await serve((_, response) => {
      response
        .setHeader('access-control-allow-origin', '*')
        .setHeader('access-control-allow-headers', '*, authorization');
      return {};
    });
    const { page, site } = await open((_, response) => void response.writeHead(302, { location: other.url }).end());
    const ends = await page.evaluate(async () => {
      const { ThrottledHttpHandler, ThrottledApiHandler, throttledFetch } = lib;
      const handler = (auth?) => new ThrottledHttpHandler({ baseUrl: location.origin, auth });
      const headers = { 'X-API-Key': 'kept' };
      const calls = [
        handler({ apiKey: 'kept' }).get('/a'),
        handler({ apiKey: 'kept', header: 'X-Pass' }).get('/a'),
        handler().fetch(new Request('/a', { headers })),
        throttledFetch()('/a', { headers }),
        new ThrottledApiHandler('EUW', 'kept', { baseUrl: location.origin }).getShardStatus(),
        handler({ bearer: 'kept' }).get('/a'),
        handler({ apiKey: 'allowed' }).get('/a', { redirect: 'follow' }),
      ];
      return (await Promise.allSettled(calls)).map((end) =>
        'reason' in end ? /header "(.*?)"/.exec(end.reason.message)[1] : 'followed',
      );
    });
    expect(ends).toEqual(['x-api-key', 'x-pass', 'x-api-key', 'x-api-key', 'x-riot-token', 'followed', 'followed']);
    expect(site.received.filter(({ url }) => url === '/a')).toHaveLength(6);
    expect(JSON.stringify(other.received).match(/kept|allowed/g)).toEqual(['allowed']);
  });

  test.each([
    ['is private, and he logs in beside the handler', 'private', false],
    ['says nothing, and he logs in through the handler', '', true],
  ])("the cache does not give Bob Ann's answer that %s", async (_, control, usesHandler) => {
    const { page, site } = await open(({ method, body, headers }, response) => {
      if (method === 'POST') response.setHeader('set-cookie', `user=${body}`);
      response.setHeader('cache-control', control);
      return headers.cookie ?? '';
    });
    const seen = await page.evaluate(async (usesHandler) => {
      const api = new lib.ThrottledHttpHandler({ cache: true });
      const seen = [];
      for (const body of ['ann', 'bob']) {
        await (usesHandler ? api.fetch : fetch)('/login', { method: 'POST', body });
        seen.push(await api.get('/me'), await api.get('/me'));
      }
      return seen.join();
    }, usesHandler);
    expect(seen).toBe('user=ann,user=ann,user=bob,user=bob');
    expect(site.received.filter(({ url }) => url === '/me')).toHaveLength(usesHandler ? 2 : 4);
  });
});
