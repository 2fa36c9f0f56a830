import fc from 'fast-check';
import { timer } from 'rxjs';
import { Limit } from '../../src';
import { errorOf, isFull, timeline } from '../support/timeline';

const ifFull = isFull ? test : test.skip;

function setUp(limits: Limit[] = [], options = {}) {
  const t = timeline(limits, options);
  return { ...t, call: (label, call = {}) => t.submit({ label, ...call }, () => timer(10, t.scheduler)) };
}

test('calls with one key run one at a time as they were made, and others go beside them', () => {
  const t = setUp();
  t.call('a', { sequence: 7 });
  t.call('b', { sequence: '7' });
  t.call('c', { sequence: 7, priority: 9 });
  t.call('other', { sequence: 8 });
  t.call('none', { sequence: false });
  t.run();
  expect(t.named).toEqual({ a: 0, b: 10, c: 20, other: 0, none: 0 });
});

test('a call keeps its place among the others while it waits for its turn', () => {
  const t = setUp([new Limit(1, 100)]);
  for (const label of 'ab') t.call(label, { sequence: 'x' });
  t.call('later');
  t.run();
  expect(t.named).toEqual({ a: 0, b: 100, later: 200 });
});

test('the turn passes on however a call ends', () => {
  const t = setUp();
  const call = { sequence: 'x' };
  const first = t.call('cancelled', call);
  t.call('left', call).cancel();
  const impatient = t.call('impatient', { ...call, maxWait: 2 });
  t.submit(call, () => JSON.parse(''));
  t.call('replaced', { ...call, replace: 'r' });
  t.call('last', { ...call, replace: 'r' });
  t.at(5, () => first.cancel());
  t.run();
  expect(t.named).toEqual({ cancelled: 0, last: 5 });
  expect(errorOf(impatient).name).toBe('TimeoutError');
});

test('calls that wait for their turn count for maxQueued, stats and clear', () => {
  const t = setUp([], { maxQueued: 2 });
  const calls = [...'abcd'].map((label) => t.call(label, { sequence: 'x' }));
  expect(errorOf(calls[3]).name).toBe('QueueFullError');
  expect(t.throttle.stats()).toMatchObject({ queued: 2, holds: [{ scope: 'sequence', reason: 'limit' }] });
  expect(t.throttle.clear()).toBe(2);
  expect(t.run()).toEqual([0]);
});

test('etaMs counts them under the limits', () => {
  const t = setUp([new Limit(1, 1000)]);
  for (const label of 'abcd') t.call(label, { sequence: 'x' });
  expect(t.throttle.stats().etaMs).toBe(3000);
});

test('a key must be a string, a number or false', () => {
  expect(errorOf(setUp().call('a', { sequence: true })).message).toMatch(
    /sequence must be a string, a number or false/,
  );
});

describe('under Limit.concurrent(1)', () => {
  function tries(limits: Limit[], options = {}, callOf = (_: string) => ({})) {
    const t = timeline(limits, { retry: { when: () => true }, ...options });
    const tried = [];
    const submit = (name) =>
      t.submit(callOf(name), () => (tried.push(name) === 1 ? JSON.parse('') : timer(1, t.scheduler)));
    const first = submit('a');
    submit('b');
    t.at(5, () => submit('c'));
    return { ...t, first, order: () => (t.run(), tried.join('')) };
  }

  ifFull('nothing overtakes a call that waits for its retry, whatever its priority or scope', () => {
    expect(tries([Limit.concurrent(1)]).order()).toBe('aabc');
    expect(tries([Limit.concurrent(1)], {}, (name) => ({ priority: name === 'c' ? Infinity : 0 })).order()).toBe(
      'aacb',
    );
    expect(tries([Limit.concurrent(1)], { fair: true }, (scope) => ({ scope })).order()).toBe('aabc');
  });

  ifFull('calls outside that scope, or under a wider limit, go meanwhile', () => {
    const scopes = () => [Limit.concurrent(1)];
    expect(tries([], { scopes }, (name) => ({ scope: Number(name === 'b') })).order()).toBe('abac');
    expect(tries([Limit.concurrent(2)]).order()).toBe('abca');
  });

  ifFull('cancelling it lets the others go', () => {
    const t = tries([Limit.concurrent(1)]);
    t.at(20, () => t.first.cancel());
    expect([t.order(), t.starts]).toEqual(['abc', [0, 20, 21]]);
  });
});

ifFull('whatever fails, is cancelled or is promoted, the attempts of one key never interleave', () => {
  const small = (max) => fc.integer({ min: 0, max });
  const call = fc.record({
    at: small(30),
    key: small(2),
    scope: small(2),
    priority: small(2),
    fails: small(2),
    cancelAt: small(400),
  });
  const property = fc.property(fc.array(call, { minLength: 30, maxLength: 30 }), fc.boolean(), (calls, fair) => {
    const retry = { when: () => true, baseDelay: 2, attempts: 3 };
    const t = timeline([new Limit(2, 5)], { retry, fair, scopes: (key) => [Limit.concurrent(1 + Number(key))] });
    const seen = [[], [], []];
    let made = 0;
    for (const { at, key, scope, priority, fails, cancelAt } of calls)
      t.at(at, () => {
        const id = made++;
        const work = () => (
          seen[key].push(id),
          seen[key].at(-1 - fails) === id ? timer(3, t.scheduler) : JSON.parse('')
        );
        const future = t.submit({ sequence: key, scope, priority }, work);
        t.at(at + cancelAt, () => (cancelAt % 2 ? future.cancel() : future.setPriority(5)));
      });
    t.run();
    expect(seen).toEqual(seen.map((ids) => [...ids].sort((a, b) => a - b)));
    expect(t.throttle.stats()).toMatchObject({ queued: 0, running: 0 });
  });
  fc.assert(property, { seed: 3, numRuns: 100 });
});
