import fc from 'fast-check';
import { VirtualTimeScheduler, timer } from 'rxjs';
import { Limit, Throttle, ThrottledHttpHandler } from '../../src';
import { VirtualClock, simulateApi } from '../../src/testing';

// A lost wake-up needs a backlog at a gate that several tenants share, so each scenario has one, in few kinds of call.

const between = (min: number, max: number) => fc.integer({ min, max });
const seldom = <T>(value: fc.Arbitrary<T>) =>
  fc.oneof({ weight: 9, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: value });

const limit = fc
  .tuple(fc.constantFrom('window', 'bucket', 'concurrent'), between(2, 5), between(2, 30))
  .map(([kind, count, ms]) => {
    if (kind === 'concurrent') return Limit.concurrent(count - 1);
    return kind === 'window' ? new Limit(count, ms) : Limit.bucket(1, ms, count);
  });
const limits = (minLength: number) => fc.array(limit, { minLength, maxLength: 2 });

const options = fc.record({
  fair: fc.constantFrom(true, true, false),
  maxTransit: fc.constantFrom(0, 5, 50),
  maxQueued: seldom(between(5, 40)),
  overflow: fc.constantFrom('reject', 'drop-lowest', 'drop-oldest'),
  reserve: fc.option(fc.record({ share: fc.constantFrom(0.2, 0.5, 0.9), minPriority: between(0, 1) }), {
    freq: 2,
    nil: undefined,
  }),
  retry: fc.constantFrom(undefined, { baseDelay: 2, maxDelay: 20 }),
});

const call = fc.record({
  at: fc.oneof(fc.constant(0), between(0, 150)),
  tenant: fc.constantFrom('ann', 'bob', 'cyd', 'dee'),
  routes: fc.constantFrom([], [], ['search'], ['search'], ['export'], ['search', 'export']),
  runMs: between(1, 12),
  isRefused: seldom(fc.constant(true)),
  cancelAfter: seldom(between(0, 40)),
  promotion: seldom(fc.record({ after: between(0, 40), priority: between(-1, 2) })),
  settings: fc.record({
    cost: fc.constantFrom(1, 1, 1, 2),
    priority: seldom(between(-1, 1)),
    maxWait: seldom(between(0, 60)),
    failFast: fc.boolean(),
    replace: seldom(fc.constantFrom('a', 'b')),
    sequence: fc.constantFrom(undefined, undefined, undefined, 'x', 'y'),
  }),
});

const scenario = fc.record({
  options,
  limits: fc.record({ all: limits(0), tenant: limits(0), search: limits(1), export: limits(1) }),
  pause: seldom(fc.record({ at: between(0, 100), ms: between(1, 30) })),
  change: seldom(fc.record({ at: between(0, 100), limits: limits(0) })),
  calls: fc.array(call, { minLength: 40, maxLength: 100, size: 'max' }),
});

/** A scheduler that knows whether any timer that was set through it is still to fire. */
function watched(scheduler: VirtualTimeScheduler) {
  const timers = new Set();
  return {
    timers,
    now: () => scheduler.now(),
    schedule(work, delay?, state?) {
      const action = scheduler.schedule(work, delay, state);
      timers.add(action);
      action.add(() => timers.delete(action));
      return action;
    },
  };
}

/**
 * Plays a scenario, and gives the times at which calls waited although nothing was left that could wake them, or
 * although `availableIn` had said 0.
 */
function stalls({ options, limits, pause, change, calls }) {
  const time = new VirtualTimeScheduler();
  const scheduler = watched(time);
  const throttle = new Throttle(
    {
      ...options,
      overflow: options.maxQueued && options.overflow,
      scheduler,
      scopes: (key) => limits[key] ?? limits.tenant,
    },
    ...limits.all,
  );
  const stalledAt: number[] = [];
  const check = () => {
    if (scheduler.timers.size > 0) return;
    const { queued, running } = throttle.stats();
    if (queued > 0 && running === 0) stalledAt.push(time.now());
  };
  // The check comes first, since the action may wake the queue by chance.
  const at = (ms: number, action: () => unknown) => time.schedule(() => void [check(), action()], ms - time.now());

  for (const { at: madeAt, tenant, routes, runMs, isRefused, cancelAfter, promotion, settings } of calls) {
    let refusals = Number(isRefused ?? 0);
    const work = () => {
      if (refusals-- > 0) throw Object.assign(new Error('Refused'), { status: 429 });
      return timer(runMs, time);
    };
    at(madeAt, () => {
      const call = { ...settings, scope: [tenant, ...routes] };
      // Lets the calls go whose timer is due at this very moment.
      throttle.pause(0);
      const isAvailable = !call.sequence && throttle.availableIn(call) === 0;
      const { started } = throttle.stats().totals;
      const future = throttle.submit(work, call);
      if (isAvailable && throttle.stats().totals.started === started) stalledAt.push(time.now());
      if (cancelAfter !== undefined) at(madeAt + cancelAfter, () => future.cancel());
      if (promotion) at(madeAt + promotion.after, () => future.setPriority(promotion.priority));
    });
  }
  if (pause) at(pause.at, () => throttle.pause(pause.ms));
  if (change) at(change.at, () => throttle.setLimits(...change.limits));
  time.flush();
  check();
  return stalledAt;
}

test('whenever no call runs and no timer is set, no call is waiting', () => {
  const property = fc.property(scenario, (given) => expect(stalls(given)).toEqual([]));
  fc.assert(property, { seed: 1, numRuns: 300, endOnFailure: true });
}, 60_000);

test('so it is for fair requests, whose routes, quotas and widths are learned on the way', async () => {
  const request = fc.record({ tenant: between(0, 4), route: fc.constantFrom('search', 'items', 'items') });
  const requests = fc.array(request, { minLength: 150, maxLength: 200, size: 'max' });
  const headers = fc.constantFrom('standard', 'retry-after', 'none');
  const property = fc.asyncProperty(requests, headers, fc.constantFrom(8, 50), async (requests, headers, count) => {
    const clock = new VirtualClock();
    const fetch = simulateApi({ limits: [{ count, windowMs: 1000 }], headers, workMs: 100, scheduler: clock });
    const own = { fair: true, scopes: () => [new Limit(2, 1000)], routes: { '/search/:id': [new Limit(2, 1000)] } };
    const api = new ThrottledHttpHandler(
      { baseUrl: 'http://api.test', scheduler: clock, fetch, ...own },
      new Limit(10, 1000),
    );
    requests.forEach(({ tenant, route }, id) => api.get(`/${route}/${id}`, { scope: tenant }));
    await clock.advance(3_600_000);
    expect(api.stats()).toMatchObject({ queued: 0, totals: { done: requests.length } });
  });
  await fc.assert(property, { seed: 2, numRuns: 15, endOnFailure: true });
}, 60_000);
