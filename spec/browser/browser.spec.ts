import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { ModuleKind, ScriptTarget, transpileModule } from 'typescript';
import { type ListenOptions, type SimulatedApiOptions, simulateApi } from '../../src/testing';
import { bundle, launchChromium, serve as serveFiles } from '../support/chromium';
import { PACKING_MS, packedProject } from '../support/packed';
import { describeWith } from '../support/programs';
import { closeServers, serve } from '../support/server';

const SCENARIOS = readFileSync(join(__dirname, 'scenarios.ts'), 'utf8');

/** The well-known symbols cannot be deleted, so this swaps in a `Symbol` that lacks the two. */
const REMOVE_SYMBOLS = `{
  const native = Symbol;
  const { dispose, asyncDispose, ...others } = Object.getOwnPropertyDescriptors(native);
  globalThis.Symbol = Object.defineProperties((name) => native(name), others);
}`;
const POLYFILL = `Symbol.dispose ??= Symbol('Symbol.dispose'); Symbol.asyncDispose ??= Symbol('Symbol.asyncDispose');`;

const items = (count: number) => Array.from({ length: count }, (_, id) => `/items/${id}`);

describeWith('chromium', 'the packed package in Chromium', () => {
  let browser: Browser;
  let page: Page;
  let site: Awaited<ReturnType<typeof serveFiles>>;
  const open: { close(): Promise<unknown> }[] = [];

  beforeAll(async () => {
    const resolveDir = await packedProject();
    const script = (contents: string, target = 'es2022') =>
      bundle('', { stdin: { contents, loader: 'ts', resolveDir }, target, minify: true, tsconfigRaw: {} });
    const compilerOptions = { target: ScriptTarget.ES2022, module: ModuleKind.ES2022 };
    const byTsc = transpileModule(SCENARIOS, { compilerOptions }).outputText;
    site = await serveFiles({
      '/': '<!doctype html>',
      '/lib.js': await script(SCENARIOS),
      '/native.js': await script(SCENARIOS, 'esnext'),
      '/no-symbol.js': REMOVE_SYMBOLS + (await script(SCENARIOS)),
      '/polyfilled-late.js': REMOVE_SYMBOLS + (await script(byTsc)) + POLYFILL,
    });
    browser = await launchChromium();
    page = await browser.newPage();
  }, PACKING_MS);
  afterEach(() => Promise.all([closeServers(), ...open.splice(0).map((each) => each.close())]));
  afterAll(() => Promise.all([browser?.close(), site?.close()]));

  /** On another port than the page, so on another origin. */
  async function listen(options: SimulatedApiOptions, cors: ListenOptions['cors'] = true) {
    const api = simulateApi(options);
    const server = await api.listen(0, { cors });
    open.push(server);
    return { api, baseUrl: server.url };
  }

  describe.each(['page', 'worker'])('in a %s', (place) => {
    async function play(scenario: string, argument?: unknown, url = '/lib.js') {
      await page.goto(site.url);
      const startWorker = async () => {
        const start = page.evaluate(`void (globalThis.worker = new Worker('${url}'))`);
        const [worker] = await Promise.all([page.waitForEvent('worker'), start]);
        while (await worker.evaluate("typeof lib === 'undefined'"));
        return worker;
      };
      const scope = place === 'worker' ? await startWorker() : await page.addScriptTag({ url }).then(() => page);
      const { result, uncaught } = await scope.evaluate<{ result; uncaught }>(`(async () => {
        const uncaught = [];
        addEventListener('error', (event) => uncaught.push(event.message));
        addEventListener('unhandledrejection', (event) => uncaught.push(String(event.reason)));
        const result = await lib.${scenario}(${JSON.stringify(argument)});
        await new Promise((resolve) => setTimeout(resolve, 10));
        return { result, uncaught };
      })()`);
      expect(uncaught).toEqual([]);
      return result;
    }

    test('it loads with nothing of Node around', async () => {
      expect(await play('platform')).toEqual({ globals: place === 'page' ? ['document'] : [], isObservable: true });
    });

    test('Throttle and api.fetch keep real fetches within a limit', async () => {
      const { api, baseUrl } = await listen({ limits: [{ count: 2, windowMs: 200, key: ({ url }) => url }] });
      expect(await play('fetchBare', baseUrl)).toEqual(Array(4).fill(['/wrap', '/drop-in']).flat());
      expect([api.served, api.refused]).toEqual([8, 0]);
    });

    test('throttledFetch keeps to a limit, and sends a refused write again', async () => {
      let arrivals = 0;
      const { api, baseUrl } = await listen({
        limits: [{ count: 2, windowMs: 200 }],
        respond: ({ url }) => (arrivals++ ? new URL(url).pathname : new Response(null, { status: 429 })),
      });
      expect(await play('fetchLight', baseUrl)).toEqual(items(4));
      expect([arrivals, api.refused]).toEqual([5, 0]);
    });

    test('cancelling drops queued calls unsent, and hangs up on a running one', async () => {
      let arrive: () => void;
      let hangUp: () => void;
      const arrived = new Promise<void>((resolve) => (arrive = resolve));
      const hungUp = new Promise<void>((resolve) => (hangUp = resolve));
      const { url, received } = await serve((request, response) => {
        response.setHeader('access-control-allow-origin', '*');
        if (request.url !== '/hang') return arrived.then(() => ({}));
        response.on('close', hangUp);
        arrive();
      });
      const outcomes = await play('cancel', url);
      expect(outcomes).toEqual([...Array(3).fill('CancellationError'), 'AbortError', 'done']);
      await hungUp;
      expect(received.map((request) => request.url).sort()).toEqual(['/hang', '/hanging', '/next']);
    });

    test.each([
      ["the browser's own `using`", '/native.js', true],
      ["no Symbol.dispose, and esbuild's `using`", '/no-symbol.js', false],
      ["a polyfill that loads last, and TypeScript's `using`", '/polyfilled-late.js', true],
    ])('disposal works with %s', async (_name, script, hasSymbol) => {
      const outcomes = ['done', 'ClosedError'];
      expect(await play('dispose', undefined, script)).toEqual({
        hasSymbol,
        strayKey: false,
        using: { waited: false, outcomes },
        awaitUsing: { waited: true, outcomes },
        subscription: { waited: false, outcomes },
      });
    });

    test('a timer that fires late is not made up for by a larger burst', async () => {
      const sinceWaking = await play('wakeLate');
      // Browsers round their clock.
      expect(Math.min(...sinceWaking.slice(4))).toBeGreaterThanOrEqual(49);
    });

    test('the simulated API and the virtual clock work', async () => {
      expect(await play('simulate')).toEqual({ served: 30, refused: 0 });
    });

    describe('against another origin', () => {
      // So that a stalled machine cannot make a request arrive later than the handler allows for.
      const maxTransit = 60_000;

      test('limits are learned from headers that the server exposes', async () => {
        const { api, baseUrl } = await listen({ limits: [{ count: 4, windowMs: 1000 }] });
        const seen = await play('fetchItems', { baseUrl, maxTransit, count: 6 });
        expect(seen).toEqual({ paths: items(6), learned: [4], refused: 0 });
        expect(api.refused).toBe(0);
      });

      test('with hidden headers, given limits avoid every refusal', async () => {
        const { api, baseUrl } = await listen({ limits: [{ count: 3, windowMs: 200 }] }, 'hide-headers');
        const seen = await play('fetchItems', { baseUrl, maxTransit, count: 9, limits: '3 per 200 ms' });
        expect(seen).toEqual({ paths: items(9), learned: [], refused: 0 });
        expect(api.refused).toBe(0);
      });

      test('with hidden headers and no limits, it backs off from refusals and loses no call', async () => {
        let arrivals = 0;
        const { baseUrl } = await listen(
          {
            limits: [{ count: 100, windowMs: 1000 }],
            // Were this wait readable, it would fail the call for being too long.
            respond: ({ url }) =>
              [2, 3].includes(++arrivals)
                ? new Response(null, { status: 429, headers: { 'retry-after': '3600' } })
                : { path: new URL(url).pathname },
          },
          'hide-headers',
        );
        const seen = await play('fetchItems', { baseUrl, count: 6, retry: { baseDelay: 20 } });
        // It may have guessed a pace, but cannot have read the quota.
        expect(seen).toEqual({ paths: items(6), learned: expect.not.arrayContaining([100]), refused: 2 });
      });

      test('a refusal without CORS headers is a network error, and is retried as one', async () => {
        const { url, received } = await serve((_request, response) => void response.writeHead(429).end());
        const seen = await play('fetchItems', { baseUrl: url, count: 1, retry: { attempts: 2, baseDelay: 1 } });
        expect(seen).toEqual({ paths: ['TypeError'], learned: [], refused: 0 });
        expect(received).toHaveLength(2);
      });

      test('the browser follows a redirect to a third origin, and drops only Authorization', async () => {
        const target = await listen({
          respond: ({ headers }) => ({ path: [headers.get('authorization'), headers.get('x-app')] }),
        });
        const { baseUrl } = await listen({ respond: () => Response.redirect(target.baseUrl, 307) });
        const options = { baseUrl, count: 1, auth: { bearer: 'a-token' }, headers: { 'x-app': 'mine' } };
        expect((await play('fetchItems', options)).paths).toEqual([[null, 'mine']]);
      });
    });
  });
});
