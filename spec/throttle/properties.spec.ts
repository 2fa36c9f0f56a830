import fc from 'fast-check';
import { timer } from 'rxjs';
import { Limit } from '../../src';
import { ALL, type ModelCall, ReferenceModel, type Rule } from '../support/reference-model';
import { isFull, timeline } from '../support/timeline';

const between = (min: number, max: number) => fc.integer({ min, max });
const rules = fc.array(
  fc.record({ kind: fc.constantFrom('window', 'bucket', 'concurrent'), count: between(1, 5), ms: between(1, 12) }),
  { maxLength: 3 },
);

const scenario = (maxScopes: number) =>
  fc.record({
    rules: fc.record({ [ALL]: rules, x: rules, y: rules, z: rules }),
    maxTransit: fc.constantFrom(0, 0, 3),
    closeAt: fc.option(between(0, 80), { freq: 2 }),
    calls: fc.array(
      fc.record({
        at: between(0, 25),
        cost: fc.constantFrom(1, 1, 1, 2, 3),
        priority: fc.constantFrom(0, 0, 0, 1, -1),
        scopes: fc.uniqueArray(fc.constantFrom('x', 'y', 'z'), { maxLength: maxScopes }),
        runMs: between(1, 8),
        cancelAfter: fc.option(between(0, 20), { freq: 2 }),
      }),
      { maxLength: 30, size: 'max' },
    ),
  });

function toLimit({ kind, count, ms }: Rule) {
  if (kind === 'concurrent') return Limit.concurrent(count);
  return kind === 'window' ? new Limit(count, ms) : Limit.bucket(1, ms, count);
}

/** Plays a scenario, and lets the model judge every start and the end of every millisecond. */
function play({ rules, maxTransit, closeAt, calls }, isExact: boolean, fair = false) {
  const model = new ReferenceModel(rules);
  const t = timeline(rules[ALL].map(toLimit), {
    maxTransit,
    ...(fair && { fair }),
    scopes: (key) => rules[key].map(toLimit),
  });
  const faults = [];
  const outcomes = [];

  const start = (call: ModelCall, runMs: number) => {
    const now = t.scheduler.now();
    if (![ALL, ...call.scopes].every((scope) => model.permits(scope, call, now))) faults.push(['too early', now, call]);
    if (isExact && model.next(now) !== call) faults.push(['out of order', now, call]);
    const twin = (other) => other.priority === call.priority && `${other.scopes}` === `${call.scopes}`;
    const skipped = model.calls.find((it) => it.id < call.id && twin(it) && it.startedAt === undefined && !it.ended);
    if (skipped) faults.push(['ahead of its like', now, call]);
    Object.assign(call, { startedAt: now, stampedAt: now + maxTransit });
    return timer(runMs, t.scheduler);
  };

  for (const { at, cancelAfter, runMs, ...options } of calls) {
    t.at(at, () => {
      const { cost, priority, scopes } = options;
      const call: ModelCall = { id: model.calls.length, ...options };
      const fits = (scope) => rules[scope].every(({ kind, count }) => kind === 'concurrent' || cost <= count);
      call.ended = ![ALL, ...scopes].every(fits);
      model.calls.push(call);
      const settled = () => ((call.ended = true), outcomes.push(call.id));
      const future = t.submit({ cost, priority, scope: scopes }, () => start(call, runMs));
      future.subscribe({
        next: () => (call.stampedAt = Math.min(call.stampedAt, t.scheduler.now())),
        complete: settled,
        error: settled,
      });
      if (cancelAfter !== null) t.at(at + cancelAfter, () => future.cancel());
    });
  }
  if (closeAt !== null) t.at(closeAt, () => t.throttle.close());

  for (let now = 0; now <= 80 || t.scheduler.actions.length > 0; now++) {
    t.scheduler.maxFrames = now;
    t.run();
    if (isExact && model.next(now)) faults.push(['too late', now, model.next(now)]);
  }
  expect(faults).toEqual([]);
  expect(outcomes.sort((a, b) => a - b)).toEqual(calls.map((_, id) => id));
  expect(t.throttle.stats()).toMatchObject({ queued: 0, running: 0 });
}

test('no limit is exceeded, order holds, no call waits longer than it must, and each settles once', () => {
  fc.assert(
    fc.property(scenario(1), (given) => play(given, true)),
    { seed: 1, numRuns: 600 },
  );
});

test('with several scopes a call too, no limit is exceeded, like calls keep their order, and each settles once', () => {
  fc.assert(
    fc.property(scenario(3), (given) => play(given, false)),
    { seed: 2, numRuns: 600 },
  );
});

if (isFull)
  test('so it is under fair turns', () => {
    fc.assert(
      fc.property(scenario(3), (given) => play(given, false, true)),
      { seed: 3, numRuns: 1500 },
    );
  });

if (isFull)
  test('under fair turns no tenant starves: none gets further ahead of one that waits than the cost of a few calls', () => {
    const tenant = fc.record({
      at: between(0, 40),
      costs: fc.array(between(1, 4), { minLength: 1, maxLength: 40, size: 'max' }),
    });
    const property = fc.property(fc.array(tenant, { minLength: 2, maxLength: 6 }), between(1, 3), (tenants, lanes) => {
      const t = timeline([new Limit(4, 5)], { fair: true });
      const [waiting, gains] = [tenants.map(() => 0), tenants.map(() => tenants.map(() => 0))];
      const started = tenants.map(() => []);
      const start = (who: number, index: number, cost: number) => {
        waiting[who]--;
        started[who].push(index);
        gains.forEach((over, other) => (over[who] = waiting[who] > 0 && other !== who ? over[who] - cost : 0));
        waiting.forEach((count, other) => (gains[who][other] += count > 0 && other !== who ? cost : 0));
        expect(Math.max(...gains[who])).toBeLessThanOrEqual(3 * 4);
      };
      tenants.forEach(({ at, costs }, who) =>
        t.at(at, () =>
          costs.forEach((cost, index) => {
            waiting[who]++;
            t.submit({ cost, scope: [who, `lane ${index % lanes}`] }, () => start(who, index, cost));
          }),
        ),
      );
      t.run();
      expect(started).toEqual(tenants.map(({ costs }) => costs.map((_, index) => index)));
    });
    fc.assert(property, { seed: 4, numRuns: 300 });
  });
