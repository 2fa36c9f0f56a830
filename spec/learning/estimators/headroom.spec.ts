import { headroomAt } from '../../../src/learning/quota/headroom';

const quota = {
  ...{ size: 100, unreserved: 80, windowMs: 60_000, refillRate: 0, remaining: 50, readAt: 1000, resetAt: 2000 },
  ...{ cost: 1, inFlight: 0, lastStartAt: 900, aloneAt: -Infinity },
};

test.each([
  ['leaves the reserve whole', { remaining: 21 }, -Infinity],
  ['would touch it', { remaining: 20 }, 2000],
  ['would touch it, with the calls in flight', { remaining: 25, inFlight: 5 }, 2000],
  ['tests a reset alone', { remaining: 20, aloneAt: 3000 }, 3000],
  ['tests resets no faster than its share', { remaining: 20, resetAt: 1100 }, 900 + 750],
  ['costs more than its share, of a quota that is whole', { cost: 90, remaining: 100 }, -Infinity],
  ['costs more than its share, with another in flight', { cost: 90, remaining: 100, inFlight: 1, aloneAt: 3000 }, 3000],
  ['waits for a bucket to refill above the reserve', { remaining: 11, refillRate: 0.01 }, 2000],
])('a call that %s', (_, changes, expected) => {
  expect(headroomAt({ ...quota, ...changes })).toBe(expected);
});
