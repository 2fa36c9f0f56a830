import { TOLERANCE } from '../../limit/ledger.js';
import type { Holdings, Report } from '../protocol.js';
import type { Sighting } from './rules.js';

/** Stamps that pile up in an outage are merged to stay below this. */
const MOST_STAMPS = 128;

export type News = Pick<Report, keyof Holdings | 'stamps' | 'counted' | 'refunds' | 'started'>;

/** What this throttle has spent of one tally, and what of that the store has yet to hear. */
export class Account {
  /** The use of each rule in the store's latest answer, by the rule's id. It is restored from here after a loss of data. */
  readonly seen = new Map<string, Sighting>();
  /** Until when the store has said that it keeps the tally. One that is missing sooner has been lost. */
  keptUntil = -Infinity;
  /** What its started slots hold now. */
  private readonly holdings: Holdings = { unstamped: 0, unfinished: 0, calls: 0 };
  /** Running totals. The last one stays, since it also tells the store where the holder stands. */
  private stamps: [total: number, at: number][] = [];
  /** The total that the store is sure to have counted, or to count by itself should this throttle fall silent. */
  private counted = 0;
  /**
   * Whether the store's latest answer said that some throttle has a limit on this tally. Until then the recent stamps are
   * kept here, and are sent when there is one.
   */
  isCounted = false;
  /** Sent once, with the next report. */
  private refunds: [amount: number, storeTime: number][] = [];
  /** Sent once, for the gaps of even limits. */
  private lastStart: [amount: number, at: number] | undefined;

  /** Adds (`sign` 1) or removes (-1) what a started slot holds. */
  hold(amount: number, sign: number, stamped: boolean, finished: boolean): void {
    if (!stamped) this.holdings.unstamped += sign * amount;
    if (finished) return;
    this.holdings.unfinished += sign * amount;
    this.holdings.calls += sign;
    // Or rounding would leave a trace of huge amounts for ever.
    if (this.holdings.calls === 0) this.holdings.unfinished = 0;
  }

  start(amount: number, at: number): void {
    this.lastStart = [amount, at];
  }

  stamp(amount: number, at: number, hasRules: boolean): void {
    const [total, lastAt] = this.stamps.at(-1) ?? [0, -Infinity];
    if (Math.ceil(at) <= Math.ceil(lastAt)) this.stamps.pop();
    this.stamps.push([total + amount, Math.max(at, lastAt)]);
    if (this.stamps.length <= MOST_STAMPS) return;
    if (this.isCounted || hasRules) this.stamps = this.stamps.filter((_, index) => index % 2 === 0);
    else this.counted = this.stamps.shift()![0];
  }

  refund(amount: number, storeTime: number): void {
    if (this.refunds.length < MOST_STAMPS) this.refunds.push([amount, storeTime]);
    else {
      // As of the older stamp, which is the safe side.
      const [before, time] = this.refunds.pop()!;
      this.refunds.push([before + amount, Math.min(time, storeTime)]);
    }
  }

  /** Stamps are repeated until the store has answered. A refund is sent once: losing it is safe, doubling it is not. */
  news(now: number, hasRules: boolean): News {
    const { holdings, lastStart } = this;
    const [stamps, refunds] = this.isCounted || hasRules ? [this.stamps, this.refunds] : [[], []];
    this.refunds = [];
    this.lastStart = undefined;
    return {
      unstamped: holdings.unstamped > TOLERANCE ? holdings.unstamped : 0,
      unfinished: holdings.unfinished > TOLERANCE ? holdings.unfinished : 0,
      calls: holdings.calls,
      stamps: stamps.map(([total, at]) => [total, now - at]),
      counted: this.counted,
      refunds,
      started: lastStart && [lastStart[0], now - lastStart[1]],
    };
  }

  /** The store has applied `news`, and granted a further amount. */
  acknowledge(news: News, granted: number, isCounted: boolean): void {
    const hasWithheld = news.stamps.length === 0 && this.stamps.length > 0 && !this.isCounted;
    this.isCounted = isCounted;
    if (!isCounted || hasWithheld) return;
    const sent = news.stamps.at(-1)?.[0] ?? 0;
    this.counted = sent + news.unstamped + granted;
    this.stamps = this.stamps.filter(([total], index, all) => total > sent || index === all.length - 1);
  }
}
