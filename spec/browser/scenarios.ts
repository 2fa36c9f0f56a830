// Runs in the browser, bundled with the packed package. Each scenario gives the test what it saw.
import { Observable, Subscription } from 'rxjs';
import { type HttpOptions, Limit, Throttle, ThrottledHttpHandler } from 'throttled-api-handler';
import { throttledFetch } from 'throttled-api-handler/light';
import { VirtualClock, simulateApi } from 'throttled-api-handler/testing';

const HOURLY = new Limit(1, 3_600_000);

const outcome = (call: Promise<unknown>) =>
  call.then(
    () => 'done',
    (error) => error.name,
  );

export async function platform() {
  const globals = ['document', 'process', 'Buffer', 'global'].filter((name) => name in globalThis);
  return { globals, isObservable: new Throttle().submit(() => 1) instanceof Observable };
}

/** Asks for `count` items at once. */
export async function fetchItems({ count, limits, ...options }: HttpOptions & { count: number; limits?: string }) {
  using api = new ThrottledHttpHandler(options, ...(limits ? Limit.parse(limits) : []));
  const calls = Array.from({ length: count }, (_, id) => api.get<{ path: string }>(`/items/${id}`));
  const paths = await Promise.all(calls.map((call) => call.then(({ path }) => path).catch(({ name }) => name)));
  const { limits: uses, totals } = api.stats();
  return { paths, learned: uses.filter((use) => use.learned).map((use) => use.capacity), refused: totals.refused };
}

export async function fetchBare(url: string) {
  using throttle = new Throttle({ maxTransit: 60_000 }, new Limit(2, 200));
  // A browser's fetch throws if it is called on anything but the global object.
  using api = new ThrottledHttpHandler({ fetch, maxTransit: 60_000 }, new Limit(2, 200));
  const send = throttle.wrap((path: string) => fetch(url + path));
  const responses = await Promise.all([0, 1, 2, 3].flatMap(() => [send('/wrap'), api.fetch(`${url}/drop-in`)]));
  return Promise.all(responses.map(async (response) => (await response.json()).path));
}

export async function fetchLight(url: string) {
  using send = throttledFetch({ fetch, maxTransit: 60_000 }, new Limit(2, 200));
  const calls = [0, 1, 2, 3].map((id) => send(new Request(`${url}/items/${id}`, { method: 'POST', body: 'Hello' })));
  return await Promise.all(calls.map(async (call) => (await call).json()));
}

/** `/hang` never answers, and `/hanging` answers once `/hang` has arrived. */
export async function cancel(baseUrl: string) {
  using api = new ThrottledHttpHandler({ baseUrl }, Limit.concurrent(1));
  const abort = new AbortController();
  const [running, queued, unsubscribed] = [api.get('/hang'), api.get('/cancelled'), api.get('/unsubscribed')];
  const calls = [running, queued, unsubscribed, api.get('/aborted', { signal: abort.signal }), api.get('/next')];
  await fetch(`${baseUrl}/hanging`);
  queued.cancel();
  unsubscribed.subscribe().unsubscribe();
  abort.abort();
  running.cancel();
  return await Promise.all(calls.map(outcome));
}

export async function dispose() {
  const fill = (throttle: Throttle) => {
    const calls = [
      throttle.submit(() => new Promise((resolve) => setTimeout(resolve, 20))),
      throttle.submit(() => 'queued'),
    ];
    // Or `await using` would report the call that it drops.
    calls[1].catch(() => undefined);
    return calls;
  };
  const ways = {
    async using() {
      using throttle = new Throttle(HOURLY);
      return fill(throttle);
    },
    async awaitUsing() {
      await using throttle = new Throttle(HOURLY);
      return fill(throttle);
    },
    async subscription() {
      const [throttle, subscription] = [new Throttle(HOURLY), new Subscription()];
      const calls = fill(throttle);
      subscription.add(throttle);
      subscription.unsubscribe();
      return calls;
    },
  };
  const seen = { hasSymbol: 'dispose' in Symbol, strayKey: 'undefined' in new Throttle() };
  for (const [name, way] of Object.entries(ways)) {
    const calls = await way();
    seen[name] = { waited: calls[0].isDone(), outcomes: await Promise.all(calls.map(outcome)) };
  }
  return seen;
}

/** A blocked thread delays timers as a hidden tab does. Gives the times at which the calls start. */
export async function wakeLate() {
  using throttle = new Throttle(new Limit(2, 50));
  const calls = Array.from({ length: 6 }, () => throttle.submit(() => performance.now()));
  const awakeAt = performance.now() + 300;
  while (performance.now() < awakeAt);
  return (await Promise.all(calls)).map((startedAt) => startedAt - awakeAt);
}

export async function simulate() {
  const scheduler = new VirtualClock();
  const server = simulateApi({ limits: [{ count: 10, windowMs: 60_000 }], latency: [10, 60], scheduler });
  using api = new ThrottledHttpHandler({ baseUrl: location.origin, fetch: server, scheduler });
  await scheduler.run(Promise.all(Array.from({ length: 30 }, (_, id) => api.get(`/items/${id}`))));
  return { served: server.served, refused: server.refused };
}
