import type { Engine, Scope, Sharing } from '../../engine/index.js';
import { CALLS } from '../../limit/cost.js';
import { Limit } from '../../limit/limit.js';
import type { ReportedQuota } from '../../signals/types.js';
import { type Exchange, ROUNDING_MS } from '../sample.js';
import type { QuotaShape } from './shape.js';
import type { Reading } from './readings.js';

/** By then the first calls of a burst have left a window that is a second shorter. */
const TRIAL_MARGIN_MS = 150;

/** One quota as the store counts it for all handlers: a `Limit` of its size and window, corrected by every reading. */
export class SharedQuota {
  /** Whether the calls of all handlers accounted for the latest reading. */
  private isExplained = false;
  private limits: Limit[] = [];
  private readonly knownSince: number;
  /** By when the requests that other handlers sent before anyone knew of the quota are back, and so counted. */
  settledAt = -Infinity;

  constructor(
    private readonly scope: Scope,
    private readonly engine: Engine,
    private readonly sharing: Sharing,
    private readonly first: ReportedQuota,
    private readonly shape: QuotaShape,
  ) {
    this.knownSince = engine.clock.now();
  }

  /** The first response to this handler has reported the quota. */
  discovered({ sentAt, now }: Exchange): void {
    if (sentAt < this.knownSince) this.settledAt = 2 * now - sentAt;
  }

  /** Whether the store's count can be left to decide, where a handler's own would miss what the others spend. */
  get isTrusted(): boolean {
    const { shape, first } = this;
    const isKnown =
      this.limits[0]?.kind === 'window' && shape.windowMs > 0 && (!first.limit || shape.perWindow === first.limit);
    return this.sharing.isShared && this.isExplained && isKnown;
  }

  /** Brings the store up to date with the quota's shape, and with a reading if there is a new one. */
  publish(reading?: Reading): void {
    const { scope, engine, shape } = this;
    if (reading && reading.remaining < Infinity) shape.mostLeft = Math.max(shape.mostLeft, reading.remaining + 1);
    const size = this.first.limit ?? Math.floor(shape.mostLeft);
    if (size < 1) return;
    const part = this.first.of ?? CALLS;
    this.limits = this.limitsFor(size).map((limit) => (part === CALLS ? limit : limit.of(part)));
    if (!reading || reading.remaining === Infinity) return this.sharing.setQuota(scope, this.limits);
    const used = Math.max(0, size - reading.remaining);
    const stampedAt = reading.stampedAt - engine.clock.toReal(0);
    this.sharing.setQuota(scope, this.limits, {
      used,
      usedBefore: reading.isRefused ? used : Math.max(0, used - 1),
      sentAt: reading.sentAt - engine.clock.toReal(0),
      stampedAt,
      resetAt: stampedAt + reading.resetMs + shape.marginMs,
      checked: (isExplained) => engine.update([scope], () => (this.isExplained = isExplained)),
    });
  }

  private limitsFor(size: number): Limit[] {
    const { shape, first } = this;
    const refillRate = first.refillPerSecond ? first.refillPerSecond / 1000 : shape.refillRate;
    // Rounded, since handlers count together only under the very same limit.
    if (refillRate > 0) return [Limit.bucket(size, Number((size / refillRate).toPrecision(3)))];
    const windowMs = Math.max(1, shape.statedMs ?? Math.max(ROUNDING_MS, Math.ceil(shape.windowMs / 100) * 100));
    const limit = new Limit(size, windowMs);
    // The trial of `QuotaShape.trialAt`, for whichever handler has the window's last call.
    return shape.isWorthATrial ? [limit, new Limit(size - 1, windowMs - ROUNDING_MS + TRIAL_MARGIN_MS)] : [limit];
  }
}
