import { Limit, Throttle, ThrottledHttpHandler, pipeline, pool } from 'throttled-api-handler';
import { VirtualTimeScheduler } from 'rxjs';
import { heapUsed } from '../meters.mjs';

/** Enqueues `calls`, cancels every other one and drains the rest, in virtual time so that only the work is timed. */
export async function queue({ calls, scopes }) {
  const scheduler = new VirtualTimeScheduler();
  const throttle = new Throttle({ scheduler, scopes: () => [new Limit(5, 1000)] }, new Limit(1000, 1000));
  const task = () => 1;
  const work = () => {
    const futures = Array.from({ length: calls }, (_, index) =>
      throttle.submit(task, scopes ? { scope: (index >> 1) % scopes } : undefined),
    );
    for (let index = 1; index < calls; index += 2) futures[index].cancel();
    scheduler.flush();
  };

  const before = await heapUsed();
  const start = performance.now();
  work();
  const ms = performance.now() - start;
  scheduler.frame += 1000;
  const { done, cancelled } = throttle.stats().totals;
  if (done + cancelled !== calls) throw new Error('A call was lost');
  const leftKb = ((await heapUsed()) - before) / 1024;
  throttle.close();
  return { ms, leftKb };
}

/** Queues ten calls for each tenant and drains them in fair turns, in virtual time. */
export function fair({ tenants }) {
  const scheduler = new VirtualTimeScheduler();
  const throttle = new Throttle({ scheduler, fair: true, scopes: () => [new Limit(5, 1000)] }, new Limit(1000, 1000));
  const task = () => 1;
  const before = process.cpuUsage();
  for (let index = 0; index < 10 * tenants; index++) throttle.submit(task, { scope: Math.floor(index / 10) });
  scheduler.flush();
  const { user, system } = process.cpuUsage(before);
  if (throttle.stats().totals.done !== 10 * tenants) throw new Error('A call was lost');
  return { ms: (user + system) / 1000 };
}

/** Three stages, each of which makes a third of the calls. With `watchHeap`, it samples what is reachable. */
export async function chain({ calls, watchHeap }) {
  const throttle = new Throttle(new Limit(1e9, 1000), Limit.concurrent(50));
  const stage = (value) => throttle.submit(async () => ({ from: value.from ?? value }));
  const items = Math.ceil(calls / 3);
  const source = function* () {
    for (let item = 0; item < items; item++) yield item;
  };
  let results = 0;
  let peakMb = 0;
  const start = performance.now();
  for await (const result of pipeline(source(), stage, stage, stage)) {
    if (result.from >= 0) results++;
    if (watchHeap && results % Math.floor(items / 10) === 0) peakMb = Math.max(peakMb, (await heapUsed()) / 2 ** 20);
  }
  if (results !== items) throw new Error('A result was lost');
  return { ms: performance.now() - start, peakMb };
}

/** Every call has a path of its own, made of names, and the server reports one quota. */
export async function paths({ calls }) {
  const headers = {
    'x-ratelimit-limit': '1000000000',
    'x-ratelimit-remaining': '999999999',
    'x-ratelimit-reset': '60',
  };
  const api = new ThrottledHttpHandler({
    baseUrl: 'http://api.test',
    fetch: async () => new Response(null, { status: 204, headers }),
  });
  const word = (number) => number.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
  const before = await heapUsed();
  const startedAt = performance.now();
  let next = 0;
  const work = async () => {
    while (next < calls) await api.get(`/${word(next % 997)}/${word(next++)}`);
  };
  await Promise.all(Array.from({ length: 20 }, work));
  return {
    ms: performance.now() - startedAt,
    leftKb: ((await heapUsed()) - before) / 1000,
    done: api.stats().totals.done,
  };
}

/** Every origin fails once, which opens its circuit. */
export async function breaker({ origins }) {
  const api = new ThrottledHttpHandler({
    circuitBreaker: { failures: 1, cooldown: 60_000 },
    retry: false,
    fetch: async () => new Response(null, { status: 500 }),
  });
  const before = process.cpuUsage();
  for (let origin = 0; origin < origins; origin++) await api.get(`http://host${origin}.test/`).catch(() => {});
  const { user, system } = process.cpuUsage(before);
  if (api.stats().totals.failed !== origins) throw new Error('A call did not fail');
  api.close();
  return { ms: (user + system) / 1000 };
}

/** Makes 100,000 calls of mixed priorities at a queue that is full, so that each drops one. */
export function overflow({ waiting }) {
  const options = { scheduler: new VirtualTimeScheduler(), maxQueued: waiting, overflow: 'drop-oldest' };
  const throttle = new Throttle(options, new Limit(1, 1000));
  const submit = (index) => throttle.submit(() => 1, { priority: Math.floor(index / 1000) + (index % 7) });
  for (let index = 0; index <= waiting; index++) submit(index);
  const before = process.cpuUsage();
  for (let index = 1; index <= 100_000; index++) submit(waiting + index);
  const { user, system } = process.cpuUsage(before);
  if (throttle.stats().totals.failed !== 100_000) throw new Error('A call was not dropped');
  return { ms: (user + system) / 1000 };
}

/** Queues calls in a fair pool of throttles, and drains them in virtual time. The first member is too small for half of them. */
export function pooled({ waiting = 20_000, tenants = 1000, members = 3 }) {
  const scheduler = new VirtualTimeScheduler();
  const options = { scheduler, scopes: () => [new Limit(5, 1000)], fair: true };
  const limitOf = (index) => new Limit(index === 0 ? 2 : Math.ceil(1400 / members), 1000);
  const all = pool(Array.from({ length: members }, (_, index) => new Throttle(options, limitOf(index))));
  let done = 0;
  const task = () => done++;
  const before = process.cpuUsage();
  for (let index = 0; index < waiting; index++)
    all.submit((member) => member.submit(task, { scope: (index >> 1) % tenants, cost: index % 2 ? 3 : 1 }));
  scheduler.flush();
  const { user, system } = process.cpuUsage(before);
  if (done !== waiting) throw new Error('A call was lost');
  return { ms: (user + system) / 1000 };
}
