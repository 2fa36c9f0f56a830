import { type RetryPolicy, type Run, type Scope, backoff } from '../engine/index.js';
import type { Member } from './control/blame.js';
import { type Outcome, clamp } from './sample.js';

/** A call that is refused while others are served is not retried without end, nor long after the last of those. */
const MOST_LONE_LOSSES = 25;
const LONE_PATIENCE_MS = 120_000;
/** So that a lone call which only a code or prose refuses has failed within two minutes. */
const DOUBTFUL_PATIENCE_MS = 115_000;
/** How often a call is sent at most, unless the user has said how often or for how long. */
const MOST_SENDS = 50;
/** Lone failures are bad luck for as long as chance would give that many in a row to this share of calls. */
const BAD_LUCK = 5e-4;
const LOSS_SHARE = [0.01, 1] as const;
/** A limiter sheds calls in streaks, in which their share is this many times the mean. */
const SHEDDING_STREAK = 2;
/** A scope had been serving if it served a call this long before its trouble. */
const SERVING_MS = 600_000;

/** What became of a call's earlier attempts. */
export class RetryState implements Member {
  readonly isNamed = false;
  suspectSince: number | undefined;
  /** Attempts that count against `retry.attempts`, and all that were followed by a retry. */
  attemptsUsed = 0;
  retries = 0;
  /** How often it was turned away with no scope to blame. */
  loneLosses = 0;
  /** What it has spent on doubtful refusals that no other call met. */
  doubtedMs = 0;
  /** How likely a call is to have met as many lone losses, going by how others were faring each time. */
  likelihood = 1;

  retried({ usesAttempt, doubtedMs = 0 }: Retry): void {
    if (usesAttempt) this.attemptsUsed++;
    this.doubtedMs += doubtedMs;
    this.retries++;
  }

  wasAlone(lossShare: number, outcome: Outcome): void {
    this.loneLosses++;
    const share = outcome === 'shed' ? SHEDDING_STREAK * lossShare : lossShare;
    this.likelihood *= clamp(share, ...LOSS_SHARE);
  }
}

const states = /* @__PURE__ */ new WeakMap<object, RetryState>();

/** A call's state on one handler. Each member of a pool takes over the counts of the one that had the call last. */
export function retryStateOf({ origin }: Run): RetryState {
  const state = states.get(origin) ?? new RetryState();
  // Each handler numbers its own answers.
  Object.assign(state, states.get(origin.future), { suspectSince: state.suspectSince });
  states.set(origin, state).set(origin.future, state);
  return state;
}

/** What followed from an attempt that was turned away. */
export interface Diagnosis {
  readonly outcome: Outcome;
  /** Whose fault it was: a scope's, which is then held; that of our own width; the call's; or nobody's as far as is known. */
  readonly fault: 'scope' | 'width' | 'call' | 'chance';
  /** For how long such trouble is sat out. */
  readonly patienceMs: number;
  /** For how long the scope has been in trouble, and for how long it is now held. */
  readonly troubledMs: number;
  readonly heldMs: number;
  /** Since the server last served any call. */
  readonly unservedMs: number;
  readonly tripMs: number;
  /** Whether other calls were turned away too, with none served since. */
  readonly isShared: boolean;
  /** Whether other calls wait or run. */
  readonly hasCompany: boolean;
  /** Whether the handler sent it only to test its guess at when a quota resets. */
  readonly wasTest?: boolean;
  /** Those that the call has to pass from now on, if they have changed. */
  readonly scopes?: readonly Scope[] | undefined;
  /** Set if the call, once it is queued again, should let others try first. Gives for how long. */
  readonly standAside?: (() => number) | undefined;
}

/** An attempt that did not succeed, as the retry decision sees it. */
export interface Miss {
  /** Whether such an attempt is made again by default, and what `retry.when` says to that. */
  readonly isRetryable: boolean;
  readonly overruled: boolean | undefined;
  /** Whether the handler itself owes the call another attempt, as after a token has been renewed. */
  readonly isOwed?: boolean;
  /** Whether another member of a pool may do better. By default, trying this one then costs no attempt. */
  readonly hasBetterMember?: boolean | undefined;
  /** Whether only a code or prose shows that it was refused. */
  readonly isDoubtful?: boolean;
  /** The wait that the server named. */
  readonly waitMs: number | undefined;
  readonly diagnosis: Diagnosis | undefined;
}

