import type { LimitUse } from '../limit/limit-use.js';
import type { Limit } from '../limit/limit.js';
import type { HoldReason } from '../queue/scope.js';

/** Counts since the handler was made. */
export interface Totals {
  /** Calls made, whatever became of them. */
  readonly submitted: number;
  /** Slots fired, retries included. */
  readonly started: number;
  /** Calls that succeeded. */
  readonly done: number;
  /** Calls that rejected, cancelled ones aside. */
  readonly failed: number;
  /** Calls that were cancelled. */
  readonly cancelled: number;
  /** Responses that refused a request for its rate. */
  readonly refused: number;
  /** Attempts that were followed by another. */
  readonly retried: number;
  /** Milliseconds that started calls had waited, added up. */
  readonly waitedMs: number;
}

/** One reason why calls are waiting. */
export interface Hold {
  /** The scope key, route or server whose calls are held. What holds all calls has none. */
  readonly scope: string | undefined;
  /** What holds them. */
  readonly reason: HoldReason;
  /** Milliseconds until it lets the next call go; `Infinity` if that takes something else, such as a call's end. */
  readonly forMs: number;
  /** The limit, if the reason is `limit`. */
  readonly limit?: Limit;
  /** In a pool: the index of the member whose hold it is. */
  readonly member?: number;
}

/** Where a handler stands. */
export interface Stats {
  /** Calls that are waiting, for a slot or in a backoff. */
  readonly queued: number;
  /** Calls that have started and not finished. */
  readonly running: number;
  /** Whether `pause()` holds the queue. */
  readonly paused: boolean;
  /**
   * Estimated milliseconds until the last waiting call starts, under every limit and timed pause; 0 if none waits.
   * During a `pause()` without an end, it is as if `resume()` came now.
   */
  readonly etaMs: number;
  /** Why calls wait: each limit, pause or quota that holds one now. */
  readonly holds: readonly Hold[];
  /** With a store: `fallback` while the handler carries on without it, under its `fallbackShare`. */
  readonly store?: 'shared' | 'fallback';
  /** The use of each limit, those of live scopes included. */
  readonly limits: readonly LimitUse[];
  /** Counts since the handler was made. */
  readonly totals: Totals;
}
