import { Evidence, type Suspect, blameNarrowest, blameWider } from '../../../src/learning/control/blame';
import { refusedAt, sampleAt } from './samples';

/** A scope that has been serving, and has now met one loss. */
const CALM: Suspect = {
  isInEpisode: false,
  hasServed: true,
  isRun: false,
  isCommon: false,
  inARow: 1,
  isLimited: false,
  isConfirmed: false,
  isMemberNamed: false,
  isMemberSuspect: false,
  isMemberLastAccuser: false,
};
const lossOf = (more) => ({ outcome: 'refused' as const, waitMs: undefined, ...more });

test.each([
  ['one bare refusal', {}, {}, undefined],
  ['a run', {}, { isRun: true }, 'own'],
  ['any loss in an episode', { outcome: 'broken' }, { isInEpisode: true, isCommon: true }, 'own'],
  ['a wait', { waitMs: 1000 }, {}, 'own'],
  ['a wait that comes by chance', { waitMs: 1000 }, { isCommon: true }, undefined],
  ['a refusal before any success', {}, { hasServed: false }, 'own'],
  ['a refusal that is repeated', {}, { isMemberSuspect: true }, 'own'],
  ['two calls that find it down', { outcome: 'down' }, { inARow: 2 }, 'own'],
  ['two calls that are shed', { outcome: 'shed' }, { inARow: 2 }, undefined],
  ['the 500s of two calls', { outcome: 'broken' }, { inARow: 2, isMemberSuspect: true }, undefined],
  ['the 500s of three calls', { outcome: 'broken' }, { inARow: 3 }, 'own'],
])("the blame on a call's narrowest scope for %s", (_, loss, scope, blame) => {
  expect(blameNarrowest(lossOf(loss), { ...CALM, ...scope })).toBe(blame);
});

test.each([
  ['one member', {}, { isRun: true }, undefined],
  ['one member in an episode', {}, { isInEpisode: true }, 'inferred'],
  ['two members in a row', {}, { inARow: 2 }, 'inferred'],
  ['two in a row where that is common', {}, { inARow: 2, isCommon: true }, undefined],
  ['a run of two where that is common', {}, { inARow: 2, isCommon: true, isRun: true }, 'inferred'],
  ['the 500s of two members', { outcome: 'broken' }, { inARow: 2, hasServed: false }, undefined],
  ['a refusal before any success', {}, { hasServed: false }, 'likely'],
  ['the same in a member that the user has named', {}, { hasServed: false, isMemberNamed: true }, undefined],
  ['a short wait at a known limit', { waitMs: 2000 }, { isLimited: true }, 'inferred'],
  ['a long wait at a known limit', { waitMs: 5000 }, { isLimited: true }, undefined],
  ['the member that accused it last', {}, { isLimited: true, isMemberLastAccuser: true }, undefined],
  ['a long wait under a limit that probes have shown', { waitMs: 20_000 }, { isConfirmed: true }, 'likely'],
  ['an outage under such a limit', { outcome: 'down' }, { isConfirmed: true }, undefined],
])('the blame on a wider scope for %s', (_, loss, scope, blame) => {
  expect(blameWider(lossOf(loss), { ...CALM, ...scope })).toBe(blame);
});

describe('the evidence', () => {
  const member = (suspectSince?: number) => ({ isNamed: false, suspectSince });

  test.each([
    [550, false],
    [600, true],
  ])('after a call that was sent at %i is served, a suspect since 600 is at fault: %s', (sentAt, isAtFault) => {
    const evidence = new Evidence();
    evidence.served(sampleAt(sentAt));
    expect(evidence.isAtFault(member(600))).toBe(isAtFault);
  });

  test.each([
    [490, 2],
    [505, 1],
  ])('a row is ended only by a call that was sent after its first (%i)', (sentAt, inARow) => {
    const [evidence, again] = [new Evidence(), member()];
    evidence.turnedAway(member(), refusedAt(500));
    evidence.served(sampleAt(sentAt));
    for (const at of [510, 520]) evidence.turnedAway(again, refusedAt(at));
    expect(evidence.inARow).toBe(inARow);
  });

  test.each([
    [true, 30_000, true],
    [true, 61_000, false],
    [false, 30_000, false],
  ])('a blame that was right (%s) %i ms ago still counts: %s', (wasRight, ageMs, isConfirmed) => {
    const evidence = new Evidence();
    evidence.tested(true, 0);
    evidence.tested(wasRight, 0);
    expect(evidence.isConfirmed(ageMs)).toBe(isConfirmed);
  });

  test('the share of losses follows the recent attempts', () => {
    const evidence = new Evidence();
    for (let at = 0; at < 1000; at++) {
      if (at % 5 === 0) evidence.turnedAway(member(), refusedAt(at));
      else evidence.served(sampleAt(at));
    }
    expect(evidence.lossShare).toBeCloseTo(0.2, 1);
  });
});
