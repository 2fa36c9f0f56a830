// Jobs on deployments and with callers of many kinds. The specs and the ablation benchmark share them.
import { Limit } from '../../src';
import {
  HOPELESS,
  STRANGERS,
  type Stranger,
  byChance,
  handler,
  meet,
  takesAtOnce,
  takesInWindow,
  workers,
  works,
} from './strangers';

type Job = [make: () => Stranger, calls: number, clientOf?: Parameters<typeof meet>[2]];

const BARE = { status: 429 };
const waitOf = (ms: number) => ({ status: 429, headers: { 'retry-after': `${Math.ceil(ms / 1000)}` } });

function sliding(count: number, windowMs: number, refusalOf = (_ms: number) => BARE): Stranger {
  let arrivals: number[] = [];
  return (at) => {
    arrivals = arrivals.filter((arrival) => arrival > at - windowMs);
    if (arrivals.length >= count) return refusalOf(arrivals[0] + windowMs - at);
    arrivals.push(at);
    return { afterMs: 100 };
  };
}

function bucket(size: number, perSecond: number, refusalOf = (_ms: number) => BARE): Stranger {
  let [level, last] = [size, 0];
  return (at) => {
    [level, last] = [Math.min(size, level + ((at - last) * perSecond) / 1000), at];
    if (level < 1) return refusalOf(((1 - level) * 1000) / perSecond);
    level--;
    return { afterMs: 100 };
  };
}

/** It weights the previous window, and counts what it refuses. */
function weighted(count: number, windowMs: number): Stranger {
  let [start, previous, current] = [0, 0, 0];
  return (at) => {
    for (; at >= start + windowMs; start += windowMs) [previous, current] = [current, 0];
    return Math.floor(++current + (previous * (start + windowMs - at)) / windowMs) > count ? BARE : { afterMs: 5 };
  };
}

/** Another client sends `perSecond` in every other period of 20 s. */
function shared(perSecond: number, server: Stranger): Stranger {
  let next = 0;
  return (at, random, path) => {
    for (; next < at; next += (2000 * random()) / perSecond)
      if (Math.floor(next / 20_000) % 2) server(next, random, path);
    return server(at, random, path);
  };
}

function perUrl(make: () => Stranger): Stranger {
  const servers = new Map<string, Stranger>();
  return (at, random, path) => (servers.get(path) ?? servers.set(path, make()).get(path))(at, random, path);
}

const between =
  (from: number, to: number, during: Stranger, otherwise: Stranger): Stranger =>
  (at, ...rest) =>
    (at >= from && at < to ? during : otherwise)(at, ...rest);

const brokenRoute =
  (answer: ReturnType<Stranger>): Stranger =>
  (_at, _random, path) =>
    path.startsWith('/other') ? answer : { afterMs: 100 };

/** Every `every`th call goes to `other`. Its failure counts as no loss if it is hopeless. */
const mixed =
  (every: number, other: (id: number) => string, isHopeless = false) =>
  (setup) => {
    const { controls, send } = handler()(setup);
    const sendOther = (id) => controls.get(other(id)).catch((error) => (isHopeless ? HOPELESS : Promise.reject(error)));
    return { controls, send: (id: number) => (id % every === every - 1 ? sendOther(id) : send(id)) };
  };

/** Each of `count` workers makes its next call when its last has ended. */
const byWorkers = (count: number, clientOf) => (setup) => {
  const { controls, send } = clientOf(setup);
  const waiting = [];
  let free = count;
  async function work(id: number) {
    if (free-- <= 0) await new Promise((resolve) => waiting.push(resolve));
    return send(id).finally(() => (free++, waiting.shift()?.()));
  }
  return { controls, send: work };
};

const inProcesses = (count: number) => (setup) => {
  const all = Array.from({ length: count }, () => handler()(setup));
  return { send: (id: number) => all[id % count].send(id) };
};

/** The calls come by chance within `seconds`. */
const trickling = (seconds: number) => (setup) => ({
  ...handler()(setup),
  startOf: (_id, random) => 1000 * seconds * random(),
});

/** The calls of a page come together, every three seconds. */
const inPages =
  (clientOf = handler(), size = 30) =>
  (setup) => ({ ...clientOf(setup), startOf: (id) => 3000 * Math.floor(id / size) });

const hopeless = (every: number) =>
  byWorkers(
    40,
    mixed(every, (id) => `/other/${id}`, true),
  );

