import { type RetryPolicy, backoff } from '../../engine/index.js';
import { ROUNDING_MS, clamp } from '../sample.js';

/** The gap between two probes grows to this share of the episode so far, which is the most that the wait overshoots. */
const GAP_SHARE = 1 / 3;
/** A guess holds calls for a minute at most, or for this share of the time that it has held them. */
const GUESS_SHARE = 1 / 10;
export const LONGEST_GUESS_MS = 60_000;
/** A backoff doubles up to this many times `baseDelay`. From there the gap grows with the episode. */
const DOUBLES_UP_TO = 8;
/** So few calls with short delays, as in a unit test, run out of sends soon enough. */
const FEW_CALLS = 10;
/** No first probe goes sooner, however quick the calls are. */
const LEAST_STEP_MS = 100;

/**
 * Why a scope is blamed, which decides how far a wait that the server names applies to the scope.
 *
 * - `own`: the wait is the scope's.
 * - `likely`: the wait is that of a narrower scope, but this one has served nothing yet or has lately shown a limit.
 * - `inferred`: the wait is that of one of several narrower scopes that were turned away together.
 */
export type Blame = 'own' | 'likely' | 'inferred';

/** The calls of a scope that is turning them away. */
export interface Traffic {
  /** How many wait or run. */
  readonly calls: number;
  /** The time in which the next would have gone, if many wait. The first probe then goes after this, so that a short episode ends soon. */
  readonly stepMs: number;
}

/** A round of an episode that has just been turned away. */
export interface Round {
  readonly blame: Blame;
  /** From 1. */
  readonly rounds: number;
  /** For how long the episode has lasted. */
  readonly ageMs: number;
  /** The wait that the server names. */
  readonly statedMs: number | undefined;
}

/** For how long the scope is held before the next probe. */
export function gapAfter(round: Round, policy: RetryPolicy, { calls, stepMs }: Traffic): number {
  const { blame, rounds, ageMs, statedMs } = round;
  const grownMs = Math.floor(GAP_SHARE * ageMs);
  // Probes cost no attempt, so a policy without a backoff must not send them in a loop.
  const slowestMs = policy.waitOut > 0 || calls > FEW_CALLS ? 1000 : clamp(policy.maxDelay, 1, 1000);
  const leastMs = clamp(grownMs, 1, slowestMs);
  // One step ahead of a failure's backoff, since a refusal is sure to repeat if the retry comes too soon.
  const backoffMs = clamp(
    backoff(policy, stepMs < Infinity ? rounds : rounds + 1),
    leastMs,
    Math.max(leastMs, grownMs, DOUBLES_UP_TO * policy.baseDelay),
  );
  const earlyMs = earlyGap(round, stepMs);
  const unstatedMs = Math.ceil(earlyMs <= Math.min(ROUNDING_MS, policy.maxDelay) ? earlyMs : backoffMs);
  if (statedMs === undefined) return unstatedMs;

  // A short wait that has proved wrong round after round is not believed.
  const waitMs = Math.max(statedMs, leastMs, Math.min(grownMs, backoff(policy, rounds)));
  if (blame === 'own') return waitMs;
  const isFirstGuess = blame === 'likely' && rounds === 1;
  return Math.min(waitMs, isFirstGuess ? LONGEST_GUESS_MS : Math.max(unstatedMs, GUESS_SHARE * ageMs));
}

/** A bucket has room again after a step, and the commonest window after a second. */
function earlyGap({ rounds, ageMs }: Round, stepMs: number): number {
  if (rounds === 1) return Math.max(stepMs, LEAST_STEP_MS);
  return stepMs < Infinity && ageMs < ROUNDING_MS ? ROUNDING_MS - ageMs : Infinity;
}

/** When a guess that has held calls `since` is put to the test, if the last test was at `testedAt`. */
export function nextTestAt(since: number, testedAt: number): number {
  return testedAt + Math.max(LONGEST_GUESS_MS, GUESS_SHARE * (testedAt - since));
}
