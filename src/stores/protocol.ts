/**
 * What a throttle and a store say to each other. A store keeps one tally for each part of the cost in each gate.
 * Times are epoch milliseconds by the store's clock. A request that arrives twice, late or never does no harm.
 */

/** The version of the stored state. Raise it with any change that older code would misread. */
export const FORMAT = 1;

/** One limit, as a store checks it. */
export interface Rule {
  /** Rules with one id share a meter, whatever their capacities. */
  readonly id: string;
  readonly kind: 'window' | 'bucket' | 'calendar' | 'concurrent' | 'spacing';
  readonly capacity: number;
  /** The length of a window or period, or the time per unit of a bucket or spacing. */
  readonly ms: number;
  /** Whether a call counts 1 whatever its amount. */
  readonly perCall?: boolean;
  /** Successive calendar boundaries, since Redis knows no time zones. */
  readonly bounds?: readonly number[];
  /** After a loss of data: `level` was in use at `at`, and may be until `until`. */
  readonly restore?: { readonly level: number; readonly at: number; readonly until: number };
}

/** What one throttle holds of a tally. */
export interface Holdings {
  unstamped: number;
  unfinished: number;
  calls: number;
}

/** What the server has said of the quota that a rule stands for. Its times count from the moment of the report. */
export interface QuotaReading {
  readonly rule: string;
  readonly used: number;
  /** The most of that which earlier requests can have spent. */
  readonly usedBefore: number;
  readonly sentAgoMs: number;
  readonly stampedAgoMs: number;
  readonly resetMs: number;
}

/** One throttle's news about one tally. */
export interface Report extends Holdings {
  readonly key: string;
  /** Unique to the throttle and the gate. */
  readonly holder: string;
  /** Whether the gate is that of all calls rather than a scope's. */
  readonly root: boolean;
  readonly rules: readonly Rule[];
  /** Running totals of all that the holder has stamped, so that the store can skip what it knows. */
  readonly stamps: readonly (readonly [total: number, agoMs: number])[];
  /** The total to assume if the store has forgotten the holder, whose slots it then stamped itself. */
  readonly counted: number;
  readonly refunds: readonly (readonly [amount: number, stampedAt: number])[];
  /** The latest start, from which even limits measure their gap. */
  readonly started?: readonly [amount: number, agoMs: number];
  readonly pauseMs: number;
  readonly reading?: QuotaReading;
  /** Text for other throttles, in place of the tally's last. */
  readonly note?: readonly [text: string, keepMs: number];
  /** Whether it gives up its place in the line. */
  readonly leaves: boolean;
}

/** Successive calls that are alike. */
export interface Ask {
  count: number;
  /** How many more calls wait behind them, which only the throttle's own caution keeps from being asked for. */
  readonly behind?: number;
  /** Since when the store has kept their lane waiting. */
  readonly since?: number;
  /** Under a reserve: whether they are below its priority, and so keep no room from calls that are not. */
  readonly yields?: boolean;
  /** What each spends, by the index of a report. */
  readonly charges: readonly (readonly [report: number, amount: number])[];
}

export interface StoreRequest {
  /** Grows with each request of a throttle. */
  readonly serial: number;
  /** How long running calls and a place in the line outlast the last word of their throttle. */
  readonly leaseMs: number;
  /** By when every unstamped slot has reached the server. */
  readonly stampMs: number;
  readonly reports: readonly Report[];
  readonly asks: readonly Ask[];
}

export interface Decision {
  readonly granted: number;
  /** The report whose tally holds the rest. There is none if they are only behind an earlier ask. */
  readonly blocker?: number;
  /** The earliest moment at which the next one can pass. */
  readonly readyAt?: number;
  /** When to ask again, which renews the place in the line. */
  readonly askAt?: number;
}

/** Lets a throttle notice that the store has lost data. */
export interface Header {
  format: number;
  born: number;
  writes: number;
  expires: number;
}

export interface TallyView {
  readonly pausedUntil: number;
  /** Until when the store is to keep the tally, and whether it had none before this request. */
  readonly expires: number;
  readonly isNew: boolean;
  /** The use of each of the report's rules. */
  readonly used: readonly number[];
  readonly note?: string;
  /** Whether some throttle has a limit here. If none has, the store has not counted the report's calls. */
  readonly isCounted: boolean;
  /** Whether the calls that the store has counted account for the report's reading. */
  readonly isExplained?: boolean;
}

export interface StoreReply {
  readonly now: number;
  readonly header: Header;
  readonly decisions: readonly Decision[];
  /** One for each report. */
  readonly tallies: readonly TallyView[];
}

/** What differs between stores. */
export interface Backend {
  /** Names it in errors. */
  readonly name: string;
  /**
   * Applies `request` atomically. It rejects with a `StoreError` if trying again cannot help.
   *
   * @param clock - Epoch time, for a store that has no clock of its own.
   */
  exchange(request: StoreRequest, clock: () => number): Promise<StoreReply>;
}
