import { decideReopening } from '../../../src/learning/trouble/reopening';
import { refusedAt, sampleAt, spellOf } from './samples';

const LEARNS = { isAcquitted: false, isShared: undefined, teachesPace: true, restartsWidth: false };
const failure = (outcome) => ({ first: sampleAt(0, { outcome }) });
const anotherScopes = { blame: 'inferred', latest: refusedAt(0, 9000) };

test.each([
  ['one refusal', {}, {}, {}],
  ['several', { turnedAway: 2 }, {}, { restartsWidth: true }],
  [
    'a probe that was refused beside many',
    { rounds: 2, turnedAway: 2, latest: { ...refusedAt(0), inFlight: 9 } },
    {},
    {},
  ],
  ['503s', failure('shed'), {}, {}],
  ['timeouts', failure('late'), {}, { teachesPace: false }],
  ['an outage', failure('down'), {}, { teachesPace: false }],
  ["a quota's refusal", {}, { isQuota: true }, { teachesPace: false }],
  ["a wider scope's spell", {}, { wasWider: true }, { teachesPace: false }],
  ['probes of several members that failed', { blame: 'inferred', rounds: 2 }, {}, { isShared: true }],
  ["another scope's wait that has run out", anotherScopes, { probeSentAt: 8500 }, {}],
  [
    "another scope's wait, within which a probe was served",
    { ...anotherScopes, rounds: 2, turnedAway: 2 },
    {},
    { isAcquitted: true, isShared: false, teachesPace: false },
  ],
])('the lesson of %s', (_, spell, end, lesson) => {
  const facts = { spell: spellOf(spell), probeSentAt: 2000, wasWider: false, isQuota: false, ...end };
  expect(decideReopening(facts)).toEqual({ ...LEARNS, ...lesson });
});
