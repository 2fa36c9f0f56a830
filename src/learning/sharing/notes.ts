import type { Scope, Sharing } from '../../engine/index.js';
import { cleanQuota } from '../../signals/sanitise.js';
import type { ReportedQuota } from '../../signals/types.js';
import type { Owners } from '../ownership/owners.js';
import type { QuotaSummary } from './shared-quota.js';
import { type Quotas, type OwnedQuota, type OwnedQuotas, idOf } from '../ownership/quotas.js';
import type { RouteQuotas } from '../ownership/route-quotas.js';

/** A note lasts this long, or for the longest window in it. */
const SHORTEST_LIFE_MS = 600_000;

interface NotedQuota {
  readonly quota: ReportedQuota;
  /** Its group. */
  readonly family: readonly [scopeKey: string, name: string];
  readonly shape: QuotaSummary;
}

/** The stored form of what is known at one scope: the quotas of its route, and those presumed of its groups. */
interface Note {
  readonly route?: readonly NotedQuota[];
  readonly presumed: readonly (readonly [group: string, owned: readonly NotedQuota[]])[];
}

// Declared here because the engine may not import learning.
declare module '../../engine/index.js' {
  interface Sharing {
    /** The store brings this class, so that a bundle with no store is without it. */
    readonly Notes: typeof Notes;
  }
}

/** Tells the other handlers on a store which quotas a route spends, so that a new one need not send to find out. */
export class Notes {
  /** Until then there is no note to take back. */
  private hasSeenQuota = false;

  constructor(
    private readonly sharing: Sharing,
    private readonly quotas: Quotas,
  ) {}

  /** After a response of `route`. */
  post(route: RouteQuotas, owners: Owners): void {
    for (const scope of new Set([owners.route, ...owners.named, owners.widest])) {
      const own = scope === owners.route ? this.noted(route.known) : undefined;
      const presumed = [...this.quotas.presumedAt(scope)].map(([name, owned]) => [name, this.noted(owned)] as const);
      const shapes = [own ?? [], ...presumed.map(([, owned]) => owned)].flat().map(({ shape }) => shape);
      if (shapes.length === 0 && (scope !== owners.widest || !this.hasSeenQuota)) continue;
      this.hasSeenQuota = true;
      const lifeMs = Math.max(SHORTEST_LIFE_MS, ...shapes.flatMap(({ statedMs, longestMs }) => [statedMs, longestMs]));
      this.sharing.post(scope, JSON.stringify({ route: own, presumed } satisfies Note), lifeMs);
    }
  }

  /** What this handler has seen for itself stands. Returns whether the calls at `scope` have other quotas now. */
  hear(text: string, scope: Scope, route: RouteQuotas, owners: Owners): boolean {
    let isNews = false;
    try {
      const note = JSON.parse(text) as Note;
      const owned = scope === owners.route && note.route && this.adopted(note.route, owners);
      if (owned && !route.known) {
        route.adopt(owned);
        isNews = true;
      }
      for (const [name, noted] of note.presumed) {
        const presumed = this.adopted(noted, owners);
        if (!presumed || this.quotas.presumedOf({ scope, name })) continue;
        this.quotas.presume({ scope, name }, presumed);
        if (!route.known) route.learnWindows([...presumed.values()]);
        isNews = true;
      }
    } catch {
      // A note that cannot be read only costs what the next response teaches anyway.
    }
    return isNews;
  }

  private noted(owned: OwnedQuotas | undefined): NotedQuota[] {
    return [...(owned?.values() ?? [])].map((one) => ({
      quota: withoutLevel(one.first),
      family: [one.group.scope.key, one.group.name],
      shape: this.quotas.guardOf(one).shared!.summary,
    }));
  }

  /** Nothing, if a quota belongs to a scope that this call does not pass. */
  private adopted(noted: readonly NotedQuota[], { all }: Owners): OwnedQuotas | undefined {
    const owned = new Map<string, OwnedQuota>();
    for (const {
      quota,
      family: [key, name],
      shape,
    } of noted) {
      const [first, scope] = [cleanQuota(quota), all.find((it) => it.key === key)];
      if (!first || !scope) return undefined;
      const one = { first, group: { scope, name } };
      this.quotas.guardOf(one).merge(shape);
      owned.set(idOf(first), one);
      this.hasSeenQuota = true;
    }
    return owned;
  }
}

/** Only whether a quota has a count and a reset matters to others. Their figures would make every note a new one. */
function withoutLevel(quota: ReportedQuota): ReportedQuota {
  const { remaining, resetMs } = quota;
  return cleanQuota({ ...quota, remaining: remaining && 0, resetMs: resetMs && 0 })!;
}
