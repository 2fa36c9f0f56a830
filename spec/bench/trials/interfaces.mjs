import { setImmediate } from 'node:timers/promises';
import DataLoader from 'dataloader';
import { EventSourceParserStream } from 'eventsource-parser/stream';
import ky from 'ky';
import { pMapIterable } from 'p-map';
import PQueue from 'p-queue';
import pThrottle from 'p-throttle';
import { from, lastValueFrom, mergeMap, range } from 'rxjs';
import { Limit, Throttle, ThrottledHttpHandler, pipeline, pool, rateLimit } from 'throttled-api-handler';
import { throttledFetch } from 'throttled-api-handler/light';
import { openai } from 'throttled-api-handler/providers';
import { cpuMs } from '../meters.mjs';

const BASE_URL = 'http://api.test';
const UNREACHED = new Limit(1e9, 1000);
const JSON_TYPE = { 'content-type': 'application/json' };
const CHAT_URL = `${BASE_URL}/v1/responses`;
const CHAT = { method: 'POST', headers: JSON_TYPE, body: '{"model":"small","input":"Hello"}' };

const numbers = (length) => Array.from({ length }, (_, index) => index);
const all = (size, call) => Promise.all(numbers(size).map((index) => call(index)));
const task = async (value) => value;
const handler = (fetch, options) => new ThrottledHttpHandler({ baseUrl: BASE_URL, fetch, ...options }, UNREACHED);
const peerQueue = () => new PQueue({ intervalCap: 1e9, interval: 1000 });

/** A `fetch` that answers at once. */
function answering(text, headers = JSON_TYPE) {
  const bytes = new TextEncoder().encode(text);
  return async () => new Response(bytes, { headers });
}

const records = (bytes) => numbers(Math.ceil(bytes / 50)).map((id) => ({ id, name: `Name ${id}`, score: 0.123456 }));

async function countOf(items) {
  let count = 0;
  for await (const item of items) if (item !== undefined) count++;
  return count;
}

/** A server of 100 pages, each with a link to the next. */
function paged(pageSize) {
  const text = JSON.stringify(records(50 * pageSize));
  return async (url) => {
    const page = Number(new URL(url).searchParams.get('page'));
    const headers = page < 99 ? { ...JSON_TYPE, link: `<${BASE_URL}/items?page=${page + 1}>; rel="next"` } : JSON_TYPE;
    return new Response(text.replace('"id":0', `"id":${-page}`), { headers });
  };
}

async function* linkLoop(fetch) {
  for (let url = `${BASE_URL}/items`; url;) {
    const response = await fetch(url);
    yield await response.json();
    url = /<(.*)>/.exec(response.headers.get('link'))?.[1];
  }
}

/** A throttle for which a call of each tenant waits. */
function crowded(tenants) {
  const throttle = new Throttle({ fair: true, scopes: () => [new Limit(5, 1000)] }, new Limit(1, 3_600_000));
  for (const index of numbers(tenants)) throttle.submit(task, { scope: `tenant-${index}` });
  return throttle;
}