export const FIELD: Record<string, Job> = {
  ...Object.fromEntries(Object.entries(STRANGERS).map(([name, [make, calls]]) => [name, [make, calls]])),
  'A page of twelve calls': [() => works(800), 12],
  'Four workers, and no timeout': [() => workers(4, 2000), 300],
  'Work that becomes heavier': [() => works((_, at) => (at < 5000 ? 200 : 1500)), 1500],
  '2 at once, then 429': [() => takesAtOnce(2, 200, BARE), 400],
  '10 at once, for quick work': [() => takesAtOnce(10, 100, BARE), 4000],
  '5 a second, then 429': [() => takesInWindow(5, 1000, 150, BARE), 400],
  '30 in 10 s, then 429': [() => takesInWindow(30, 10_000, 100, BARE), 400],
  '20 in 10 s, with a wait': [() => sliding(20, 10_000, waitOf), 200],
  '20 a second, with slow work': [() => takesInWindow(20, 1000, 4000, BARE), 600],
  '200 a minute, with a wait': [() => sliding(200, 60_000, waitOf), 700],
  'A slow bucket, with a wait': [() => bucket(20, 0.5, waitOf), 200],
  'A weighted window under a given limit': [() => weighted(10, 2000), 100, handler({}, new Limit(10, 2000))],
  'A bucket, and one 429 in ten by chance': [() => byChance(0.1, BARE, bucket(10, 10)), 800],
  'One 429 in ten by chance, with a wait': [() => byChance(0.1, waitOf(1000), works(200)), 800],
  'Slow work, and one 429 in ten by chance, with a wait': [() => byChance(0.1, waitOf(1000), workers(20, 1000)), 1200],
  'A greedy neighbour': [() => shared(7.5, sliding(100, 20_000, waitOf)), 500],
  'A greedy neighbour, and no wait': [() => shared(7.5, takesInWindow(5, 1000, 30, { status: 503 })), 500],
  'Three processes under one limit': [() => sliding(50, 5000, waitOf), 900, inProcesses(3)],
  'A ban of five minutes': [() => between(20_000, 320_000, () => BARE, bucket(10, 10)), 800],
  'An outage under a limit': [() => between(20_000, 45_000, () => ({ status: 502 }), bucket(10, 10)), 800],
  'One bucket behind twenty scopes': [
    () => bucket(5, 5, waitOf),
    1800,
    (setup) => {
      const { controls } = handler()(setup);
      return { controls, send: (id: number) => controls.get(`/items/${id}`, { scope: id % 20 }) };
    },
  ],
  'A hot resource': [() => perUrl(() => takesInWindow(2, 1000, 100, BARE)), 1200, mixed(20, () => '/items/77777')],
  'A route that always refuses': [() => brokenRoute(BARE), 1200, hopeless(10)],
  'A route that begins to time out': [
    () => between(0, 1000, works(100), brokenRoute({ status: 504, afterMs: 10_000 })),
    1200,
    hopeless(4),
  ],
  'A route that always times out': [() => brokenRoute({ status: 504, afterMs: 10_000 }), 800, hopeless(4)],
  'Pages beside a route that always times out': [
    () => brokenRoute({ status: 504, afterMs: 10_000 }),
    900,
    inPages(mixed(4, (id) => `/other/${id}`, true)),
  ],
  'Small pages beside such a route': [
    () => brokenRoute({ status: 504, afterMs: 10_000 }),
    360,
    inPages(
      mixed(4, (id) => `/other/${id}`, true),
      12,
    ),
  ],
  'Pages, and a few calls that are never answered': [
    () => works((random) => (random() < 0.03 ? 200_000 : 30)),
    1200,
    inPages(),
  ],
  'A trickle, a cap, and one 429 in ten by chance': [
    () => byChance(0.1, BARE, takesAtOnce(5, 200, { status: 503 })),
    1500,
    trickling(170),
  ],
  'A trickle of slow work, a cap, and one 429 in ten by chance': [
    () => byChance(0.1, BARE, takesAtOnce(2, 4000, { status: 503 })),
    200,
    trickling(800),
  ],
  'A trickle beside a neighbour': [() => shared(5, sliding(5, 1000, waitOf)), 450, trickling(240)],
};

export function runField(name: string, seed = 1) {
  const [make, calls, clientOf] = FIELD[name];
  return meet(make(), calls, clientOf, seed).end();
}
