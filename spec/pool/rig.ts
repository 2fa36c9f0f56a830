import { type Limit, Throttle, ThrottledHttpHandler, pool } from '../../src';
import { VirtualClock, simulateApi } from '../../src/testing';

export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
export const NO_CREDIT = () => Response.json({ error: { code: 'insufficient_quota' } }, { status: 429 });
export const refusal = (seconds = 60) => new Response(null, { status: 429, headers: { 'retry-after': `${seconds}` } });

/**
 * A pool of handlers in virtual time. A server is a function of `{ at, path, … }` that gives a status or a response, or
 * nothing for a success, which then counts against the member's quota for 10 s if it has one.
 */
export function regions(
  servers,
  { quotas = [], handler = (_index: number) => ({}), limits = [], arrange = (all) => all, ...options } = {} as never,
) {
  const clock = new VirtualClock();
  const sleep = (ms: number) => new Promise((resolve) => clock.schedule(resolve, ms));
  const log = [];
  const members = servers.map((serve, member) => {
    const quota = simulateApi({
      limits: quotas[member] ? [{ count: quotas[member], windowMs: 10_000, kind: 'fixed' }] : [],
      scheduler: clock,
    });
    async function fetch(url, init) {
      const entry = { ...init, member, url, path: new URL(url).pathname.replace(/^\/v1/, ''), at: clock.now() };
      log.push(entry);
      await sleep(25);
      const result = (await serve?.(entry)) ?? (await quota(url));
      const response = typeof result === 'number' ? new Response(null, { status: result }) : result;
      entry.status = response.status;
      await sleep(25);
      return response;
    }
    const own = { baseUrl: `https://r${member}.test/v1`, auth: { bearer: `key-${member}` }, fetch, scheduler: clock };
    return new ThrottledHttpHandler({ ...own, ...handler(member) }, ...limits);
  });
  const all = pool<ThrottledHttpHandler>(arrange(members), options);
  const get = (id: number, call?) => all.submit((api) => api.get(`/items/${1000 + id}`), call);
  /** Gives for each call its error's status or name, or `done`. */
  const settle = async (calls) =>
    (await clock.run(Promise.allSettled(calls))).map((it) =>
      it.status === 'fulfilled' ? 'done' : (it.reason.status ?? it.reason.name),
    );
  const count = (member: number) => log.filter((it) => it.member === member).length;
  return {
    all,
    members,
    clock,
    sleep,
    log,
    get,
    settle,
    count,
    states: () => all.stats().members.map(({ state }) => state),
  };
}

/** A pool of throttles, one for each list of limits. `starts` has `name:member@time` for each task. */
export function throttles(limits: Limit[][], options = {}, throttleOptions = {}) {
  const clock = new VirtualClock();
  const members = limits.map((own) => new Throttle({ scheduler: clock, ...throttleOptions }, ...own));
  const all = pool(members, options);
  const starts: string[] = [];
  const submit = (name, call?, work?, own?) =>
    all.submit(
      (member, index) => member.submit(() => (starts.push(`${name}:${index}@${clock.now()}`), work?.(index)), own),
      call,
    );
  const sleep = (ms: number) => new Promise((resolve) => clock.schedule(resolve, ms));
  return {
    all,
    members,
    clock,
    starts,
    submit,
    sleep,
    run: () => clock.run(Promise.allSettled([all.drain()])).then(() => starts.join(' ')),
  };
}
