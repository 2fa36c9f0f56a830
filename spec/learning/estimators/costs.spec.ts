import { Costs } from '../../../src/learning/quota/costs';
import { costing } from './samples';

test('a call that declares no cost says nothing of what a unit takes', () => {
  const costs = new Costs('tokens', 1000);
  costs.measure(costing(1, { tokens: 10 }), 980, 20, true);
  const before = costs.high({ inUnit: 10, byWeight: 0 }, false);
  costs.measure(costing(1, { tokens: 0 }), 975, 5, true);
  expect([before, costs.high({ inUnit: 10, byWeight: 0 }, false)]).toEqual([25, 25]);
});
