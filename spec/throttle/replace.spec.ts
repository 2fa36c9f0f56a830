import { timer } from 'rxjs';
import { CancellationError, Limit } from '../../src';
import { errorOf, isFull, timeline } from '../support/timeline';

const onePerSecond = [new Limit(1, 1000)];

test('the latest call with a key wins, in the place of the first', () => {
  const { submit, named, run } = timeline(onePerSecond);
  const [, first, , second] = [
    submit({ label: 'running', replace: 'search' }),
    submit({ label: 'f', replace: 'search' }),
    submit({ label: 'other', replace: 'other' }),
    submit({ label: 'fi', replace: 'search' }),
    submit({ label: 'fis', replace: 'search' }),
  ];
  run();
  expect(named).toEqual({ running: 0, fis: 1000, other: 2000 });
  expect([errorOf(first), errorOf(second)]).toEqual([expect.any(CancellationError), expect.any(CancellationError)]);
  expect(first.isCancelled()).toBe(true);
});

test('a running call is left alone', () => {
  const { submit, scheduler, run } = timeline([Limit.concurrent(1)]);
  const running = submit({ replace: 1 }, () => timer(500, scheduler));
  submit({ replace: '1' });
  expect(run()).toEqual([0, 500]);
  expect(running.isCancelled()).toBe(false);
});

test('it keeps its own priority and scope', () => {
  const { submit, named, run } = timeline(onePerSecond);
  submit();
  submit({ replace: 'key', priority: 1 });
  submit({ label: 'plain' });
  submit({ label: 'low', replace: 'key', priority: -1, scope: 'ann' });
  run();
  expect(named).toEqual({ plain: 1000, low: 2000 });
});

test('it needs no room in a full queue', () => {
  const { submit, named, run } = timeline(onePerSecond, { maxQueued: 1 });
  for (const label of 'abc') submit({ label, replace: 'key' });
  run();
  expect(named).toEqual({ a: 0, c: 1000 });
});

test('a call that cannot be queued replaces nothing', () => {
  const { submit, run } = timeline(onePerSecond);
  submit();
  submit({ replace: 'key' });
  submit({ replace: 'key', cost: 2 });
  submit({ replace: 'key', signal: AbortSignal.abort() });
  expect(errorOf(submit({ replace: {} })).message).toBe('replace must be a string or a number, but is an object');
  expect(run()).toEqual([0, 1000]);
});

test('no key is left behind, however its call ends', () => {
  const { submit, run } = timeline(onePerSecond);
  const keys = new Set();
  const set = jest.spyOn(Map.prototype, 'set');
  for (const replace of ['done', 'done', 'done']) submit({ replace });
  submit({ replace: 'late', maxWait: 10 });
  submit({ replace: 'cancelled' }).cancel();
  set.mock.calls.forEach(([key], index) => key === 'late' && keys.add(set.mock.contexts[index]));
  set.mockRestore();
  expect([...keys]).toEqual([expect.objectContaining({ size: 2 })]);
  run();
  expect([...keys]).toEqual([new Map()]);
});

if (isFull) {
  test('a call that waits for a retry is replaced', () => {
    const { submit, at, named, run } = timeline([], { retry: { when: () => true, baseDelay: 1000 } });
    const stale = submit({ replace: 'key' }, () => {
      throw new Error('Down');
    });
    at(100, () => submit({ label: 'new', replace: 'key' }));
    run();
    expect([errorOf(stale).name, Object.keys(named)]).toEqual(['CancellationError', ['new']]);
  });

  test('it keeps the turn of its tenant', () => {
    const { submit, named, run } = timeline(onePerSecond, { fair: true });
    submit();
    submit({ scope: 'ann', replace: 'key' });
    submit({ scope: 'bob', label: 'bob' });
    submit({ scope: 'ann', replace: 'key', label: 'ann' });
    run();
    expect(named).toEqual({ ann: 1000, bob: 2000 });
  });

  test('a batch takes no such option', () => {
    expect(() => timeline([]).throttle.batch((keys) => keys, { replace: 'key' } as never)).toThrow(/"replace"/);
  });
}
