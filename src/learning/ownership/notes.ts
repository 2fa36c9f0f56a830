import type { Scope, Sharing } from '../../engine/index.js';
import { cleanQuota } from '../../signals/sanitise.js';
import type { Quota } from '../../signals/types.js';
import type { Owners } from './owners.js';
import type { ShapeSummary } from '../quota/shape.js';
import { type Quotas, type Share, type Shares, idOf } from './quotas.js';
import type { Route } from './route.js';

/** A note lasts this long, or for the longest window in it. */
const SHORTEST_LIFE_MS = 600_000;

interface NotedShare {
  readonly quota: Quota;
  readonly family: readonly [scopeKey: string, name: string];
  readonly shape: ShapeSummary;
}

/** The stored form of what is known at one scope: the quotas of its route, and those presumed of its families. */
interface Note {
  readonly route?: readonly NotedShare[];
  readonly presumed: readonly (readonly [family: string, shares: readonly NotedShare[]])[];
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
  post(route: Route, owners: Owners): void {
    for (const scope of new Set([owners.route, ...owners.named, owners.widest])) {
      const own = scope === owners.route ? this.noted(route.known) : undefined;
      const presumed = [...this.quotas.presumedAt(scope)].map(([name, shares]) => [name, this.noted(shares)] as const);
      const shapes = [own ?? [], ...presumed.map(([, shares]) => shares)].flat().map(({ shape }) => shape);
      if (shapes.length === 0 && (scope !== owners.widest || !this.hasSeenQuota)) continue;
      this.hasSeenQuota = true;
      const lifeMs = Math.max(SHORTEST_LIFE_MS, ...shapes.flatMap(({ statedMs, longestMs }) => [statedMs, longestMs]));
      this.sharing.post(scope, JSON.stringify({ route: own, presumed } satisfies Note), lifeMs);
    }
  }

  /** What this handler has seen for itself stands. Returns whether the calls at `scope` have other quotas now. */
  hear(text: string, scope: Scope, route: Route, owners: Owners): boolean {
    let isNews = false;
    try {
      const note = JSON.parse(text) as Note;
      const shares = scope === owners.route && note.route && this.adopted(note.route, owners);
      if (shares && !route.known) {
        route.adopt(shares);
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

  private noted(shares: Shares | undefined): NotedShare[] {
    return [...(shares?.values() ?? [])].map((share) => ({
      quota: cleanQuota(share.first)!,
      family: [share.family.scope.key, share.family.name],
      shape: this.quotas.guardOf(share).summary,
    }));
  }

  /** Nothing, if a quota belongs to a scope that this call does not pass. */
  private adopted(noted: readonly NotedShare[], { all }: Owners): Shares | undefined {
    const shares = new Map<string, Share>();
    for (const {
      quota,
      family: [key, name],
      shape,
    } of noted) {
      const [first, scope] = [cleanQuota(quota), all.find((it) => it.key === key)];
      if (!first || !scope) return undefined;
      const share = { first, family: { scope, name } };
      this.quotas.guardOf(share).merge(shape);
      shares.set(idOf(first), share);
      this.hasSeenQuota = true;
    }
    return shares;
  }
}
