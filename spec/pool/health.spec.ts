import { Consensus } from '../../src/pool/consensus';
import { Health } from '../../src/pool/health';
import { Rest } from '../../src/pool/rest';

const failure = { kind: 'rejected', error: 'No', isSafe: true, trouble: 'revoked' } as const;

/** Each letter is a call of that kind which fails. */
function after(kinds: string) {
  const health = new Health();
  health.served('z', 0);
  const calls = [...kinds].map((kind) => ({ kind }));
  for (const call of calls) health.failed(failure, call.kind, call, false, 100);
  return { health, calls, rests: () => [...'az'].filter((kind) => health.restsOf(kind).length > 0).join('') };
}

test.each([
  ['aa', ''],
  ['aaa', 'a'],
  ['ab', ''],
  ['abc', 'az'],
])('after failures of the kinds %s, it rests for "%s"', (kinds, resting) => expect(after(kinds).rests()).toBe(resting));

test('one failure is enough once another member has served that call, unless this one has served since', () => {
  const [proven, chance] = [after('a'), after('a')];
  chance.health.served('a', 200);
  for (const { health } of [proven, chance]) health.convict('a');
  expect([proven.rests(), proven.health.trouble, chance.rests(), chance.health.trouble]).toEqual([
    'a',
    { state: 'revoked', error: 'No' },
    '',
    undefined,
  ]);
});

test('calls that no member serves put none to rest', () => {
  const { health, calls, rests } = after('aaabc');
  for (const call of calls) health.acquit(call.kind, call);
  expect([rests(), health.trouble]).toEqual(['', undefined]);
});

test('only a call that was sent during the rest ends it', () => {
  const { health, rests } = after('aaa');
  health.served('a', 99);
  expect(rests()).toBe('a');
  health.served('a', 100);
  expect(rests()).toBe('');
});

test.each([
  [0, 1000],
  [30_000, 10_000],
  [200_000, 30_000],
  [3_600_000, 360_000],
])('after a rest of %d ms, the next test is %d ms later', (restedMs, gapMs) => {
  const rest = new Rest();
  [0, 0, restedMs].forEach((now, culprit) => rest.failed(culprit, now));
  expect(rest.testAt).toBe(restedMs + gapMs);
});

test('most second opinions are saved after agreements, until one differs or the last is old', () => {
  const savedOf100 = (change?: (consensus: Consensus) => void, now = 0) => {
    const consensus = new Consensus();
    for (let count = 0; count < 3; count++) consensus.agreed('404', 0);
    change?.(consensus);
    return Array.from({ length: 100 }, () => consensus.saves('404', now)).filter(Boolean).length;
  };
  expect([savedOf100(), savedOf100((it) => it.disagreed('404')), savedOf100(undefined, 3_600_000)]).toEqual([95, 0, 0]);
});
