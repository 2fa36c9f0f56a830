import { Limit } from '../../src';
import { World } from '../stores/support/world';
import { timeline } from '../support/timeline';

function fairly(limits: Limit[], options = {}) {
  const t = timeline(limits, { fair: true, ...options });
  const order: string[] = [];
  const add = (name: string, count: number, call = {}) =>
    t.many(count, { scope: name === '-' ? undefined : name, ...call }, () => order.push(name));
  return { ...t, add, order: () => (t.run(), order.join('')) };
}

const ONE = [new Limit(1, 10)];

test('tenants take turns, and calls without a scope are one more party', () => {
  const { add, order } = fairly(ONE);
  for (const name of 'ab-') add(name, 3);
  expect(order()).toBe('aab-ab-b-');
});

test('a higher priority still goes first', () => {
  const { add, order } = fairly(ONE);
  add('a', 3);
  add('b', 3, { priority: 1 });
  expect(order()).toBe('abbbaa');
});

test("turns go by the part of the cost that the handler's limit counts", () => {
  const { add, order, throttle } = fairly([new Limit(300, 10).of('tokens')]);
  throttle.pause(1);
  add('a', 3, { cost: { tokens: 300, other: 1 } });
  add('b', 6, { cost: { tokens: 100, other: 1000 } });
  expect(order()).toBe('abbbabbba');
});

test('being idle earns no credit', () => {
  const { add, order, at } = fairly(ONE);
  add('b', 1);
  add('a', 10);
  at(55, () => add('b', 3));
  expect(order()).toBe('baaaaaabababaa');
});

test('a tenant that has been held does not get its backlog ahead of the others', () => {
  const { add, order } = fairly(ONE, { scopes: { b: [new Limit(3, 200)] } });
  add('b', 6);
  add('a', 25);
  expect(order().slice(20, 26)).toBe('bbabaa');
});

test('cancelled calls cost no turn', () => {
  const { add, order, throttle } = fairly([new Limit(50, 500)]);
  throttle.pause(1);
  const heavy = add('a', 5, { cost: 50 });
  add('a', 2);
  add('b', 2);
  for (const call of heavy) call.cancel();
  expect(order()).toBe('abab');
});

test('a tenant that sends one heavy call at a time keeps its debt', () => {
  const { add, order } = fairly([new Limit(5, 50)]);
  add('b', 20);
  const heavy = (left: number) => add('a', 1, { cost: 5 })[0].subscribe(() => left > 1 && heavy(left - 1));
  heavy(3);
  expect(order()).toMatch(/ab{5}ab{5}a/);
});

test('a stream of newcomers does not starve a backlog', () => {
  const { add, order, at } = fairly(ONE);
  add('a', 4);
  for (let index = 0; index < 20; index++) at(10 * index, () => add('n', 1, { scope: index }));
  expect(order().lastIndexOf('a')).toBeLessThan(15);
});

test('turns hold under a limit that a store shares', async () => {
  const world = new World();
  const [one, other] = ['one', 'other'].map((name) => world.process(name, [new Limit(4, 100)], { fair: true }));
  const calls = [
    other.many(200),
    one.many(100, { scope: 'large', label: 'large' }),
    one.many(20, { scope: 'small', label: 'small' }),
  ];
  await world.settle(...calls);
  const labels = world.starts.filter(({ by }) => by === 'one').map(({ label }) => label);
  expect(labels.lastIndexOf('small')).toBeLessThan(46);
});

test('fair takes only a boolean', () => {
  expect(() => timeline([], { fair: 'yes' as never })).toThrow('fair');
});
