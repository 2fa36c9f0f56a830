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
