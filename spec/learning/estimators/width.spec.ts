import { Width } from '../../../src/learning/control/width';
import { recordOf, sampleAt } from './samples';

function widthAfter(outcome: 'shed' | 'late', inFlight: number, { served = 0, servedTogether = 0 } = {}) {
  const width = new Width();
  width.served(sampleAt(0), recordOf(1, { inFlight: servedTogether }), {
    inFlight: servedTogether,
    served: 0,
    lastSent: 1,
  });
  const loss = sampleAt(1000, { outcome });
  width.narrow(loss, recordOf(2, { inFlight }), { inFlight, served, lastSent: 2 }, 0);
  return width.ceiling.valueAt(loss.answeredAt);
}

test('a call that is turned away beside five others shows a cap of five', () => expect(widthAfter('shed', 5)).toBe(5));

test('one that had nothing beside it, or far fewer than were lately served together, shows none', () =>
  expect([widthAfter('shed', 0), widthAfter('shed', 5, { servedTogether: 40 })]).toEqual([Infinity, Infinity]));

test('a timeout leaves fewer in flight than the server got through meanwhile', () => {
  expect(widthAfter('late', 100, { served: 20 })).toBeLessThan(20);
  expect(widthAfter('late', 100, { served: 20 })).toBeGreaterThan(1);
});
