import { PACKING_MS, node, packedProject } from '../support/packed';
import { ENTRY_POINTS } from './entry-points';

jest.setTimeout(PACKING_MS);

/** Runs a module in which `load` is `import` or `require`, and gives the JSON that it prints. */
async function evaluate(way: 'import' | 'require', source: string) {
  const main = `
    import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    const load = (name) => ${way}(name);
    const print = (value) => console.log(JSON.stringify(value));
    ${source}`;
  // Node before 20.19 cannot require an ES module, so no dependency may count on that.
  const flags = ['--no-experimental-require-module'].filter((flag) => process.allowedNodeEnvironmentFlags.has(flag));
  return JSON.parse(await node(await packedProject({ 'main.mjs': main }), ...flags, 'main.mjs'));
}

test('every entry point has the same exports by import and by require, with no Redis client installed', async () => {
  const source = `
    const names = {};
    for (const entry of ${JSON.stringify(ENTRY_POINTS)}) names[entry] = Object.keys(await load(entry)).sort();
    print(names);`;
  const imported = await evaluate('import', source);
  expect(await evaluate('require', source)).toEqual(imported);
  expect(imported).toEqual({
    'throttled-api-handler': expect.arrayContaining(['Throttle', 'ThrottledHttpHandler', 'ThrottledApiHandler']),
    'throttled-api-handler/light': [
      ...['CancellationError', 'ClosedError', 'Future', 'Limit', 'QueueFullError', 'Throttle', 'TimeUnit'],
      ...['TimeoutError', 'rateLimit', 'throttledFetch'],
    ],
    'throttled-api-handler/riot': ['Queue', 'championImageUrl', 'itemImageUrl', 'profileIconUrl'],
    'throttled-api-handler/providers': expect.arrayContaining(['github', 'openai']),
    'throttled-api-handler/testing': ['VirtualClock', 'simulateApi'],
    'throttled-api-handler/redis': ['redisStore'],
    'throttled-api-handler/node': ['fileStore', 'throttledAgent', 'throttledInterceptor'],
    'throttled-api-handler/browser': ['tabStore'],
  });
});

test('import and require give the very same classes and functions', async () => {
  const source = `
    const differing = [];
    for (const entry of ${JSON.stringify(ENTRY_POINTS)})
      for (const [name, value] of Object.entries(await import(entry))) if (value !== require(entry)[name]) differing.push(name);
    const pool = (await import('throttled-api-handler')).pool([new (require('throttled-api-handler').Throttle)()]);
    print([differing, await pool.submit((member) => member.submit(() => 7))]);`;
  expect(await evaluate('import', source)).toEqual([[], 7]);
});

