import { CALLS } from '../../limit/cost.js';
import type { Exchange, Sending } from '../sample.js';

const MOST_REMEMBERED = 1000;
/** What was accepted is measured over this many times the closure, so it comes out a fifth lower at least. */
const LOOKBACK = 4;
/** One refusal after fewer requests than this may be chance. */
const FEWEST_TELLING = 5;
const LEAST_PATIENCE = 10;
const MOST_PATIENCE = 5000;
/** A given rate is likely to be nearly right, so there is little to gain above what was accepted. */
const GIVEN_PATIENCE = 20;

/** From a first refusal until a request is served again. */
interface Closure {
  readonly from: number;
  lastAt: number;
  until: number;
  isStated: boolean;
  isAwaited: boolean;
  hasGivenRate: boolean;
  /** The requests that were refused together at first, and the fewest others that were in flight beside one. */
  burst: number;
  others: number;
  /** When the first was sent, and how many that were sent after it were served all the same. */
  readonly sentAt: number;
  followers: number;
  /** What to go back to if it turns out to be chance. */
  readonly before: { baseGapMs: number; baseWidth: number; patience: number; successes: number };
  /** The pace that was refused, and the patience that follows from it. */
  readonly gapMs: number;
  readonly patience: number;
}

/**
 * The pace and the width that a server was accepting when it refused. Both grow back as successes come, slowly at first
 * and then ever faster, so that a limit is seldom met again and a chance refusal is soon forgotten.
 */
export class Fallback {
  /** Refusals in a row, counting those of one burst as one. */
  strikes = 0;
  lastClosedMs = 0;
  /** The latest requests, each with the number of others that were in flight when it left. */
  private sendings: [Sending, number][] = [];
  private closure: Closure | undefined;
  private reopenedAt = -Infinity;
  /** The number of the answer that brought the latest news. Requests sent before it were refused for the same cause. */
  private lastAs = 0;
  private baseGapMs = 0;
  private baseWidth = Infinity;
  /** How many successes it takes to double. */
  private patience = 0;
  private successes = 0;

  constructor(private readonly isAdaptive: boolean) {}

  get gapMs(): number {
    return this.baseGapMs / this.growth;
  }

  get width(): number {
    return Math.round(this.baseWidth * this.growth);
  }

  private get growth(): number {
    // From half the rate there is further to go.
    const power = this.isAdaptive ? 1 : 2;
    return this.patience && this.successes ? 2 ** Math.min(64, (this.successes / this.patience) ** power) : 1;
  }

  sent(sending: Sending, others: number): void {
    if (this.sendings.push([sending, others]) >= 2 * MOST_REMEMBERED)
      this.sendings = this.sendings.slice(MOST_REMEMBERED);
  }

  /** Whether the request was sent after the latest refusal had come. */
  isNews({ sentAfter }: Exchange): boolean {
    return sentAfter >= this.lastAs;
  }

  awaited(): void {
    if (this.closure) this.closure.isAwaited = true;
  }

  refused(exchange: Exchange, until: number, isStated: boolean, hasGivenRate: boolean): void {
    const { now, answeredAs } = exchange;
    const isNews = this.isNews(exchange);
    if (!isNews && !this.closure) return;
    const closure = (this.closure ??= {
      from: now,
      lastAt: now,
      until,
      isStated,
      hasGivenRate,
      isAwaited: false,
      burst: 0,
      others: Infinity,
      sentAt: exchange.sentAt,
      followers: 0,
      before: {
        baseGapMs: this.baseGapMs,
        baseWidth: this.baseWidth,
        patience: this.patience,
        successes: this.successes,
      },
      gapMs: this.gapMs,
      patience: this.nextPatience(),
    });
    if (isNews) [this.strikes, this.lastAs] = [this.strikes + 1, answeredAs];
    Object.assign(closure, { until, isStated, lastAt: now, hasGivenRate });
    if (this.strikes === 1) {
      const others = this.sendings.find(([sending]) => sending === exchange)?.[1] ?? 0;
      closure.burst++;
      closure.others = Math.min(closure.others, others);
    }
    this.fallBack(closure, until);
  }

  /** Returns whether it ends a closure. */
  served(exchange: Exchange): boolean {
    const { closure } = this;
    if (!this.isNews(exchange)) {
      if (closure && exchange.sentAt > closure.sentAt) closure.followers++;
      return false;
    }
    if (!closure) return (this.successes++, false);
    const triedAt = closure.isAwaited ? exchange.sentAt : Math.min(exchange.sentAt, closure.until);
    // Without a stated wait, the server reopened some time between the last two tries.
    const reopenedAt = closure.isStated || this.strikes === 1 ? triedAt : (closure.lastAt + triedAt) / 2;
    // A limit that had been reached would have refused the next requests too.
    if (closure.burst === 1 && this.strikes === 1 && closure.followers >= FEWEST_TELLING && !this.isAdaptive)
      Object.assign(this, closure.before);
    else this.fallBack(closure, reopenedAt);
    this.lastClosedMs = reopenedAt - closure.from;
    this.reopenedAt = exchange.sentAt;
    this.closure = undefined;
    this.strikes = 0;
    return true;
  }

  /** A limit that growth has run into is approached more slowly. Any other refusal may be chance, and starts afresh. */
  private nextPatience(): number {
    return this.growth > 1.15 && this.growth < 8 ? 3 * this.patience : 0;
  }

  private fallBack(closure: Closure, reopensAt: number): void {
    const { accepted, since, asWide } = this.acceptedBefore(closure, reopensAt - closure.from);
    const mayBeChance = accepted < FEWEST_TELLING && closure.burst === 1 && since > this.reopenedAt && !this.isAdaptive;
    if (accepted === 0 || mayBeChance) return;
    const slowestMs = this.isAdaptive ? 2 * Math.max(closure.gapMs, (closure.from - since) / accepted) : 0;
    this.baseGapMs = Math.max((reopensAt - since) / accepted, slowestMs);
    this.baseWidth =
      closure.others > 0 && asWide < FEWEST_TELLING ? Math.max(1, Math.floor(0.9 * closure.others)) : Infinity;
    const least =
      Math.max(LEAST_PATIENCE, Math.min(accepted, 100)) *
      (closure.hasGivenRate && closure.burst > 1 ? GIVEN_PATIENCE : 1);
    this.patience = Math.min(MOST_PATIENCE, Math.max(least, closure.patience));
    this.successes = 0;
  }

  /**
   * What was accepted in the busy spell that a closure has ended, and when that spell began. If many were accepted
   * `asWide` as the refused request, with as many others in flight, then their number was not the cause.
   */
  private acceptedBefore(
    { from: time, others: refusedBeside }: Closure,
    closedMs: number,
  ): { accepted: number; since: number; asWide: number } {
    const earliest = Math.max(this.reopenedAt, time - LOOKBACK * closedMs);
    let [accepted, since, asWide] = [0, time, 0];
    for (let index = this.sendings.length - 1; index >= 0; index--) {
      const [{ sentAt, isRefused, amounts }, others] = this.sendings[index]!;
      if (sentAt > time) continue;
      if (sentAt < earliest || since - sentAt > 2 * closedMs) break;
      since = sentAt;
      if (!isRefused) accepted += amounts.get(CALLS)!;
      if (!isRefused && others >= refusedBeside) asWide++;
    }
    return { accepted, since, asWide };
  }
}
