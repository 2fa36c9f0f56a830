import { toRetryPolicy } from '../../../src/engine/retry-policy';
import { RetryState, decideRetry } from '../../../src/learning/retry';
import { withoutJitter } from './samples';

withoutJitter();

const HOUR = 3_600_000;
const DIAGNOSIS = {
  outcome: 'refused',
  fault: 'scope',
  troubledMs: 0,
  heldMs: 1000,
  unservedMs: 0,
  patienceMs: 0,
  hasCompany: false,
};

function decide({ diagnosis = undefined, state = {}, retry = {}, ...miss }) {
  const whole = { isRetryable: true, overruled: undefined, waitMs: undefined, ...miss };
  const history = Object.assign(new RetryState(), state);
  return decideRetry(
    { ...whole, diagnosis: diagnosis && { ...DIAGNOSIS, ...diagnosis } },
    history,
    toRetryPolicy(retry),
  );
}

test('a failure uses an attempt and backs off, until none is left', () => {
  expect([0, 2, 3].map((attemptsUsed) => decide({ state: { attemptsUsed } }))).toEqual([
    { delayMs: 500, usesAttempt: true },
    { delayMs: 2000, usesAttempt: true },
    undefined,
  ]);
});

test.each([
  [{ isRetryable: false }, false],
  [{ isRetryable: false, overruled: true }, true],
  [{ overruled: false }, false],
  [{ waitMs: 600_001 }, false],
  [{ waitMs: 600_001, retry: { waitOut: HOUR } }, true],
])('%j is retried: %s', (miss, isRetried) => {
  expect(decide(miss) !== undefined).toBe(isRetried);
});

test.each([
  ['a scope that had been serving', { diagnosis: {} }, false],
  ['one that never has', { diagnosis: { unservedMs: Infinity } }, true],
  ['one that never has, while others wait', { diagnosis: { unservedMs: Infinity, hasCompany: true } }, false],
  ['an episode beyond maxRetryAfter', { diagnosis: { troubledMs: 600_001 } }, true],
  ['given attempts', { diagnosis: {}, retry: { attempts: 3 } }, true],
  ['given attempts and waitOut', { diagnosis: {}, retry: { attempts: 3, waitOut: HOUR } }, false],
  ["given attempts and the handler's own test", { diagnosis: { wasTest: true }, retry: { attempts: 3 } }, false],
  ['a call at fault', { diagnosis: { fault: 'call' } }, false],
  ['a call at fault 25 times', { diagnosis: { fault: 'call' }, state: { loneLosses: 25 } }, true],
  ['a call at fault long after the others', { diagnosis: { fault: 'call', unservedMs: 120_001 } }, true],
  ['an outage', { diagnosis: { outcome: 'down' } }, true],
  ['an outage under waitOut', { diagnosis: { outcome: 'down' }, retry: { waitOut: HOUR } }, false],
  ['an outage beyond waitOut', { diagnosis: { outcome: 'down', troubledMs: HOUR }, retry: { waitOut: HOUR } }, true],
  ['one reset under waitOut', { diagnosis: { outcome: 'down', fault: 'chance' }, retry: { waitOut: HOUR } }, false],
  ['one 500 under waitOut', { diagnosis: { outcome: 'broken', fault: 'chance' }, retry: { waitOut: HOUR } }, true],
  [
    'a call that alone times out',
    { diagnosis: { outcome: 'down', fault: 'call' }, state: { likelihood: 1e-4 }, retry: { waitOut: HOUR } },
    true,
  ],
  [
    'a call that fails as often as others do',
    { diagnosis: { outcome: 'broken', fault: 'call' }, state: { likelihood: 0.01 } },
    false,
  ],
  ['an outage with a backlog', { diagnosis: { outcome: 'down', patienceMs: 35_000, troubledMs: 30_000 } }, false],
  ['a longer one', { diagnosis: { outcome: 'down', patienceMs: 35_000, troubledMs: 35_000 } }, true],
  ['one 503 with a backlog', { diagnosis: { outcome: 'shed', fault: 'chance', patienceMs: 65_000 } }, false],
  ['a timeout that our width caused', { diagnosis: { outcome: 'late', fault: 'width' } }, false],
  ['the same under given attempts', { diagnosis: { outcome: 'late', fault: 'width' }, retry: { attempts: 3 } }, true],
  [
    'a second 500 with no other call tried',
    {
      diagnosis: { outcome: 'broken', fault: 'chance', hasCompany: true },
      state: { loneLosses: 2 },
      retry: { waitOut: HOUR },
    },
    false,
  ],
  ['a renewed token', { isOwed: true }, false],
])('whether it uses an attempt: %s', (_, miss, usesAttempt) => {
  expect(decide(miss).usesAttempt).toBe(usesAttempt);
});

test.each([
  ['with its scope', { diagnosis: {}, waitMs: 1000 }, 0],
  ['for longer than its scope is held', { diagnosis: {}, waitMs: 9000 }, 9000],
  ['alone, longer with each retry', { diagnosis: { heldMs: 0 }, waitMs: 1000, state: { retries: 3 } }, 8000],
  ['not for a width that has been cut', { diagnosis: { fault: 'width', heldMs: 0 } }, 0],
  ['if that happens again', { diagnosis: { fault: 'width', heldMs: 0 }, state: { retries: 1 } }, 500],
  ['not for a renewed token', { isOwed: true }, 0],
])('a call waits %s', (_, miss, delayMs) => {
  expect(decide(miss).delayMs).toBe(delayMs);
});

test('where three calls in ten fail, a 503 is bad luck for twice as long as a 500', () => {
  const freeRetries = (outcome) => {
    const state = new RetryState();
    do state.wasAlone(0.3, outcome);
    while (!decide({ diagnosis: { outcome, fault: 'call' }, state }).usesAttempt);
    return state.loneLosses - 1;
  };
  expect([freeRetries('broken'), freeRetries('shed')]).toEqual([6, 14]);
});
