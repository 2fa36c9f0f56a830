import type { Engine, Scope } from '../../engine/index.js';
import type { ReportedQuota } from '../../signals/types.js';
import type { Family } from './owners.js';
import { QuotaGuard } from '../quota/guard.js';

/** A quota, and the calls that share it. It names a scope, and outlives that scope's being forgotten. */
export interface Share {
  readonly first: ReportedQuota;
  readonly family: Family;
}

/** By the id of the quota. */
export type Shares = ReadonlyMap<string, Share>;

export function idOf({ name = '', limit }: ReportedQuota): string {
  return `${name}/${limit ?? ''}`;
}

export function isQuota({ role }: Scope): boolean {
  return role === 'quota';
}

/** The guard of each quota, and the quotas that a new route is taken to share. Both are forgotten with their scopes. */
export class Quotas {
  private guards = new WeakMap<Scope, QuotaGuard>();
  private presumptions = new WeakMap<Scope, Map<string, Shares>>();

  /** @param remember - Keeps a new scope from being forgotten at once. */
  constructor(
    readonly engine: Engine,
    private readonly remember: (scope: Scope) => void,
  ) {}

  guardOf({ first, family }: Share): QuotaGuard {
    const scope = this.engine.scope('quota', family.scope.name, { within: `${idOf(first)} of ${family.name}` });
    let guard = this.guards.get(scope);
    if (!guard) {
      this.guards.set(scope, (guard = new QuotaGuard(scope, this.engine, first)));
      this.engine.addGuard(scope, guard);
      this.remember(scope);
    }
    return guard;
  }

  /** Nothing until a route of the family has answered. */
  presumedOf({ scope, name }: Family): Shares | undefined {
    return this.presumptions.get(scope)?.get(name);
  }

  /** All that is presumed of the families at one scope, by their names. */
  presumedAt(scope: Scope): ReadonlyMap<string, Shares> {
    return this.presumptions.get(scope) ?? new Map();
  }

  presume({ scope, name }: Family, shares: Shares): void {
    this.presumptions.set(scope, (this.presumptions.get(scope) ?? new Map<string, Shares>()).set(name, shares));
  }

  forget(): void {
    for (const scope of this.engine.scopes()) {
      const guard = this.guards.get(scope);
      if (guard) this.engine.removeGuard(scope, guard);
    }
    this.guards = new WeakMap();
    this.presumptions = new WeakMap();
  }
}
