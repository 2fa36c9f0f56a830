import type { Engine, Scope, Sharing } from '../../engine/index.js';
import { CALLS } from '../../limit/cost.js';
import { Limit } from '../../limit/limit.js';
import type { ReportedQuota } from '../../signals/types.js';
import { ROUNDING_MS, type Sample } from '../sample.js';
import type { Allowance } from '../quota/allowance.js';
import type { Reading } from '../quota/readings.js';
import type { WindowSummary } from '../quota/window.js';

/** By then the first calls of a burst have left a window that is a second shorter. */
const TRIAL_MARGIN_MS = 150;

/** What one handler tells another of a quota. The names are part of the stored format. */
export type QuotaSummary = WindowSummary & Readonly<Record<'refillRate' | 'mostLeft', number>>;

// Declared here because the engine may not import learning.
declare module '../../engine/index.js' {
  interface Sharing {
    /** The store brings this class, so that a bundle with no store is without it. */
    readonly SharedQuota: typeof SharedQuota;
  }
}

/** One quota as the store counts it for all handlers: a `Limit` of its size and window, corrected by every reading. */
export class SharedQuota {
  /** Whether the calls of all handlers accounted for the latest reading. */
  private isExplained = false;
  private limits: Limit[] = [];
  /** Stands in for the size of a quota that states none. */
  private mostLeft = 0;
  private readonly knownSince: number;
  /** By when the requests that other handlers sent before anyone knew of the quota are back, and so counted. */
  settledAt = -Infinity;

  constructor(
    private readonly scope: Scope,
    private readonly engine: Engine,
    private readonly sharing: Sharing,
    private readonly first: ReportedQuota,
    private readonly allowance: Allowance,
  ) {
    this.knownSince = engine.clock.realNow();
  }

  get summary(): QuotaSummary {
    const { window, refill } = this.allowance;
    return { ...window.summary, refillRate: refill.rate, mostLeft: this.mostLeft };
  }

  merge(other: QuotaSummary): void {
    this.allowance.window.merge(other, this.engine.clock.realNow());
    this.allowance.refill.merge(other.refillRate);
    if (other.mostLeft > this.mostLeft) this.mostLeft = other.mostLeft;
  }

  /** The first response to this handler has reported the quota. */
  discovered({ sentAt, answeredAt }: Sample): void {
    if (sentAt < this.knownSince) this.settledAt = 2 * answeredAt - sentAt;
  }

  /** Whether the store's count can be left to decide, where a handler's own would miss what the others spend. */
  get isTrusted(): boolean {
    const { first } = this;
    const { window } = this.allowance;
    const isKnown =
      this.limits[0]?.kind === 'window' && window.lengthMs > 0 && (!first.limit || window.perWindow === first.limit);
    return this.sharing.isShared && this.isExplained && isKnown;
  }

  /** Brings the store up to date with the quota's window, and with a reading if there is a new one. */
  publish(reading?: Reading): void {
    const { scope, engine } = this;
    if (reading && reading.remaining < Infinity) this.mostLeft = Math.max(this.mostLeft, reading.remaining + 1);
    const size = this.first.limit ?? Math.floor(this.mostLeft);
    if (size < 1) return;
    const part = this.first.of ?? CALLS;
    this.limits = this.limitsFor(size).map((limit) => (part === CALLS ? limit : limit.of(part)));
    if (!reading || reading.remaining === Infinity) return this.sharing.setQuota(scope, this.limits);
    const used = Math.max(0, size - reading.remaining);
    const stampedAt = engine.clock.fromReal(reading.arrivedBy);
    this.sharing.setQuota(scope, this.limits, {
      used,
      usedBefore: reading.isRefused ? used : Math.max(0, used - 1),
      sentAt: engine.clock.fromReal(reading.sentAt),
      stampedAt,
      resetAt: stampedAt + reading.resetMs + this.allowance.window.marginMs,
      // A window that is only inferred is a guess, and every reading tests it.
      isTrusted: this.isTrusted && !reading.isRefused && this.allowance.window.statedMs !== undefined,
      checked: (isExplained) => engine.update([scope], () => (this.isExplained = isExplained)),
    });
  }

  private limitsFor(size: number): Limit[] {
    const { first } = this;
    const { window } = this.allowance;
    const refillRate = first.refillPerSecond ? first.refillPerSecond / 1000 : this.allowance.refill.rate;
    // Rounded, since handlers count together only under the very same limit.
    if (refillRate > 0) return [Limit.bucket(size, Number((size / refillRate).toPrecision(3)))];
    const windowMs = Math.max(1, window.statedMs ?? Math.max(ROUNDING_MS, Math.ceil(window.lengthMs / 100) * 100));
    const limit = new Limit(size, windowMs);
    // The trial of `QuotaWindow.trialAt`, for whichever handler has the window's last call.
    return window.isWorthATrial ? [limit, new Limit(size - 1, windowMs - ROUNDING_MS + TRIAL_MARGIN_MS)] : [limit];
  }
}
