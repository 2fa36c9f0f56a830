import type { Engine, Scope } from '../../engine/index.js';
import type { ReportedQuota } from '../../signals/types.js';
import type { Group } from './owners.js';
import { QuotaGuard } from '../quota/guard.js';

/** A quota, and the calls that share it. It names a scope, and outlives that scope's being forgotten. */
export interface OwnedQuota {
  readonly first: ReportedQuota;
  readonly group: Group;
}

/** By the id of the quota. */
export type OwnedQuotas = ReadonlyMap<string, OwnedQuota>;

/** A server that names a new quota in every response must not fill the memory. */
export const MOST_QUOTAS = 16;

export function idOf({ name = '', limit, partition }: ReportedQuota): string {
  return `${name}/${limit ?? ''}${partition === undefined ? '' : `/${partition}`}`;
}

/** The guard of each quota, and the quotas that a new route is taken to share. Both are forgotten with their scopes. */
export class Quotas {
  private guards = new WeakMap<Scope, QuotaGuard>();
  private presumptions = new WeakMap<Scope, Map<string, OwnedQuotas>>();

  /** @param remember - Keeps a new scope from being forgotten at once. */
  constructor(
    readonly engine: Engine,
    private readonly remember: (scope: Scope) => void,
  ) {}

  guardOf({ first, group }: OwnedQuota): QuotaGuard {
    const scope = this.engine.scope('quota', group.scope.name, { within: `${idOf(first)} of ${group.name}` });
    let guard = this.guards.get(scope);
    if (!guard) {
      this.guards.set(scope, (guard = new QuotaGuard(scope, this.engine, first)));
      this.engine.addGuard(scope, guard);
      this.remember(scope);
    }
    return guard;
  }

  /** Nothing until a route of the group has answered. */
  presumedOf({ scope, name }: Group): OwnedQuotas | undefined {
    return this.presumptions.get(scope)?.get(name);
  }

  /** All that is presumed of the groups at one scope, by their names. */
  presumedAt(scope: Scope): ReadonlyMap<string, OwnedQuotas> {
    return this.presumptions.get(scope) ?? new Map();
  }

  presume({ scope, name }: Group, owned: OwnedQuotas): void {
    this.presumptions.set(scope, (this.presumptions.get(scope) ?? new Map<string, OwnedQuotas>()).set(name, owned));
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