/** Each gives, for a size, our way and the peer's way to do one job. */
export const INTERFACES = {
  '`throttle.submit`': {
    peer: 'p-queue',
    unit: 'calls',
    sizes: [100, 100_000],
    jobs(size, throttle = new Throttle(UNREACHED), queue = peerQueue()) {
      return [() => all(size, () => throttle.submit(task)), () => all(size, () => queue.add(task))];
    },
  },
  '`throttle.wrap`': {
    peer: 'p-throttle',
    unit: 'calls',
    sizes: [100, 100_000],
    jobs: (size) =>
      [new Throttle(UNREACHED).wrap(task), pThrottle({ limit: 1e9, interval: 1000 })(task)].map(
        (wrapped) => () => all(size, wrapped),
      ),
  },
  '`throttle.batch`': {
    peer: 'dataloader',
    unit: 'keys',
    sizes: [100, 100_000],
    jobs(size, loader = new DataLoader(task, { maxBatchSize: 100, cache: false })) {
      const load = new Throttle(UNREACHED).batch(task, { maxSize: 100 });
      return [() => all(size, load), () => all(size, (key) => loader.load(key))];
    },
  },
  '`pipeline`': {
    peer: 'p-map',
    unit: 'items',
    sizes: [100, 30_000],
    jobs: (size) => [
      () => countOf(pipeline(numbers(size), task, { concurrency: 16 })),
      () => countOf(pMapIterable(numbers(size), task, { concurrency: 16 })),
    ],
  },
  '`rateLimit`': {
    peer: 'p-queue in `mergeMap`',
    unit: 'values',
    sizes: [100, 10_000],
    jobs: (size, queue = peerQueue()) =>
      [rateLimit(UNREACHED), mergeMap((value) => from(queue.add(() => value)))].map(
        (operator) => () => lastValueFrom(range(size).pipe(operator)),
      ),
  },
  '`pool.submit`': {
    peer: 'p-queue',
    unit: 'calls',
    sizes: [100, 10_000],
    jobs(size, members = pool(numbers(3).map(() => new Throttle(UNREACHED))), queue = peerQueue()) {
      return [() => all(size, () => members.submit((it) => it.submit(task))), () => all(size, () => queue.add(task))];
    },
  },
  '`api.get`': {
    peer: 'ky',
    unit: 'bytes',
    sizes: [100, 5_000_000],
    jobs(size, fetch = answering(JSON.stringify(records(size))), api = handler(fetch)) {
      return [() => api.get('/items'), () => ky.get(`${BASE_URL}/items`, { fetch }).json()];
    },
  },
  '`api.post`': {
    peer: 'ky',
    unit: 'bytes',
    sizes: [100, 5_000_000],
    jobs(size, json = records(size), fetch = answering('{}'), api = handler(fetch)) {
      return [() => api.post('/items', { json }), () => ky.post(`${BASE_URL}/items`, { json, fetch }).json()];
    },
  },
  '`api.fetch` with `openai`': {
    peer: '`fetch`',
    unit: 'bytes',
    sizes: [100, 5_000_000],
    jobs(size, fetch = answering(JSON.stringify({ data: records(size), usage: { prompt_tokens: 5 } }))) {
      return [handler(fetch, { provider: openai }).fetch, fetch].map(
        (send) => async () => (await send(CHAT_URL, CHAT)).json(),
      );
    },
  },
  'The same for a stream': {
    peer: 'eventsource-parser alone',
    unit: 'events',
    sizes: [10, 30_000],
    jobs(size, fetch = answering('data: {"text":"word"}\n\n'.repeat(size), { 'content-type': 'text/event-stream' })) {
      const watched = handler(fetch, { provider: openai }).fetch;
      const parsed = ({ body }) => body.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream());
      return [watched, fetch].map((send) => async () => countOf(parsed(await send(CHAT_URL, CHAT))));
    },
  },
  '`throttledFetch`': {
    peer: 'ky',
    unit: 'bytes',
    sizes: [100, 5_000_000],
    jobs(size, fetch = answering(JSON.stringify(records(size))), send = throttledFetch({ fetch }, UNREACHED)) {
      return [async () => (await send(BASE_URL)).json(), () => ky.get(BASE_URL, { fetch }).json()];
    },
  },
  '`api.paginate`, 100 pages': {
    peer: 'a loop over `fetch`',
    unit: 'items a page',
    sizes: [10, 1000],
    jobs(size, fetch = paged(size), api = handler(fetch)) {
      async function* items() {
        for await (const page of linkLoop(fetch)) yield* page;
      }
      return [() => countOf(api.paginate('/items')), () => countOf(items())];
    },
  },
  '`api.pages`, 100 pages': {
    peer: 'a loop over `fetch`',
    unit: 'items a page',
    sizes: [10, 1000],
    jobs: (size, fetch = paged(size), api = handler(fetch)) => [
      () => countOf(api.pages('/items')),
      () => countOf(linkLoop(fetch)),
    ],
  },
  '`availableIn`': {
    unit: 'tenants',
    sizes: [100, 10_000],
    jobs: (size, throttle = crowded(size)) => [() => throttle.availableIn({ scope: 'tenant-7' })],
  },
  '`stats().queued`': {
    unit: 'scopes',
    sizes: [10, 10_000],
    jobs: (size, throttle = crowded(size)) => [() => throttle.stats().queued],
  },
  '`stats().limits`': {
    unit: 'scopes',
    sizes: [10, 10_000],
    jobs: (size, throttle = crowded(size)) => [() => throttle.stats().limits],
  },
  '`new Throttle`': { peer: 'p-queue', jobs: () => [() => new Throttle(UNREACHED), peerQueue] },
  '`new ThrottledHttpHandler`': {
    peer: '`ky.create`',
    jobs: () => [() => handler(fetch), () => ky.create({ prefixUrl: BASE_URL })],
  },
};

/** Microseconds of CPU for one job, ours and the peer's. They take turns, and the first half of the rounds only warms up. */
export async function compare({ name, size, rounds = 3, roundMs = 300 }) {
  const jobs = INTERFACES[name].jobs(size);
  const spent = jobs.map(() => ({ ms: 0, runs: 0 }));
  for (let round = -rounds; round < rounds; round++) {
    for (const [index, job] of jobs.entries()) {
      await setImmediate();
      const [start, endsAt] = [cpuMs(), performance.now() + roundMs];
      let runs = 0;
      for (; performance.now() < endsAt; runs++) await job();
      if (round >= 0) spent[index] = { ms: spent[index].ms + cpuMs() - start, runs: spent[index].runs + runs };
    }
  }
  const [ours, theirs] = spent.map(({ ms, runs }) => (1000 * ms) / runs);
  return { ours, theirs };
}
