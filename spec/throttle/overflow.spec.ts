import fc from 'fast-check';
import { Limit, QueueFullError, Throttle } from '../../src';
import { World } from '../stores/support/world';
import { errorOf, timeline } from '../support/timeline';

const onePerSecond = [new Limit(1, 1000)];
const droppedOf = (calls) => calls.flatMap((call, index) => (errorOf(call) instanceof QueueFullError ? index : []));

test.each([
  ['reject', [0, 0, 0, 5, 0], [3, 4]],
  ['drop-lowest', [0, 0, 0, 5, 0], [2, 4]],
  ['drop-lowest', [0, -1, 0, 0, 0], [1, 4]],
  ['drop-oldest', [0, 5, 0, 0, 0], [2, 3]],
  ['drop-oldest', [0, 0, 0, -1, 0], [1, 3]],
  ['Drop Oldest', [0, 0, 0, 0], [1]],
])('%s, with priorities %j, rejects the calls %j', (overflow, priorities, dropped) => {
  const { submit } = timeline(onePerSecond, { maxQueued: 2, overflow } as never);
  expect(droppedOf(priorities.map((priority) => submit({ priority })))).toEqual(dropped);
});

test('the calls that stay are the same whether they come one by one or from one task', () => {
  const policies = fc.constantFrom('drop-lowest', 'drop-oldest');
  const property = fc.property(
    policies,
    fc.array(fc.nat(2), { maxLength: 12 }),
    fc.nat(3),
    (overflow, priorities, maxQueued) => {
      const [apart, together] = [0, 1].map(() => timeline(onePerSecond, { maxQueued, overflow }));
      let calls;
      apart.submit();
      together.submit({}, () => void (calls = priorities.map((priority) => together.submit({ priority }))));
      expect(droppedOf(calls)).toEqual(droppedOf(priorities.map((priority) => apart.submit({ priority }))));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a call is dropped by the priority that it has now', () => {
  const { submit, many } = timeline(onePerSecond, { maxQueued: 2, overflow: 'drop-oldest' });
  const calls = many(3);
  calls[1].setPriority(1);
  expect(droppedOf([...calls, submit()])).toEqual([2]);
});

test('a call that has been sent before is never dropped', () => {
  const retry = { when: () => true, baseDelay: 1000 };
  const { submit, at, run } = timeline(onePerSecond, { maxQueued: 1, overflow: 'drop-oldest', retry });
  let failures = 1;
  const calls = [submit({}, () => (failures-- > 0 ? JSON.parse('') : 'sent again'))];
  at(10, () => calls.push(submit({ priority: 9 })));
  expect(run()).toHaveLength(2);
  expect(droppedOf(calls)).toEqual([1]);
});

test('with a store, no call is dropped for one that turns out not to wait', async () => {
  const world = new World();
  const { submit } = world.process('a', [new Limit(3, 1000)], { maxQueued: 1, overflow: 'drop-oldest' });
  const calls = [0, 1, 2, 3, 4, 5].map(() => submit());
  await world.settle(calls);
  expect(droppedOf(calls)).toEqual([3, 4]);
});

test('the error says when such a call could start', () => {
  const { many } = timeline([new Limit(1, 5000)], { maxQueued: 1 });
  expect(errorOf(many(3)[2]).retryAfterMs).toBe(10_000);
});

test.each([
  [{ overflow: 'drop-oldest' }, /maxQueued must be given/],
  [{ overflow: 'leak', maxQueued: 1 }, /overflow must be one of reject, drop-lowest, drop-oldest, but is "leak"/],
])('%j is refused', (options, message) => {
  expect(() => new Throttle(options as never)).toThrow(message);
});