describe.each(['import', 'require'] as const)('by %s', (way) => {
  test("a Future is an Observable of the user's RxJS", async () => {
    const seen = await evaluate(
      way,
      `const { Observable, firstValueFrom, forkJoin } = await load('rxjs');
      const future = new (await load('throttled-api-handler')).Throttle().submit(() => 7);
      print([future instanceof Observable, await future, await firstValueFrom(forkJoin([future, future]))]);`,
    );
    expect(seen).toEqual([true, 7, [7, 7]]);
  });

  test('the light entry point has the very same classes, and its throttledFetch works with a real server', async () => {
    const seen = await evaluate(
      way,
      `import { createServer } from 'node:http';
      const [full, light] = [await load('throttled-api-handler'), await load('throttled-api-handler/light')];
      let arrivals = 0;
      const server = createServer((_, response) => response.writeHead(++arrivals > 1 ? 200 : 429).end('Hello'));
      await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
      const response = await light.throttledFetch(new light.Limit(5, 1000))('http://127.0.0.1:' + server.address().port);
      print([Object.keys(light).filter((name) => light[name] !== full[name]).sort(), await response.text(), arrivals]);
      server.close();
      server.closeAllConnections();`,
    );
    expect(seen).toEqual([['Throttle', 'rateLimit', 'throttledFetch'], 'Hello', 2]);
  });

  test('importing and constructing start no timer and do no I/O', async () => {
    const { before, after } = await evaluate(
      way,
      `import { createHook } from 'node:async_hooks';
      import fs from 'node:fs';
      import { syncBuiltinESMExports } from 'node:module';

      // Node's loader reads files too, so only what comes straight from a package counts.
      const seen = [];
      Error.stackTraceLimit = 50;
      const note = (what) => {
        const frames = new Error().stack.split('\\n');
        const caller = frames.find((frame) => /node_modules|node:internal.modules/.test(frame));
        if (caller?.includes('node_modules')) seen.push(what);
      };
      const spy = (owner, name) => {
        owner[name] = new Proxy(owner[name], { apply: (...args) => (note(name), Reflect.apply(...args)) });
      };
      createHook({ init: (_id, type) => type === 'PROMISE' || note(type) }).enable();
      for (const name of Object.keys(fs)) if (name.endsWith('Sync') && fs[name]) spy(fs, name);
      syncBuiltinESMExports();
      globalThis.fetch = () => new Promise(() => note('fetch'));
      const command = () => new Promise(() => note('redis'));

      const lib = {};
      for (const entry of ${JSON.stringify(ENTRY_POINTS)}) Object.assign(lib, { ...(await load(entry)), ...lib });
      const { Limit } = lib;
      const limits = [new Limit(1, 1000), Limit.bucket(5, 1000), Limit.calendar(9, 'day'), Limit.concurrent(2)];
      const baseUrl = 'http://127.0.0.1';
      const api = new lib.ThrottledHttpHandler({ baseUrl, cache: { ttl: 1000 }, circuitBreaker: true }, ...limits);
      new lib.Throttle(...limits);
      lib.throttledFetch(...limits);
      new lib.ThrottledApiHandler(lib.Shard.EUW, 'a-key', { baseUrl }, ...limits);
      new lib.ApiHandler(lib.Shard.EUW, 'a-key', { baseUrl });
      new lib.Throttle({ store: lib.fileStore('limits.json') }, ...limits);
      new lib.Throttle({ store: lib.redisStore({ evalSha: command, eval: command }, { key: 'a' }) }, ...limits);
      lib.simulateApi({ limits: [{ count: 1, windowMs: 1000 }] });
      await new Promise((resolve) => setTimeout(resolve, 50));
      const before = seen.splice(0);

      api.get('/a');
      api.get('/b');
      await new Promise((resolve) => setTimeout(resolve, 50));
      print({ before, after: seen });
      process.exit();`,
    );
    expect(before).toEqual([]);
    // The same watch does see a handler at work.
    expect(after).toEqual(expect.arrayContaining(['fetch', 'Timeout']));
  });
});

// A timer left for the hour-long window would hold the process past the test's timeout.
describe.each([
  ['Throttle', 'new Throttle(...limits)', 'handler.submit(async () => 1)'],
  ['ThrottledHttpHandler', 'new ThrottledHttpHandler(options, ...limits)', "handler.get('/a')"],
  ['ThrottledApiHandler', "new ThrottledApiHandler('EUW', 'a-key', options, ...limits)", "handler.getMatch('EUW1_1')"],
])('a %s', (_name, construct, call) => {
  const atExit = (limit: string, ending = '') =>
    evaluate(
      'require',
      `const { Limit, Throttle, ThrottledApiHandler, ThrottledHttpHandler } = load('throttled-api-handler');
      const options = { baseUrl: 'http://127.0.0.1', fetch: load('throttled-api-handler/testing').simulateApi() };
      const limits = Limit.parse('${limit}');
      const handler = ${construct};
      const calls = [${call}, ${call}, ${call}];
      process.on('exit', () => print(handler.stats().totals));
      ${ending}`,
    );

  test('keeps Node alive while calls are queued, and not once it is idle', async () => {
    expect(await atExit('1 per 100 ms, 3 per hour')).toMatchObject({ done: 3 });
  });

  test('lets Node end once it is closed', async () => {
    const ending = 'await calls[0]; handler.close(); await Promise.allSettled(calls);';
    expect(await atExit('1 per hour', ending)).toMatchObject({ done: 1, cancelled: 2 });
  });
});
