import { Limit } from '../../../src';
import { requestPrior } from '../../../src/learning/control/priors';
import { costing, loadOf } from './samples';

const scopeOf = (role: string, ...given: Limit[]) => ({ role, given, usage: () => loadOf(0) });
const [LIMITED, UNKNOWN] = [scopeOf('all', new Limit(100, 1000)), scopeOf('scope')];

test.each([
  ['a path', scopeOf('path'), [], {}, 0],
  ['a path under a given limit', scopeOf('path'), [LIMITED], {}, Infinity],
  ['a path in a scope that has its own limit still to learn', scopeOf('path'), [UNKNOWN, LIMITED], {}, 1],
  ['that scope', UNKNOWN, [LIMITED], {}, 1],
  ['that scope, where no limit is given at all', UNKNOWN, [], {}, Infinity],
  ['that scope, once it has served', UNKNOWN, [LIMITED], { hasServed: true }, Infinity],
  ['a scope with a limit of its own', scopeOf('scope', Limit.concurrent(3)), [], {}, Infinity],
  ['a quota', scopeOf('quota'), [LIMITED], {}, Infinity],
  ['an operation before its first answer', scopeOf('endpoint'), [LIMITED], { tellsAll: true }, 20],
  ['a server that has told all its limits', scopeOf('server'), [], { tellsAll: true, isTold: true }, Infinity],
])('the first width of %s', (_, scope, wider, known, width) => {
  const { hasServed = false, isTold = false, tellsAll = false } = known;
  expect(requestPrior(scope, { hasServed, isTold }, costing(), [scope, ...wider], tellsAll).width).toBe(width);
});

test.each([
  ['a rate of seconds', new Limit(500, 10_000), 'open'],
  ['a small count', new Limit(20, 3_600_000), 'open'],
  ["a minute's rate", new Limit(600, 60_000), 'wide'],
  ['an hourly cap', new Limit(5000, 3_600_000), 'slow'],
  ['a monthly cap', Limit.calendar(1e6, 'month'), 'slow'],
  ['a rate of something that the call does not cost', new Limit(500, 1000).of('tokens'), 'slow'],
])('the start of a path under %s', (_, limit, start) => {
  const scopes = [scopeOf('path'), scopeOf('all', limit)];
  const { width } = requestPrior(scopes[0], { hasServed: false, isTold: false }, costing(), scopes, false);
  expect(width === Infinity ? 'open' : width > 12 ? 'wide' : 'slow').toBe(start);
});
