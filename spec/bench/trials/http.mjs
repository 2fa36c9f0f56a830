import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { Limit, ThrottledHttpHandler } from 'throttled-api-handler';
import { throttledAgent, throttledInterceptor } from 'throttled-api-handler/node';
import { openai } from 'throttled-api-handler/providers';
import { simulateApi } from 'throttled-api-handler/testing';
import { Agent as Dispatcher, request } from 'undici';
import { contenders } from '../contenders.mjs';
import { cpuMs } from '../meters.mjs';

const REQUESTS = 200;
const PER_SECOND = 20;

/** 200 requests at 20 a second against a server whose latency varies, in real time and without retries. */
export async function refusals({ name, kind, seed, workMs }) {
  const limits = [{ count: PER_SECOND, windowMs: 1000, kind }];
  const server = simulateApi({ limits, latency: [10, 60], connectLatency: 120, headers: 'none', seed, workMs });
  const url = 'http://api.test/item';
  let send;
  if (name === 'ours') {
    const api = new ThrottledHttpHandler({ fetch: server, retry: false }, new Limit(PER_SECOND, 1000));
    send = () => api.fetch(url);
  } else {
    const schedule = await contenders[name](PER_SECOND, 1000);
    send = () => schedule(() => server(url));
  }
  // Loads the platform's fetch classes, and lets the other trials that start beside this one do so too.
  await Response.json({}).json();
  await setTimeout(2000);
  const start = performance.now();
  await Promise.all(Array.from({ length: REQUESTS }, send));
  const zeroLatencyMs = (REQUESTS / PER_SECOND - 1) * 1000 + workMs;
  return { refused: server.refused, pace: zeroLatencyMs / (performance.now() - start) };
}

/** Requests a second over loopback, 32 at a time. The clients take turns, so that all meet the same machine. */
export async function throughput({ rounds, requests }) {
  const server = fork(new URL('json-server.mjs', import.meta.url));
  const [baseUrl] = await once(server, 'message');
  const api = new ThrottledHttpHandler({ baseUrl }, new Limit(1e9, 1000));
  const provided = new ThrottledHttpHandler({ baseUrl, provider: openai }, new Limit(1e9, 1000));
  const clients = {
    bare: async (path) => (await fetch(baseUrl + path)).json(),
    // What any client pays that can cancel a request or time it out.
    abortable: async (path) => (await fetch(baseUrl + path, { signal: new AbortController().signal })).json(),
    ours: (path) => api.get(path),
    provided: (path) => provided.get(path),
  };
  const names = Object.keys(clients);

  const time = async (get) => {
    let left = requests;
    const start = performance.now();
    const worker = async () => {
      while (left-- > 0) if (!(await get(`/items/${left}`)).name) throw new Error('A body was not parsed');
    };
    await Promise.all(Array.from({ length: 32 }, worker));
    return performance.now() - start;
  };
  const ms = { bare: 0, abortable: 0, ours: 0, provided: 0 };
  // The first three rounds only warm up.
  for (let round = -3; round < rounds; round++) {
    for (const name of names.map((_, turn) => names.at((round + turn) % names.length))) {
      const taken = await time(clients[name]);
      if (round >= 0) ms[name] += taken;
    }
  }
  server.kill();
  return Object.fromEntries(names.map((name) => [name, (rounds * requests * 1000) / ms[name]]));
}

/** The CPU time that an adapter adds to a request on loopback, beside what `api.fetch` adds to `fetch`. In microseconds. */
export async function adapters({ rounds, requests }) {
  const server = fork(new URL('json-server.mjs', import.meta.url));
  const [baseUrl] = await once(server, 'message');
  const url = `${baseUrl}/items/1`;
  const handler = () => new ThrottledHttpHandler({ baseUrl }, new Limit(1e9, 1000));
  const byUndici = (dispatcher) => async () => (await request(url, { dispatcher })).body.json();
  const byAgent = (agent) => () => new Promise((resolve) => get(url, { agent }, (it) => resolve(json(it))));
  const api = handler();
  const clients = {
    fetch: async () => (await fetch(url)).json(),
    ours: async () => (await api.fetch(url)).json(),
    undici: byUndici(new Dispatcher()),
    interceptor: byUndici(new Dispatcher().compose(throttledInterceptor(handler()))),
    http: byAgent(new Agent({ keepAlive: true })),
    agent: byAgent(throttledAgent(handler(), new Agent({ keepAlive: true }))),
  };
  const micros = Object.fromEntries(Object.keys(clients).map((name) => [name, 0]));
  for (let round = -3; round < rounds; round++) {
    for (const [name, send] of Object.entries(clients)) {
      let left = requests;
      const start = cpuMs();
      const worker = async () => {
        while (left-- > 0) if (!(await send()).name) throw new Error('A body was not parsed');
      };
      await Promise.all(Array.from({ length: 32 }, worker));
      if (round >= 0) micros[name] += (1000 * (cpuMs() - start)) / (rounds * requests);
    }
  }
  server.kill();
  return micros;
}
