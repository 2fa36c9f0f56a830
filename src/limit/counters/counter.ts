import type { LedgerView } from '../ledger.js';
import type { Limit } from '../limit.js';

/**
 * How much of one part of the cost is at each step of a slot's life. A slot is reserved, then started, then
 * stamped (the latest moment at which the server can have counted it) and finished, those two in either order.
 */
export interface Usage {
  /** What has been stamped. */
  readonly ledger: LedgerView;
  readonly unstarted: number;
  readonly unstamped: number;
  readonly unfinished: number;
  /** The number of unfinished calls, whatever they cost. */
  readonly calls: number;
  readonly lastStartAt: number;
  /** What the calls in the queue will spend. */
  readonly waitingAmount: number;
  readonly waitingCalls: number;
}

/** What a forecast assumes about the waiting calls. */
export interface Workload {
  /** The mean amount of one call. */
  readonly size: number;
  /** The mean time from start to stamp. */
  readonly transitMs: number;
  /** The mean time from start to finish. */
  readonly runMs: number;
}

export interface Forecast {
  /** When the last of the amount starts, under this limit alone. */
  readonly at: number;
  /** The whole windows that pass before the last one opens. */
  readonly skipMs?: number;
  /** What is left for the last window, which shorter limits may spread out. */
  readonly rest?: number;
}

/** The arithmetic of one limit. It is handed the time, and only the optional methods change anything. */
export interface Counter {
  readonly limit: Limit;
  /** From when `amount` fits. `Infinity` means that another call has to move on first. */
  readyAt(amount: number, now: number): number;
  used(now: number): number;
  /** From when it counts nothing, if no more calls come. */
  idleAt(): number;
  forecast(amount: number, now: number, workload: Workload): Forecast;
  /** Whether a slot with that stamp is still counted. */
  counts?(stampedAt: number, now: number): boolean;
  /** Takes over the history when limits change. */
  inherit?(previous: readonly Counter[], now: number): void;
  started?(amount: number, now: number): void;
  /**
   * A negative amount takes back part of an earlier stamp.
   *
   * @param arrivedBy - The latest moment at which the request can have arrived. The stamp, `at`, may be earlier.
   */
  stamped?(amount: number, at: number, arrivedBy: number): void;
}
