import fc from 'fast-check';
import { NO_CREDIT, refusal, regions } from './rig';

/** What each answer is, and whether the server has carried the request out. */
const ANSWERS = {
  served: [() => 200, true],
  refused: [() => refusal(1), false],
  revoked: [() => 401, false],
  exhausted: [NO_CREDIT, false],
  missing: [() => 404, false],
  unclear: [() => 504, true],
  reset: [() => Promise.reject(new TypeError('fetch failed')), true],
} as const;
const time = fc.nat(5000);
const spell = fc.record({ from: time, ms: fc.nat(20_000), answer: fc.constantFrom(...Object.keys(ANSWERS)) });
const call = fc.record({
  at: fc.oneof(fc.constant(0), time),
  method: fc.constantFrom('get', 'post', 'post'),
  scope: fc.constantFrom(undefined, undefined, 'ann', 'bob'),
  priority: fc.constantFrom(0, 0, 1),
  cancelAfter: fc.option(fc.nat(500), { freq: 2, nil: undefined }),
  viaFetch: fc.boolean(),
});
const scenario = fc.record({
  members: fc.array(fc.array(spell, { maxLength: 3 }), { minLength: 1, maxLength: 3 }),
  calls: fc.array(call, { maxLength: 40, size: 'max' }),
  spillAfter: fc.constantFrom(0, 0, 3000),
  retry: fc.constantFrom(true, true, false),
  closeAt: fc.option(time, { freq: 2, nil: undefined }),
  closesPool: fc.boolean(),
});

test('no call is on two members at once, no write is done twice, and each call ends once', async () => {
  const property = fc.asyncProperty(scenario, async ({ members, calls, spillAfter, retry, closeAt, closesPool }) => {
    const done = [];
    const servers = members.map((spells) => ({ at, path }) => {
      const [respond, isDone] =
        ANSWERS[spells.find(({ from, ms }) => at >= from && at < from + ms)?.answer ?? 'served'];
      if (isDone) done.push(path);
      return respond();
    });
    const rig = regions(servers, { spillAfter, handler: () => ({ retry }) });
    const { all, clock, log } = rig;
    const ends = calls.map(() => 0);
    calls.forEach(({ at, method, scope, priority, cancelAfter, viaFetch }, id) =>
      clock.schedule(() => {
        const future = viaFetch
          ? all.fetch(`https://r0.test/v1/${method}/${id}`, { method, scope, priority })
          : all.submit((api) => api[method](`/${method}/${id}`, { scope }), { priority });
        future.subscribe({ complete: () => ends[id]++, error: () => ends[id]++ });
        if (cancelAfter !== undefined) clock.schedule(() => future.cancel(), cancelAfter);
      }, at),
    );
    if (closeAt !== undefined) clock.schedule(() => (closesPool ? all : rig.members[0]).close(), closeAt);
    await clock.advance(3_600_000);

    expect(ends).toEqual(calls.map(() => 1));
    const writes = done.filter((path) => path.startsWith('/post'));
    expect(writes).toEqual([...new Set(writes)]);
    // A request is under way for 25 ms at least.
    const overlaps = log.filter((it) =>
      log.some((other) => other !== it && other.path === it.path && Math.abs(other.at - it.at) < 25),
    );
    expect(overlaps).toEqual([]);
    expect([all, ...rig.members].map((it) => it.stats().queued + it.stats().running)).toEqual(
      Array(members.length + 1).fill(0),
    );
  });
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 100),
    endOnFailure: true,
  });
}, 300_000);

const HEALTH = {
  healthy: () => undefined,
  overloaded: ({ at }) => (at % 3000 < 2000 ? refusal(1) : undefined),
  'dead key': () => 401,
  'dead key, as a 400': () => 400,
  gone: () => 404,
  'no credit': NO_CREDIT,
  unreachable: () => Promise.reject(Object.assign(new TypeError('fetch failed'), { cause: { code: 'ECONNREFUSED' } })),
  refusing: () => refusal(30),
};
const mix = fc.record({
  others: fc.array(fc.constantFrom(...Object.keys(HEALTH)), { maxLength: 3 }),
  good: fc.constantFrom('healthy', 'overloaded'),
  goodAt: fc.nat(3),
  calls: fc.array(
    fc.record({
      at: fc.oneof(fc.constant(0), time),
      method: fc.constantFrom('get', 'post'),
      scope: fc.constantFrom(undefined, 'ann', 'bob'),
      affinity: fc.constantFrom(undefined, undefined, 'chat'),
      isBad: fc.constantFrom(false, false, false, true),
    }),
    { maxLength: 40, size: 'max' },
  ),
  spillAfter: fc.constantFrom(0, 3000),
  isTier: fc.boolean(),
  fair: fc.boolean(),
});

test('beside any dead and overloaded members, each call that one would serve is served, and written once', async () => {
  const property = fc.asyncProperty(mix, async ({ others, good, goodAt, calls, spillAfter, isTier, fair }) => {
    const healths = [...others.slice(0, goodAt), good, ...others.slice(goodAt)];
    const servers = healths.map(
      (name) => (entry) => HEALTH[name](entry) ?? (entry.path.startsWith('/bad') ? 404 : undefined),
    );
    const arrange = (all) => (isTier ? [all.slice(0, 2), ...all.slice(2)] : all);
    const { all, clock, sleep, log } = regions(servers, { spillAfter, fair, arrange });
    const ends = calls.map(async ({ at, method, isBad, ...options }, id) => {
      // A member that only refuses does not rest, so a call would wait for it.
      if (others.includes('refusing')) options.affinity = undefined;
      await sleep(at);
      const future = all.submit((api) => api[method](`/${isBad ? 'bad' : 'good'}/${1000 + id}`), options);
      return future.then(
        () => 'served',
        () => 'failed',
      );
    });
    expect(await clock.run(Promise.all(ends))).toEqual(calls.map(({ isBad }) => (isBad ? 'failed' : 'served')));
    const served = log.filter(({ status }) => status === 200).map(({ path }) => path);
    expect(served).toEqual([...new Set(served)]);
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 100) });
}, 300_000);
