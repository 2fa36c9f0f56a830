import { Readable } from 'node:stream';
import { Limit, ThrottledHttpHandler } from '../../../src';
import { throttledFetch } from '../../../src/light';
import { VirtualClock } from '../../../src/testing';
import { runProgram } from '../../support/child';
import { closeServers, serve } from '../../support/server';
import { BASE } from '../scripted';

afterEach(closeServers);

const CLIENTS = {
  'api.fetch': (options, ...limits) => new ThrottledHttpHandler(options, ...limits).fetch,
  throttledFetch,
};

describe.each(Object.entries(CLIENTS))('%s under Limit.concurrent', (_, make) => {
  /** Each body has three chunks, `gapMs` apart, and the server sends one only when the last has been taken. */
  function setUp({ gapMs = 2000, chunkBytes = 1, ...options } = {}, limit = Limit.concurrent(1)) {
    const scheduler = new VirtualClock();
    const sleep = (ms) => new Promise((resolve) => scheduler.schedule(resolve, ms));
    const [times, bodies] = [[], []];
    async function fetch() {
      times.push(scheduler.now());
      let sent = 0;
      const pull = async (it) => (await sleep(gapMs), it.enqueue(new Uint8Array(chunkBytes)), ++sent < 3 || it.close());
      bodies.push(new ReadableStream({ pull }, { highWaterMark: 0 }));
      return new Response(bodies.at(-1));
    }
    const send = make({ scheduler, fetch, ...options }, limit);
    const twice = async (use) => (
      await scheduler.run(Promise.all([0, 1].map(async () => use(await send(BASE))))),
      times
    );
    return { twice, sleep, bodies };
  }

  test('a body that is being read keeps its place, however slowly it comes', async () => {
    expect(await setUp().twice((response) => response.arrayBuffer())).toEqual([0, 6000]);
  });

  test('so does one whose reader is slow, and it has every byte', async () => {
    const { twice, sleep } = setUp({ gapMs: 0, chunkBytes: 100_000 });
    let bytes = 0;
    const times = await twice(async ({ body }) => {
      for await (const { length } of body) await sleep(((bytes += length), 900));
    });
    expect([times, bytes]).toEqual([[0, 900], 600_000]);
  });

  test('a body gives up its place a second after it was last asked for', async () => {
    expect(await setUp().twice(() => {})).toEqual([0, 1000]);
    expect(await setUp().twice(({ body }) => body.getReader().read())).toEqual([0, 3000]);
  });

  test('a short body that nobody reads ends by itself', async () => {
    expect(await setUp({ gapMs: 10 }).twice(() => {})).toEqual([0, 30]);
  });

  test('holdUntil overrules that either way', async () => {
    expect(await setUp({ holdUntil: 'headers' }).twice((response) => response.arrayBuffer())).toEqual([0, 0]);
    expect(await setUp({ holdUntil: 'body' }).twice(() => {})).toEqual([0, 6000]);
  });

  test('without such a limit, the body is not wrapped', async () => {
    const { twice, bodies } = setUp({}, new Limit(10, 1000));
    await twice(({ body }) => expect(bodies).toContain(body));
  });

  test("node-fetch's body keeps its place while it is read, and no longer", async () => {
    const scheduler = new VirtualClock();
    const times = [];
    const fetch = async () => {
      const body = new Readable({ read() {} });
      times.push(scheduler.now());
      scheduler.schedule(() => body.push(null), 5000);
      return { status: 200, headers: new Headers(), body };
    };
    const send = make({ scheduler, fetch }, Limit.concurrent(1));
    await scheduler.run(Promise.all([send(BASE).then(({ body }) => body.resume()), send(BASE), send(BASE)]));
    expect(times).toEqual([0, 5000, 6000]);
  });
});

test('a listener on the signal that can reach the body does not keep the response', async () => {
  const { url } = await serve(
    (_, it) => void it.writeHead(200, { 'content-type': 'text/event-stream' }).end('data: 1\n\n'),
  );
  const kept = await runProgram('spec/http/programs/listeners.mts', [url], ['--expose-gc']);
  expect(Object.values(kept)).toHaveLength(10);
  expect(Object.entries(kept).filter(([, count]) => Number(count) > 2)).toEqual([]);
}, 60_000);
