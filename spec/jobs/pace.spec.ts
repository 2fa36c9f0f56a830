import { defer, firstValueFrom, map } from 'rxjs';
import { Limit, ThrottledHttpHandler, pipeline } from '../../src';
import { compose } from '../../src/future/compose';
import { Drains } from '../../src/future/drains';
import { VirtualClock, simulateApi } from '../../src/testing';
import { all, endless, job, upTo } from './support';

// Thousands of virtual calls take a while on a loaded machine.
jest.setTimeout(120_000);

const PER_SECOND = [new Limit(20, 1000)];

/** The ways in which a stage can make its call. */
const STYLES = {
  Future: (t) => (value) => t.call(value),
  async: (t) => async (value) => await t.call(value),
  then: (t) => (value) => t.call(value).then((result) => result),
  pipe: (t) => (value) => t.call(value).pipe(map((result) => result)),
  defer: (t) => (value) => defer(() => t.call(value)),
  composed: (t) => (value) => compose(new Drains(t.clock), async (step) => await step(t.call(value))),
  generator: (t) =>
    function* (value) {
      yield t.call(value);
    },
  'async generator': (t) =>
    async function* (value) {
      yield await t.call(value);
    },
};

/** The time that a pipeline takes, over that of the same calls all queued at the start. */
async function slowdown(make, inputs, stageOf, stages = 1, options?) {
  const best = make();
  const bestStage = stageOf(best);
  await best.clock.run(Promise.all(upTo(stages).flatMap(() => inputs.map((input) => bestStage(input)))));
  const t = make();
  const results = await t.clock.run(all(pipeline(inputs, ...upTo(stages).map(() => stageOf(t)), options)));
  expect(results).toHaveLength(inputs.length);
  return t.clock.now() / best.clock.now();
}

describe('keeps the limits saturated', () => {
  test.each([
    ['bursty windows', Limit.parse('20:1,100:120'), 50, 500],
    ['a burst wider than the first window', Limit.parse('500:10'), 200, 2000],
    ['a bucket', [Limit.bucket(25, 1000, 50)], 100, 500],
    ['even spacing', [new Limit(50, 1000).evenly()], 300, 500],
    ['a bound on calls in flight', [Limit.concurrent(10)], 100, 500],
    ['slow responses', [new Limit(100, 1000)], 3000, 4000],
  ])('under %s', async (_, limits, latency, count) => {
    expect(await slowdown(() => job(limits, latency), upTo(count), STYLES.Future, 3)).toBeLessThan(1.05);
  });

  test('from the start, with slow responses and a concurrency that fits them', async () => {
    const make = () => job([new Limit(100, 1000)], 3000);
    expect(await slowdown(make, upTo(1000), STYLES.Future, 1, { concurrency: 400 })).toBeLessThan(1.01);
  });

  test.each([
    ['mixed', (index) => Math.floor(Math.abs(Math.sin(index) * 1e4)) % 5],
    ['in runs', (index) => Math.floor(index / 40) % 5],
  ])('in five scopes, with inputs %s', async (_, scopeOf) => {
    const make = () => job([], 50, { scopes: () => PER_SECOND });
    const stageOf = (t) => (value) => t.call(value, { scope: scopeOf(value) });
    expect(await slowdown(make, upTo(5000), stageOf)).toBeLessThan(1.05);
  });

  test('with a route for each stage, behind one that answers slowly', async () => {
    const clock = new VirtualClock();
    const respond = ({ url }) =>
      url.includes('slow') ? new Promise((resolve) => clock.schedule(() => resolve(1), 3000)) : 1;
    const fetch = simulateApi({ scheduler: clock, respond, headers: 'none' });
    const routes = { '/slow': [new Limit(1000, 1000)], '/limited': [new Limit(30, 1000)] };
    const api = new ThrottledHttpHandler({ baseUrl: 'https://api.test', fetch, scheduler: clock, routes });
    const stageOf = (path) => () => api.get(path);
    await clock.run(all(pipeline(upTo(1500), stageOf('/slow'), stageOf('/limited'))));
    // The first request goes alone, so the second route cannot be busy until two answers have come.
    expect(clock.now() / (6000 + 49_000)).toBeLessThan(1.06);
  });

  test('with Futures that are composed of two calls', async () => {
    const t = job(PER_SECOND);
    const twice = (value) => compose(new Drains(t.clock), async (step) => step(t.call(await step(t.call(value)))));
    await t.clock.run(all(pipeline(upTo(500), twice)));
    expect(t.clock.now() / 49_050).toBeLessThan(1.03);
  });

  test('with async stages that make their call after an await', async () => {
    const stageOf = (t) => async (value) => t.call(await value);
    expect(await slowdown(() => job(PER_SECOND), upTo(500), stageOf, 2)).toBeLessThan(1.03);
  });

  test('and a slow consumer busy', async () => {
    const t = job([], 500);
    const consume = async () => {
      for await (const wait of pipeline(upTo(3000), () => t.call(10))) await t.sleep(wait);
    };
    await t.clock.run(consume());
    expect(t.clock.now() / 30_500).toBeLessThan(1.05);
  });
});

