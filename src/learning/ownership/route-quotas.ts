import type { Scope } from '../../engine/index.js';
import { Limit } from '../../limit/limit.js';
import type { ReportedQuota } from '../../signals/types.js';
import { type QuotaGuard, isPlainLimit, toLimit } from '../quota/guard.js';
import type { Reading } from '../quota/readings.js';
import type { Sample } from '../sample.js';
import { type Group, type Owners, globalGroup, groupOf, statedGroup, usualGroup } from './owners.js';
import { riseOf } from './pooling.js';
import { MOST_QUOTAS, type OwnedQuota, type OwnedQuotas, type Quotas, idOf } from './quotas.js';

/** An answer, with the lowest reading of each quota at the time that its request was sent. */
export interface RouteAnswer {
  readonly sample: Sample;
  readonly owners: Owners;
  readonly before: ReadonlyMap<QuotaGuard, Reading | undefined>;
}

/** Which quotas the calls of one route spend. */
export class RouteQuotas {
  /** The quotas that the route is known to spend. Unset until it has answered, here or to another handler. */
  known: OwnedQuotas | undefined;
  /** What the readings have shown of a quota that looks the same as that of other routes. */
  private readonly standings = new Map<string, 'shared' | 'seems own' | 'own'>();

  constructor(private readonly quotas: Quotas) {}

  /** Goes by what another handler has seen, until the route's own answers say otherwise. */
  adopt(owned: OwnedQuotas): void {
    this.known = owned;
    for (const [id, { group }] of owned) if (group.scope.role === 'path') this.standings.set(id, 'seems own');
    this.learnWindows([...owned.values()]);
  }

  /** Those that it is known to spend, or else those that the other routes of its groups all do. */
  of(owners: Owners): Iterable<OwnedQuota> {
    const presumed = (group: Group): [string, OwnedQuota][] => [...(this.quotas.presumedOf(group) ?? [])];
    return (this.known ?? new Map([globalGroup(owners), ...narrowGroupsOf(owners)].flatMap(presumed))).values();
  }

  /**
   * Takes in which quotas a response reports, and gives each with its owner.
   *
   * @param regroup - Has to bring the calls in a scope under the guards that they now have.
   */
  read(reported: readonly ReportedQuota[], answer: RouteAnswer, regroup: (scope: Scope) => void): OwnedQuota[] {
    const { quotas, known: old } = this;
    if (reported.length === 0 && old?.size === 0) return [];
    const { sample, owners } = answer;
    // A response may show only its tightest quota, so the others stay until their resets.
    const all = new Map([...(old ?? [])].filter(([, it]) => quotas.guardOf(it).allowance.resetAt > sample.sentAt));
    const owned = reported.flatMap((first) => {
      const id = idOf(first);
      if (all.size >= MOST_QUOTAS && !all.has(id)) return [];
      return all.set(id, { first, group: statedGroup(first, owners) ?? this.evidentGroup(first, answer) }).get(id)!;
    });
    if (old?.size !== all.size || [...all].some(([id, { group }]) => group.name !== old.get(id)?.group.name)) {
      this.known = all;
      for (const scope of [owners.route, ...this.presume(all, owners, !old)]) regroup(scope);
    }
    this.learnWindows(owned);
    return owned;
  }

  /** A quota that the server states in full is set as a limit, on the scope that the server names if it names one. */
  learnWindows(owned: readonly OwnedQuota[]): void {
    const windows = owned.filter(({ first }) => isPlainLimit(first));
    const scopes = windows.map((it) => (it.first.scope ? it.group.scope : this.quotas.guardOf(it).scope));
    for (const scope of new Set(scopes)) {
      const limits = windows
        .filter((_, index) => scopes[index] === scope)
        .map(({ first }) =>
          first.isConcurrent ? Limit.concurrent(first.limit!) : toLimit(first.limit!, first.windowMs!, first.of),
        );
      if (String(limits) !== String(scope.learned)) this.quotas.engine.setLimits(scope, limits);
    }
  }

  /** Routes that report the same quota share it, unless their readings show otherwise. */
  private evidentGroup(quota: ReportedQuota, { sample, owners, before }: RouteAnswer): Group {
    const id = idOf(quota);
    const group = usualGroup(owners);
    const common = this.quotas.guardOf({ first: quota, group });
    const { window } = (this.known?.has(id) ? this.quotas.guardOf(this.known.get(id)!) : common).allowance;
    const earlier = before.get(common);
    const level = {
      ...sample,
      remaining: quota.remaining ?? NaN,
      isRefused: sample.outcome === 'refused',
      source: this,
    };
    const rise = earlier && riseOf(level, earlier, quota.limit);
    const standing = this.standings.get(id);
    if (standing === 'own' || rise === 'sure') this.standings.set(id, 'own');
    else if (common.exceeds(quota, owners.route, sample, window.lengthMs)) this.standings.set(id, 'shared');
    else if (rise && !standing) this.standings.set(id, 'seems own');
    return (this.standings.get(id) ?? 'shared') === 'shared' ? group : groupOf(owners, [owners.route]);
  }

  /** A new route is taken to share what all so far have shared. Gives the scopes in which that has changed. */
  private presume(all: OwnedQuotas, owners: Owners, isFirstAnswer: boolean): Scope[] {
    const global = globalGroup(owners);
    return [global, ...narrowGroupsOf(owners)].flatMap((group) => {
      const before = this.quotas.presumedOf(group);
      let next: OwnedQuotas = new Map([...all].filter(([, it]) => it.group.name === group.name));
      const differs = isFirstAnswer && ![...next.keys()].some((id) => before?.has(id));
      // Global quotas cover every route by their own word, whether or not this one has reported them.
      if (group === global && next.size === 0) next = before ?? next;
      else if (group !== global && before && (before.size === 0 || differs)) next = new Map();
      this.quotas.presume(group, next);
      return String([...next.keys()]) === String([...(before?.keys() ?? [])]) ? [] : group.scope;
    });
  }
}

function narrowGroupsOf(owners: Owners): Group[] {
  return [usualGroup(owners), ...owners.named.map((scope) => groupOf(owners, [scope]))];
}
