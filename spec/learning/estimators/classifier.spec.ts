import { Classifier } from '../../../src/learning/control/classifier';
import { recordOf } from './samples';

/** Sends `count` attempts, of which those that `isLost` picks are refused. Gives the positions that completed a run. */
function play(count: number, isLost: (position: number) => boolean, more = {}) {
  const classifier = new Classifier();
  const runs = [];
  for (let position = 1; position <= count; position++) {
    const record = recordOf(position, more);
    classifier.sent(record);
    if (!isLost(position)) classifier.served(record);
    else classifier.lost('refused', record);
    if (!isLost(position) || !classifier.isRun('refused', record, Infinity)) continue;
    classifier.judged(record);
    runs.push(position);
  }
  return { runs, chance: classifier.chanceOf('refused'), classifier };
}

test('scattered losses are chance, and of their own form only', () => {
  const { runs, chance, classifier } = play(500, (position) => position % 10 === 0);
  expect([runs, classifier.chanceOf('shed')]).toEqual([[], 0]);
  expect(chance).toBeCloseTo(0.1, 1);
});

test('losses side by side are a run', () => {
  expect(play(500, (position) => position % 100 > 94).runs.length).toBeGreaterThanOrEqual(5);
});

test('a run is seen through chance', () => {
  const { runs } = play(320, (position) => position % 10 === 0 || position > 310);
  expect(runs[0]).toBeGreaterThan(310);
});

test('losses of attempts that test a ceiling are not chance', () => {
  expect(play(500, (position) => position % 20 === 0, { isCautious: false }).chance).toBe(0);
});

test('chance that has ended is forgotten', () => {
  expect(play(2000, (position) => position < 500 && position % 10 === 0).chance).toBe(0);
});
