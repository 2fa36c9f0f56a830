import { timer } from 'rxjs';
import { Limit } from '../../src';
import { toSettings } from '../../src/engine';
import { createFullEngine } from '../../src/features';
import { Registry } from '../../src/queue/registry';
import { Clock } from '../../src/support/clock';
import { timeline } from '../support/timeline';

const scopes = (ms) => [new Limit(1, Number(ms))];

function setUp(options = {}) {
  const { scheduler } = timeline([]);
  const { engine, stats } = createFullEngine({ scheduler, scopes, ...options }, []);
  const submit = (scope?, task = (_run?): unknown => undefined) => engine.submit(task, toSettings({ scope }));
  /** The scopes that are left at `time`. */
  const liveAt = (time: number) => {
    scheduler.frame = time;
    return stats().limits.map(({ scope }) => Number(scope));
  };
  return { scheduler, engine, submit, liveAt };
}

test('each scope is forgotten when its time is up, in whatever order they were used', () => {
  const { submit, liveAt } = setUp();
  for (const ms of [300, 100, 400, 200]) submit(ms);
  expect([99, 100, 250, 400].map(liveAt)).toEqual([[300, 100, 400, 200], [300, 400, 200], [300, 400], []]);
});

test('any later call forgets them too', () => {
  const { scheduler, engine, submit } = setUp();
  submit(100);
  const scope = engine.scope('scope', '100');
  scheduler.frame = 100;
  submit();
  expect(engine.scope('scope', '100')).not.toBe(scope);
});

test('a scope is forgotten after a call that failed in transit, but not while it is held', () => {
  const { engine, submit, liveAt } = setUp({ maxTransit: 50 });
  submit(100, () => JSON.parse('{'));
  submit(10);
  engine.hold(engine.scope('scope', '10'), 500, 'refusal');
  expect([149, 150, 500].map(liveAt)).toEqual([[100, 10], [10], []]);
});

test('calls in the same scopes share a lane, in whatever order they name them', () => {
  const registry = new Registry(new Clock());
  const [a, b] = ['a', 'b'].map((name) => registry.gate(name, 'scope', name, () => [], false));
  expect(registry.lane([a, b])).toBe(registry.lane([b, a]));
});

test('a slot that is corrected with a new part leaves nothing behind', () => {
  const { scheduler, engine, submit } = setUp();
  submit(undefined, ({ setCost }) => (setCost({ tokens: 5 }), timer(1, scheduler)));
  scheduler.flush();
  for (const part of ['calls', 'tokens']) {
    expect(engine.scope('all').usage(part)).toMatchObject({ calls: 0, unstarted: 0, unstamped: 0, unfinished: 0 });
  }
});
