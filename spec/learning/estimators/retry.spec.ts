import { toRetryPolicy } from '../../../src/engine/retry-policy';
import { RetryState, decideRetry } from '../../../src/learning/retry';
import { withoutJitter } from './samples';

withoutJitter();

const HOUR = 3_600_000;
const SETBACK = {
  outcome: 'refused',
  fault: 'scope',
  troubledMs: 0,
  heldMs: 1000,
  unservedMs: 0,
  patienceMs: 0,
  hasCompany: false,
};

function decide({ setback = undefined, state = {}, retry = {}, ...miss }) {
  const whole = { isRetryable: true, overruled: undefined, waitMs: undefined, ...miss };
  const history = Object.assign(new RetryState(), state);
  return decideRetry({ ...whole, setback: setback && { ...SETBACK, ...setback } }, history, toRetryPolicy(retry));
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
  ['a scope that had been serving', { setback: {} }, false],
  ['one that never has', { setback: { unservedMs: Infinity } }, true],
  ['one that never has, while others wait', { setback: { unservedMs: Infinity, hasCompany: true } }, false],
  ['a spell beyond maxRetryAfter', { setback: { troubledMs: 600_001 } }, true],
  ['given attempts', { setback: {}, retry: { attempts: 3 } }, true],
  ['given attempts and waitOut', { setback: {}, retry: { attempts: 3, waitOut: HOUR } }, false],
  ["given attempts and the handler's own test", { setback: { wasTest: true }, retry: { attempts: 3 } }, false],
  ['a call at fault', { setback: { fault: 'call' } }, false],
  ['a call at fault 25 times', { setback: { fault: 'call' }, state: { loneSetbacks: 25 } }, true],
  ['a call at fault long after the others', { setback: { fault: 'call', unservedMs: 120_001 } }, true],
  ['an outage', { setback: { outcome: 'down' } }, true],
  ['an outage under waitOut', { setback: { outcome: 'down' }, retry: { waitOut: HOUR } }, false],
  ['an outage beyond waitOut', { setback: { outcome: 'down', troubledMs: HOUR }, retry: { waitOut: HOUR } }, true],
  ['one reset under waitOut', { setback: { outcome: 'down', fault: 'chance' }, retry: { waitOut: HOUR } }, false],
  ['one 500 under waitOut', { setback: { outcome: 'broken', fault: 'chance' }, retry: { waitOut: HOUR } }, true],
  [
    'a call that alone times out',
    { setback: { outcome: 'down', fault: 'call' }, state: { likelihood: 1e-4 }, retry: { waitOut: HOUR } },
    true,
  ],
  [
    'a call that fails as often as others do',
    { setback: { outcome: 'broken', fault: 'call' }, state: { likelihood: 0.01 } },
    false,
  ],
  ['an outage with a backlog', { setback: { outcome: 'down', patienceMs: 35_000, troubledMs: 30_000 } }, false],
  ['a longer one', { setback: { outcome: 'down', patienceMs: 35_000, troubledMs: 35_000 } }, true],
  ['one 503 with a backlog', { setback: { outcome: 'shed', fault: 'chance', patienceMs: 65_000 } }, false],
  ['a timeout that our width caused', { setback: { outcome: 'late', fault: 'width' } }, false],
  ['the same under given attempts', { setback: { outcome: 'late', fault: 'width' }, retry: { attempts: 3 } }, true],
  [
    'a second 500 with no other call tried',
    {
      setback: { outcome: 'broken', fault: 'chance', hasCompany: true },
      state: { loneSetbacks: 2 },
      retry: { waitOut: HOUR },
    },
    false,
  ],
  ['a renewed token', { isOwed: true }, false],
])('whether it uses an attempt: %s', (_, miss, usesAttempt) => {
  expect(decide(miss).usesAttempt).toBe(usesAttempt);
});

test.each([
  ['with its scope', { setback: {}, waitMs: 1000 }, 0],
  ['for longer than its scope is held', { setback: {}, waitMs: 9000 }, 9000],
  ['alone, longer with each retry', { setback: { heldMs: 0 }, waitMs: 1000, state: { retries: 3 } }, 8000],
  ['not for a width that has been cut', { setback: { fault: 'width', heldMs: 0 } }, 0],
  ['if that happens again', { setback: { fault: 'width', heldMs: 0 }, state: { retries: 1 } }, 500],
  ['not for a renewed token', { isOwed: true }, 0],
])('a call waits %s', (_, miss, delayMs) => {
  expect(decide(miss).delayMs).toBe(delayMs);
});

test('where three calls in ten fail, a 503 is bad luck for twice as long as a 500', () => {
  const freeRetries = (outcome) => {
    const state = new RetryState();
    do state.wasAlone(0.3, outcome);
    while (!decide({ setback: { outcome, fault: 'call' }, state }).usesAttempt);
    return state.loneSetbacks - 1;
  };
  expect([freeRetries('broken'), freeRetries('shed')]).toEqual([6, 14]);
});
