import type { Amounts } from '../limit/cost.js';

/** Most servers give times in whole seconds. */
export const ROUNDING_MS = 1000;

/**
 * How an attempt ended.
 *
 * - `served`: a success.
 * - `declined`: an error from a server that is working, such as a 404.
 * - `refused`: turned away for the rate.
 * - `down`: a network error, a timeout or a gateway's status.
 * - `broken`: a 500, which may be the fault of that one request.
 * - `unknown`: cancelled, or ended in a way that says nothing of the server.
 */
export type Outcome = 'served' | 'declined' | 'refused' | 'down' | 'broken' | 'unknown';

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
  /** Whether the answer reported a quota. */
  readonly hasReadings: boolean;
  /** Whether its cost is an estimate. */
  readonly isEstimate?: boolean;
}

/** The calls that are under way in a scope. */
export interface Load {
  /** Those in flight, and those that have a slot and are about to start. */
  readonly calls: number;
  readonly unstarted: number;
  readonly lastStartAt: number;
  readonly waitingCalls: number;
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
