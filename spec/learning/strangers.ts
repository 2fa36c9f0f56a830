// Servers that tell nothing, and mostly have no limiter. The specs and the benchmark share them.
import { Throttle, ThrottledHttpHandler } from '../../src';
import { VirtualClock } from '../../src/testing';
import { seeded } from '../stores/support/world';
import { START, imperfect } from './rig';

interface Answer {
  status?: number;
  headers?: Record<string, string>;
  afterMs?: number;
  error?: Error;
}

/** Answers a request that arrives at `at`. It has state, so make one for each job. */
export type Stranger = (at: number, random: () => number, path: string) => Answer;

export const works =
  (workMs: number | ((random: () => number, at: number) => number)): Stranger =>
  (at, random) => ({ afterMs: typeof workMs === 'number' ? workMs : workMs(random, at) });

/** Workers behind a queue without a bound. A gateway gives up after `gatewayMs`, but the work is still done. */
export function workers(count: number, workMs: number, gatewayMs = Infinity): Stranger {
  const freeAt = Array<number>(count).fill(0);
  return (at) => {
    const next = freeAt.indexOf(Math.min(...freeAt));
    freeAt[next] = Math.max(freeAt[next], at) + workMs;
    return freeAt[next] - at > gatewayMs ? { status: 504, afterMs: gatewayMs } : { afterMs: freeAt[next] - at };
  };
}

export function takesAtOnce(count: number, workMs: number, refusal: Answer): Stranger {
  let ends: number[] = [];
  return (at) => {
    ends = ends.filter((end) => end > at);
    if (ends.length >= count) return refusal;
    ends.push(at + workMs);
    return { afterMs: workMs };
  };
}

/** Counts in windows that open with their first request. */
export function takesInWindow(count: number, windowMs: number, workMs: number, refusal: Answer): Stranger {
  let [used, end] = [0, 0];
  return (at) => {
    if (at >= end) [used, end] = [0, at + windowMs];
    return ++used > count ? refusal : { afterMs: workMs };
  };
}

export const byChance =
  (share: number, loss: Answer, server: Stranger): Stranger =>
  (at, random, path) =>
    random() < share ? loss : server(at, random, path);

/** What a client's `send` gives for a call that was bound to fail. */
export const HOPELESS = Symbol('hopeless');

const BASE_URL = 'http://api.test';

export const handler =
  (options = {}, ...limits) =>
  (setup) => {
    const api = new ThrottledHttpHandler({ baseUrl: BASE_URL, ...setup, ...options }, ...limits);
    return { controls: api, send: (id: number) => api.get(`/items/${id}`) };
  };

export const throttle =
  (...limits) =>
  ({ fetch, scheduler }) => {
    const controls = new Throttle(
      { scheduler, retry: { when: (error: Answer) => error.status >= 500 || undefined } },
      ...limits,
    );
    const task = async () => {
      const { ok, status } = await fetch(BASE_URL);
      if (!ok) throw Object.assign(new Error('The request failed'), { status });
    };
    return { controls, send: () => controls.submit(task) };
  };

/** Makes every call at once, or when the client's `startOf` says, in virtual time, with 10 to 60 ms each way. */
export function meet(
  server: Stranger,
  calls: number,
  clientOf: (setup) => { controls?; send; startOf? } = handler(),
  seed = 1,
) {
  const [clock, random] = [new VirtualClock(START), seeded(seed)];
  const elapsed = () => clock.now() - START;
  const sleep = (ms: number) => new Promise((resolve) => clock.schedule(resolve, Math.round(ms)));
  const counts = { sent: 0, turnedAway: 0, inFlight: 0, widest: 0 };
  const fetch = async (url = BASE_URL) => {
    counts.sent++;
    counts.widest = Math.max(counts.widest, ++counts.inFlight);
    await sleep(10 + 50 * random());
    const { afterMs = 0, error, ...init } = server(elapsed(), random, new URL(url).pathname);
    await sleep(afterMs + 10 + 50 * random());
    counts.inFlight--;
    if (error || init.status) counts.turnedAway++;
    if (error) throw error;
    return new Response(null, init);
  };
  const { controls, send, startOf } = clientOf({ fetch, scheduler: imperfect(clock) });
  const waits: number[] = [];
  async function timed(id: number) {
    if (startOf) await sleep(startOf(id, random));
    const madeAt = elapsed();
    if ((await send(id)) !== HOPELESS) waits.push(elapsed() - madeAt);
  }
  const results = Promise.allSettled(Array.from({ length: calls }, (_, id) => timed(id)));
  async function end() {
    const lost = (await clock.run(results)).filter(({ status }) => status === 'rejected').length;
    const p90 = (waits.sort((a, b) => a - b)[Math.floor(0.9 * waits.length)] ?? 0) / 1000;
    return { ...counts, lost, seconds: elapsed() / 1000, p90 };
  }
  return { clock, controls, end };
}

/** Each with the number of calls, and the seconds that they would take if the server alone decided. */
export const STRANGERS: Record<string, [make: () => Stranger, calls: number, seconds: number]> = {
  'Four workers, and a 504 after 5 s': [() => workers(4, 200, 5000), 1200, 60],
  'Two slow workers, and a 504 after 20 s': [() => workers(2, 2000, 20_000), 200, 200],
  '5 at once, then 503': [() => takesAtOnce(5, 500, { status: 503 }), 600, 60],
  '5 at once, then 429 with a wait': [
    () => takesAtOnce(5, 500, { status: 429, headers: { 'retry-after': '1' } }),
    600,
    60,
  ],
  '20 a second, then 503': [() => takesInWindow(20, 1000, 100, { status: 503 }), 1200, 59],
  '20 workers, and one 429 in ten by chance': [() => byChance(0.1, { status: 429 }, workers(20, 1000)), 1200, 60],
  '20 workers, and one 503 in ten by chance': [() => byChance(0.1, { status: 503 }, workers(20, 1000)), 1200, 60],
};
