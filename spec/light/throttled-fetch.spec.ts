import { Limit, Throttle, rateLimit, throttledFetch } from '../../src/light';
import { VirtualClock, simulateApi } from '../../src/testing';
import { answer, failure, never } from '../http/scripted';
import { closeServers, serve } from '../support/server';

const URL_A = 'https://api.test/a';

function scripted(respond: (index: number, init) => Response | Promise<Response>, options = {}, ...limits: Limit[]) {
  const clock = new VirtualClock(Date.UTC(2026, 0, 1));
  const start = clock.now();
  const sent: string[] = [];
  const fetch = async (url, init) => respond(sent.push(`${new URL(url).pathname} ${clock.now() - start}`) - 1, init);
  return { clock, sent, send: throttledFetch({ scheduler: clock, fetch, ...options }, ...limits) };
}

afterEach(closeServers);
afterEach(() => jest.restoreAllMocks());

test('it counts arrivals, so varying latency draws no refusal', async () => {
  const clock = new VirtualClock();
  const server = simulateApi({ limits: [{ count: 5, windowMs: 1000 }], latency: [5, 200], scheduler: clock });
  const send = throttledFetch({ scheduler: clock, fetch: server }, new Limit(5, 1000));
  await clock.run(Promise.all(Array.from({ length: 100 }, () => send(URL_A))));
  expect([server.served, server.refused]).toEqual([100, 0]);
});

test.each([
  ['seconds', { 'retry-after': '7' }, 7000],
  [
    "a date, by the server's clock",
    { 'retry-after': 'Sun, 01 Mar 2026 00:00:09 GMT', date: 'Sun, 01 Mar 2026 00:00:00 GMT' },
    9000,
  ],
  ['nothing', {}, 500],
  ['nonsense', { 'retry-after': 'soon' }, 500],
])('a 429 that names %s holds the queue, and the call keeps its place', async (_, headers, ms) => {
  jest.spyOn(Math, 'random').mockReturnValue(0);
  const { clock, sent, send } = scripted(
    (index) => (index ? answer(200) : answer(429, headers)),
    {},
    Limit.concurrent(1),
  );
  const calls = [send(URL_A), send('https://api.test/b')];
  await clock.advance(1);
  send.resume();
  expect((await clock.run(Promise.all(calls))).map(({ status }) => status)).toEqual([200, 200]);
  expect(sent).toEqual(['/a 0', `/a ${ms}`, `/b ${ms}`]);
});

test('the fourth refusal is the result, with its body, and still holds the queue', async () => {
  jest.spyOn(Math, 'random').mockReturnValue(0);
  const { clock, sent, send } = scripted((index) => (index < 4 ? answer(429, {}, 'Slow down') : answer(200)));
  expect(await (await clock.run(send(URL_A))).text()).toBe('Slow down');
  await clock.run(send('https://api.test/b'));
  expect(sent).toEqual(['/a 0', '/a 500', '/a 1500', '/a 3500', '/b 7500']);
});

test('nothing but a 429 is repeated', async () => {
  const { clock, sent, send } = scripted((index) => (index ? Promise.reject(new TypeError('Down')) : answer(503)));
  expect((await clock.run(send(URL_A))).status).toBe(503);
  expect((await clock.run(failure(send(URL_A)))).message).toBe('Down');
  expect(sent).toHaveLength(2);
});

test('a refusal after close() is the result', async () => {
  const { clock, send } = scripted(() => answer(429));
  const call = send(URL_A);
  send.close();
  expect((await clock.run(call)).status).toBe(429);
});

test('it has the controls, and is disposable', async () => {
  const { clock, send } = scripted(() => answer(200), { maxQueued: 1 }, new Limit(1, 1000));
  const calls = [send(URL_A), send(URL_A), send(URL_A)];
  send[Symbol.dispose]();
  const ends = await clock.run(
    Promise.all(calls.map((call) => call.then(({ status }) => status).catch(({ name }) => name))),
  );
  expect(ends).toEqual([200, 'ClosedError', 'QueueFullError']);
  expect(clock.pending).toBe(0);
});

test('a timeout aborts the request, even if the transport does not listen', async () => {
  let signal: AbortSignal;
  const { clock, send } = scripted((_, init) => ((signal = init.signal), never()));
  expect((await clock.run(failure(send(URL_A, { timeout: 100 })))).name).toBe('TimeoutError');
  expect(signal.aborted).toBe(true);
});

describe('against a real server', () => {
  const refusingOnce = () => {
    let arrivals = 0;
    return serve((_, response) => (arrivals++ ? {} : void response.writeHead(429, { 'retry-after': '0.01' }).end()));
  };

  test('a Request goes again with its method, headers and body', async () => {
    const { url, received } = await refusingOnce();
    const request = new Request(url, { method: 'POST', headers: { 'x-app': 'mine' }, body: 'Hello' });
    expect((await throttledFetch()(request)).status).toBe(200);
    expect(received.map(({ method, headers, body }) => [method, headers['x-app'], body])).toEqual(
      Array(2).fill(['POST', 'mine', 'Hello']),
    );
  });

  test('a streamed body is sent once', async () => {
    const { url, received } = await refusingOnce();
    const init = { method: 'POST', body: new Blob(['Hello']).stream(), duplex: 'half' };
    expect([(await throttledFetch()(url, init)).status, received.length]).toEqual([429, 1]);
  });

  test('a write is not repeated for a refusal of the page that it redirects to', async () => {
    const { url, received } = await serve(
      ({ method }, response) => void response.writeHead(method === 'POST' ? 303 : 429, { location: '/receipt' }).end(),
    );
    expect([(await throttledFetch()(url, { method: 'POST' })).status, received.length]).toEqual([429, 2]);
  });

  test("the caller's signal still aborts the download", async () => {
    const { url } = await serve((_, response) => void response.write('Half'));
    const controller = new AbortController();
    const text = (await throttledFetch()(url, { signal: controller.signal })).text();
    controller.abort();
    expect((await failure(text)).name).toBe('AbortError');
  });
});

describe('an option that it lacks names the full entry point', () => {
  const FULL = /import from "throttled-api-handler"/;

  test.each([{ retry: true }, { fair: true }, { baseUrl: URL_A }])('%j', (options) => {
    expect(() => new Throttle(options as object)).toThrow(FULL);
    expect(() => rateLimit(options as object)).toThrow(FULL);
    expect(() => throttledFetch(options as object)).toThrow(FULL);
  });

  test('on a call', async () => {
    await expect(new Throttle().submit(() => 1, { failFast: true } as object)).rejects.toThrow(FULL);
    await expect(throttledFetch()(URL_A, { failFast: true } as object)).rejects.toThrow(FULL);
  });
});

test.each([
  ['lists failed rows beside saved ones is not sent again', { updated: 2, failures: [{ row: 3 }] }, 1],
  ['has figures of usage is', { errors: ['Slow down'], sent_today: 100 }, 4],
])('a POST whose 429 %s', async (_, body, sends) => {
  const { clock, sent, send } = scripted(() => Response.json(body, { status: 429 }));
  const response = await clock.run(send(URL_A, { method: 'POST' }));
  expect([sent.length, await response.json()]).toEqual([sends, body]);
});
