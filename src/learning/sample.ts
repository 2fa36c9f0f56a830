import type { Amounts } from '../limit/cost.js';

/** Most servers give times in whole seconds. */
export const ROUNDING_MS = 1000;
/** A refusal comes quickly, so a call that is still unanswered after this long is likely being served. */
export const SILENCE_MS = 1000;

/**
 * How an attempt ended.
 *
 * - `served`: a success.
 * - `declined`: an error from a server that is working, such as a 404.
 * - `refused`: turned away for the rate.
 * - `shed`: a 503 that names no wait. It is how many servers turn away what is too much, and also how they are down.
 * - `late`: a timeout, ours or a gateway's.
 * - `down`: a network error, or another status of a gateway.
 * - `broken`: a 500, which may be the fault of that one request.
 * - `unknown`: cancelled, or ended in a way that says nothing of the server.
 */
export type Outcome = 'served' | 'declined' | 'refused' | 'shed' | 'late' | 'down' | 'broken' | 'unknown';

/** What a request asks for. */
export interface Target {
  readonly server: string;
  readonly method: string;
  /** Without secrets, since users see it. */
  readonly path: string;
  /** With its query. */
  readonly url: string;
}

/** What is known of an attempt when it starts. */
export interface Departure {
  readonly amounts: Amounts;
  readonly sentAt: number;
  /** How many attempts had ended by then. Order is counted in this way because times can tie. */
  readonly sentAfter: number;
  /** How many others were in flight in its narrowest scope. */
  readonly inFlight: number;
}

/** One attempt, as the plain data from which everything is learned. */
export interface Sample extends Departure {
  /** The latest moment at which it can have arrived, which is the moment that its headers tell of. */
  readonly arrivedBy: number;
  /** How much earlier than that its slot was stamped. */
  readonly leewayMs: number;
  readonly answeredAt: number;
  /** Its number among the attempts that have ended. */
  readonly answeredAs: number;
  readonly outcome: Outcome;
  /** For how long the server asked to be left alone. */
  readonly waitMs: number | undefined;
  /** For a refusal: whether it shows that it is about a rate, where a 429 may also be about a cap or come by chance. */
  readonly isForRate?: boolean | undefined;
  /** Whether the answer reported a quota. */
  readonly hasReadings: boolean;
  /** Whether its cost is an estimate. */
  readonly isEstimate?: boolean;
  /** Whether the answer had no `Date`, so that its points in time rest on our own clock. */
  readonly isUndated?: boolean | undefined;
}

/** Where an attempt stood in one of its scopes when it started. */
export interface SendRecord {
  /** Its number among the scope's attempts. */
  readonly position: number;
  /** How many others were in flight, and how many had been served. */
  readonly inFlight: number;
  readonly servedBefore: number;
  /** Whether it went faster than the server had been seen to accept, to test the guessed rate. */
  readonly isAboveRate: boolean;
  /** The same for the guessed width. */
  readonly isAboveWidth: boolean;
  /** Whether it went no faster and no wider than has lately been accepted, so that a limit would have let it pass. */
  readonly isCautious: boolean;
  /** Whether a rate had been guessed. */
  readonly isPaced: boolean;
  /** Whether it was sent to find out if an episode is over. */
  readonly isProbe: boolean;
}

/** The calls that are under way in a scope. */
export interface Load {
  /** Those in flight, and those that have a slot and are about to start. */
  readonly calls: number;
  readonly unstarted: number;
  readonly lastStartAt: number;
  readonly waitingCalls: number;
}

/** A loss, as in congestion control, is an attempt that the server did not get to, or failed at. */
export function isLoss(outcome: Outcome): boolean {
  return outcome !== 'served' && outcome !== 'declined' && outcome !== 'unknown';
}

/** Whether it is how a limiter answers. */
export function isTurnedAway(outcome: Outcome): boolean {
  return outcome === 'refused' || outcome === 'shed';
}

/** A limiter gives all its refusals one form, so losses of different forms have different causes. */
export type Form = Outcome | 'toldToWait';

export function formOf({ outcome, waitMs }: Sample): Form {
  return outcome === 'refused' && waitMs !== undefined ? 'toldToWait' : outcome;
}

/** The outcome of a failure that may pass. */
export function outcomeOfFailure(status: number | undefined, isTimeout: boolean): Outcome {
  if (isTimeout || status === 408 || status === 504 || status === 524) return 'late';
  return status === 503 || status === 529 ? 'shed' : 'down';
}

export function tripOf({ sentAt, answeredAt }: Sample): number {
  return answeredAt - sentAt;
}

/** `ms` after the latest start. A call that is about to start has to do so first. */
export function afterLastStart({ unstarted, lastStartAt }: Load, ms: number): number {
  return unstarted > 0 ? Infinity : lastStartAt + ms;
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}