test.each(Object.keys(STYLES))('%s stages give a first result early, and fill every slot', async (style) => {
  const t = job(PER_SECOND);
  const stage = STYLES[style](t);
  await t.clock.run(firstValueFrom(pipeline(endless().items, stage, stage, stage)));
  expect(t.clock.now()).toBeLessThan(2200);
  expect(t.throttle.stats().queued).toBeLessThanOrEqual(3 * 8);

  const whole = job(PER_SECOND);
  await whole.clock.run(all(pipeline(upTo(500), STYLES[style](whole), STYLES[style](whole))));
  expect(whole.clock.now() / 49_050).toBeLessThan(1.03);
});

test('a stage that fans out is not run far ahead', async () => {
  const t = job(PER_SECOND);
  let lists = 0;
  const list = () => (lists++, t.call(upTo(100)));
  const subscription = pipeline(endless().items, list, (ids) => ids, STYLES.Future(t)).subscribe();
  await t.clock.advance(60_000);
  subscription.unsubscribe();
  expect(t.totals().done).toBe(1200);
  expect(lists).toBeLessThan(50);
});

describe('memory is bounded', () => {
  test('while the consumer takes nothing', async () => {
    const t = job();
    const source = endless();
    const stage = STYLES.Future(t);
    await t.clock.run(pipeline(source.items, stage, stage, stage)[Symbol.asyncIterator]().next());
    await t.clock.advance(3_600_000);
    expect(source.read).toBeLessThan(600);
    expect(t.clock.pending).toBe(0);
  });

  test.each([
    ['slow', 20, 450],
    ['fast', 0, 2100],
  ])('with a %s consumer of an endless source', async (_, wait, most) => {
    const t = job();
    const source = endless();
    let [taken, ahead] = [0, 0];
    const consume = async () => {
      for await (const value of pipeline(source.items, STYLES.Future(t), STYLES.async(t))) {
        ahead = Math.max(ahead, source.read - ++taken);
        if (value > (wait ? 2000 : 10_000)) break;
        if (wait) await t.sleep(wait);
      }
    };
    await t.clock.run(consume());
    expect(ahead).toBeLessThan(most);
  });

  test('when a stage returns an endless iterable', async () => {
    const t = job(PER_SECOND);
    const inner = endless();
    await t.clock.run(firstValueFrom(pipeline([1, 2], () => inner.items, STYLES.Future(t))));
    expect(inner).toMatchObject({ closed: true });
    expect(inner.read).toBeLessThan(50);
  });

  test('by concurrency, which never grows', async () => {
    const t = job();
    let most = 0;
    t.throttle.release$.subscribe(() => (most = Math.max(most, t.throttle.stats().running)));
    await t.clock.run(all(pipeline(upTo(500), STYLES.Future(t), { concurrency: 3 })));
    expect(most).toBe(3);
  });
});