export interface Retry {
  /** How long the call waits by itself, beside any hold on its scope. */
  readonly delayMs: number;
  readonly usesAttempt: boolean;
  /** What this adds to the call's `doubtedMs`. */
  readonly doubtedMs?: number;
}

/** The one decision whether a call is made again, for requests and tasks alike. */
export function decideRetry(miss: Miss, state: Readonly<RetryState>, policy: RetryPolicy): Retry | undefined {
  const { diagnosis, waitMs = 0 } = miss;
  if (!(miss.overruled ?? (miss.isRetryable && waitMs <= policy.maxRetryAfter))) return undefined;
  const isFree = miss.isOwed || (miss.hasBetterMember && !policy.countsRefusals);
  const usesAttempt = !isFree && !(diagnosis && isBlameless(diagnosis, state, policy));
  if (usesAttempt && state.attemptsUsed + 1 >= policy.attempts) return undefined;
  const delayMs = ownDelayOf(miss, state, policy);
  if (policy.countsRefusals || policy.waitOut > 0) return { delayMs, usesAttempt };
  if (state.retries + 1 >= MOST_SENDS) return undefined;
  if (!miss.isDoubtful || !diagnosis || diagnosis.isShared) return { delayMs, usesAttempt };
  const doubtedMs = diagnosis.tripMs + Math.max(delayMs, diagnosis.heldMs);
  const endsAfterMs = state.doubtedMs + doubtedMs + diagnosis.tripMs;
  return endsAfterMs <= DOUBTFUL_PATIENCE_MS ? { delayMs, usesAttempt, doubtedMs } : undefined;
}

/** Whether the attempt was lost to the server's trouble, and so is not counted against the call. */
function isBlameless(
  diagnosis: Diagnosis,
  { loneLosses, likelihood }: Readonly<RetryState>,
  policy: RetryPolicy,
): boolean {
  const { outcome, fault, troubledMs, unservedMs, hasCompany } = diagnosis;
  const isWaitedOut = troubledMs < policy.waitOut;
  if (outcome !== 'refused') {
    // A 500 that repeats before any other call has been served may yet turn out to be everyone's.
    const isUntested = hasCompany && loneLosses > 1 && loneLosses < MOST_LONE_LOSSES;
    if (isWaitedOut && fault === 'chance' && (outcome !== 'broken' || isUntested)) return true;
    if (policy.countsRefusals && !isWaitedOut) return false;
    if (fault === 'scope') return isWaitedOut || troubledMs < diagnosis.patienceMs;
    if (fault === 'chance') return outcome !== 'broken' && diagnosis.patienceMs > 0;
    return fault === 'width' || likelihood >= BAD_LUCK;
  }
  if (diagnosis.wasTest && policy.attempts > 1) return true;
  if (policy.countsRefusals && !isWaitedOut) return false;
  if (fault === 'call') return loneLosses < MOST_LONE_LOSSES && (isWaitedOut || unservedMs <= LONE_PATIENCE_MS);
  const isExpected = hasCompany || unservedMs - troubledMs <= SERVING_MS;
  return isWaitedOut || (isExpected && troubledMs <= policy.maxRetryAfter);
}

function ownDelayOf({ diagnosis, waitMs, isOwed }: Miss, state: Readonly<RetryState>, policy: RetryPolicy): number {
  if (isOwed) return 0;
  if (diagnosis && diagnosis.heldMs > 0) return waitMs !== undefined && waitMs > diagnosis.heldMs ? waitMs : 0;
  if (diagnosis?.fault === 'width') return waitMs ?? (state.retries > 0 ? backoff(policy, state.retries) : 0);
  if (diagnosis?.outcome === 'refused') return Math.max(waitMs ?? 0, backoff(policy, state.retries + 2));
  return waitMs ?? backoff(policy, Math.max(state.attemptsUsed + 1, state.loneLosses));
}
