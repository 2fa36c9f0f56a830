import type { Engine } from '../../engine/index.js';
import { CALLS } from '../../limit/cost.js';
import { TOLERANCE } from '../../limit/ledger.js';
import type { ReportedQuota } from '../../signals/types.js';
import type { Sample } from '../sample.js';
import { type Owners, groupOf } from './owners.js';
import { Pooling } from './pooling.js';
import { MOST_QUOTAS, type OwnedQuota, idOf } from './quotas.js';

/** The quotas of one origin that all its named scopes draw on. */
export class Pools {
  private readonly poolings = new Map<string, { readonly pooling: Pooling; longestMs: number }>();
  /** By the name of a route, which is the same in every scope. */
  private readonly byRoute = new Map<string | undefined, readonly OwnedQuota[]>();
  /** Presumed of a route that has yet to answer in any scope. */
  private latest: readonly OwnedQuota[] = [];

  constructor(private readonly engine: Engine) {}

  of({ route, named }: Owners): readonly OwnedQuota[] {
    return named.length === 0 ? [] : (this.byRoute.get(route.name) ?? this.latest);
  }

  /** Takes in the quotas of an answer, and returns whether calls now draw on other pools. */
  read(reported: readonly ReportedQuota[], sample: Sample, owners: Owners): boolean {
    if (owners.named.length === 0 || owners.route.role !== 'path') return false;
    const before = this.of(owners);
    const group = groupOf(owners, []);
    const pooled = reported.filter((quota) => this.isPooled(quota, sample, owners)).map((first) => ({ first, group }));
    const hasChanged =
      String(before.map(({ first }) => idOf(first))) !== String(pooled.map(({ first }) => idOf(first)));
    // What was found for one route may hold for those that answered before, and they would not see it while they wait.
    if (hasChanged && this.byRoute.has(owners.route.name)) this.byRoute.clear();
    if (hasChanged || !this.byRoute.has(owners.route.name)) this.byRoute.set(owners.route.name, (this.latest = pooled));
    return hasChanged;
  }

  private isPooled(quota: ReportedQuota, sample: Sample, { named, widest }: Owners): boolean {
    const { remaining, limit, of: part = CALLS } = quota;
    if (quota.scope || remaining === undefined) return false;
    const id = idOf(quota);
    if (!this.poolings.has(id) && this.poolings.size >= 4 * MOST_QUOTAS) this.poolings.clear();
    const known = this.poolings.get(id) ?? { pooling: new Pooling(limit), longestMs: 0 };
    this.poolings.set(id, known);

    const resetMs = quota.resetMs ?? quota.windowMs ?? Infinity;
    known.longestMs = quota.windowMs ?? Math.max(known.longestMs, resetMs);
    const own = named.find(({ role }) => role === 'scope') ?? named[0]!;
    const usage = own.usage(sample.amounts.has(part) ? part : CALLS);
    const spent =
      usage.ledger.spentAfter(this.engine.clock.fromReal(sample.sentAt) - known.longestMs) + usage.unstamped;
    const level = { ...sample, remaining, resetMs, isRefused: sample.outcome === 'refused', source: own.key };
    const exceedsOwn = (limit ?? Infinity) - remaining > spent + TOLERANCE;
    known.pooling.read(level, exceedsOwn, widest.usage(CALLS).calls, sample.amounts.get(part) ?? 1);
    return known.pooling.isPooled;
  }
}
