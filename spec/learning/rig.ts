import { type HttpOptions, type Limit, ThrottledHttpHandler } from '../../src';
import { type SimulatedApiOptions, VirtualClock, simulateApi } from '../../src/testing';

/** Off the second, so that rounding shows. */
export const START = Date.parse('2026-01-05T12:00:00.300Z');

/** A real clock moves between two reads, and its timers are a millisecond or two late. */
export function imperfect(clock: VirtualClock) {
  let [readAt, extraMs, timers] = [NaN, 0, 0];
  return {
    now() {
      if (readAt !== clock.now()) [readAt, extraMs] = [clock.now(), 0];
      extraMs += (1 - extraMs) / 100;
      return readAt + extraMs;
    },
    schedule: (work, delay = 0, state?) => clock.schedule(work, Math.ceil(delay) + 1 + (timers++ % 2), state),
  };
}

function rig(clock: VirtualClock, fetch, options: HttpOptions, limits: Limit[]) {
  const start = clock.now();
  const sent: { at: number; path: string }[] = [];
  const elapsed = () => clock.now() - start;
  const recording = (url, init) => {
    sent.push({ at: elapsed(), path: new URL(url).pathname });
    return fetch(url, init);
  };
  const api = new ThrottledHttpHandler(
    { baseUrl: 'http://api.test', scheduler: imperfect(clock), fetch: recording, retry: false, ...options },
    ...limits,
  );
  const many = (count: number, path = '/items', call?) => Array.from({ length: count }, () => api.get(path, call));
  return {
    clock,
    api,
    sent,
    elapsed,
    many,
    /** Rounded down to 10 ms, which hides the lateness of timers. */
    times: (path?: string) => sent.filter((it) => !path || it.path === path).map(({ at }) => at - (at % 10)),
    /** Runs the calls to their end, and gives how many of them failed. */
    finish: async (...calls) =>
      (await clock.run(Promise.allSettled(calls.flat()))).filter(({ status }) => status === 'rejected').length,
    watch(type: string) {
      const events = [];
      api.events$.subscribe((event) => event.type === type && events.push(event));
      return events;
    },
  };
}

/** A handler, with retries off unless asked for, before a simulated API. */
export function simulated(server: SimulatedApiOptions, options: HttpOptions = {}, ...limits: Limit[]) {
  const clock = new VirtualClock(START);
  const sim = simulateApi({ latency: [10, 60], ...server, scheduler: clock });
  return { ...rig(clock, sim, options, limits), sim };
}

interface Scripted {
  status?: number;
  headers?: Record<string, string | number>;
  body?: unknown;
  /** 100 by default. */
  afterMs?: number;
  error?: Error;
}

/** The same before a server whose answers depend on the request's number, from 0, and path. */
export function scripted(
  answer: (index: number, path: string) => Scripted | false | undefined,
  options: HttpOptions = {},
  ...limits: Limit[]
) {
  const clock = new VirtualClock(START);
  let count = 0;
  const fetch = (url) =>
    new Promise((resolve, reject) => {
      const { body = {}, afterMs = 100, error, ...init } = answer(count++, new URL(url).pathname) || {};
      if (afterMs < Infinity)
        clock.schedule(() => (error ? reject(error) : resolve(Response.json(body, init))), afterMs);
    });
  return rig(clock, fetch, options, limits);
}

export const quota = (limit: number, remaining: number, resetSeconds: number) => ({
  'x-ratelimit-limit': limit,
  'x-ratelimit-remaining': remaining,
  'x-ratelimit-reset': resetSeconds,
});

export const refusal = (seconds: number, headers = {}) => ({
  status: 429,
  headers: { 'retry-after': seconds, ...headers },
});
