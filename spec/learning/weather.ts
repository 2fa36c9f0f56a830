// Kinds of bad day. The specs and the benchmark share them.
import { Limit, Throttle, ThrottledHttpHandler } from '../../src';
import { type BadSpell, type SimulatedApiOptions, VirtualClock, simulateApi } from '../../src/testing';
import { START, imperfect } from './rig';

export const MINUTE = 60_000;
export const CALLS = 600;
export const LIMIT = { count: 10, windowMs: 1000 };
export const WAIT_OUT = { waitOut: 60 * MINUTE };

const from10s = (kind: BadSpell['kind'], minutes: number, more = {}): BadSpell => ({
  kind,
  fromMs: 10_000,
  forMs: minutes * MINUTE,
  ...more,
});

/** Each with the `retry` that it needs for no call to be lost. */
export const BAD_DAYS: Record<string, { spell: BadSpell; retry?: object }> = {
  '5 minutes of 429s that name a minute': { spell: from10s('refusals', 5, { retryAfterMs: MINUTE }) },
  '5 minutes of 429s that name no wait': { spell: from10s('refusals', 5) },
  '2 minutes of 429s that name a second': { spell: from10s('refusals', 2, { retryAfterMs: 1000 }) },
  'A ban of 15 minutes': { spell: from10s('refusals', 15, { retryAfterMs: 'exact' }), retry: WAIT_OUT },
  '10 minutes of 503s': { spell: from10s('failures', 10), retry: WAIT_OUT },
  '10 minutes of 500s': { spell: from10s('failures', 10, { status: 500 }), retry: WAIT_OUT },
  '2 minutes of resets': { spell: from10s('resets', 2), retry: WAIT_OUT },
  '30 s in which requests take 8 s to arrive': { spell: from10s('slowness', 0.5, { delayMs: 8000 }) },
};

const BASE_URL = 'http://api.test';
const limitOf = () => new Limit(LIMIT.count, LIMIT.windowMs);

function handler(options, ...limits: Limit[]) {
  const api = new ThrottledHttpHandler({ baseUrl: BASE_URL, ...options }, ...limits);
  return (path: string) => api.get(path);
}

/** Each gives a function that makes one call. */
export const CLIENTS = {
  'nothing configured': handler,
  'the limit given': (options) => handler(options, limitOf()),
  'a Throttle around an SDK': ({ fetch, scheduler, retry }) => {
    const when = (error) => error.status >= 500 || error instanceof TypeError || undefined;
    const throttle = new Throttle({ scheduler, maxTransit: 1000, retry: { ...retry, when } }, limitOf());
    return (path: string) =>
      throttle.submit(async () => {
        const { ok, status, headers } = await fetch(BASE_URL + path);
        if (!ok) throw Object.assign(new Error('The request failed'), { status, headers });
      });
  },
};

/** A minute's worth of calls, in virtual time. */
export async function endure(clientOf, server: SimulatedApiOptions, retry = {}) {
  const clock = new VirtualClock(START);
  const fetch = simulateApi({ limits: [LIMIT], latency: [10, 60], ...server, scheduler: clock });
  let turnedAway = 0;
  fetch.arrivals$.subscribe(({ status }) => (turnedAway += Number(status !== 200)));
  const send = clientOf({ fetch, scheduler: imperfect(clock), retry });
  const results = await clock.run(Promise.allSettled(Array.from({ length: CALLS }, (_, id) => send(`/items/${id}`))));
  const lost = results.filter(({ status }) => status === 'rejected').length;
  return { lost, turnedAway, served: fetch.served, tookMs: clock.now() - START };
}
