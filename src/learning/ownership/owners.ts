import type { Scope } from '../../engine/index.js';
import type { ReportedQuota } from '../../signals/types.js';

const NAMED_KINDS = ['endpoint', 'route', 'scope'];
/** A given limit with this much headroom is still taken for the quota that the server reports. */
const HEADROOM = 2;

/** The scopes of one request that can own a quota or a refusal. */
export interface Owners {
  readonly route: Scope;
  /** The routes and keys that the user has named, from narrow to wide. */
  readonly named: readonly Scope[];
  /** The origin; for an exempt route, that route. */
  readonly widest: Scope;
  readonly all: readonly Scope[];
}

/** The calls that may have a quota in common: a name for them, and a scope that they all pass. */
export interface Family {
  readonly scope: Scope;
  readonly name: string;
}

export function namedAmong(scopes: readonly Scope[]): Scope[] {
  return scopes.filter(({ role }) => NAMED_KINDS.includes(role));
}

/** @param all - The scopes of a request, its route first. */
export function ownersOf(all: readonly Scope[]): Owners {
  return { route: all[0]!, named: namedAmong(all), widest: all.find(({ role }) => role === 'server') ?? all[0]!, all };
}

export function hasGivenRate(scopes: readonly Scope[]): boolean {
  return scopes.some(({ given }) => given.some(({ kind }) => kind !== 'concurrent'));
}

/** The calls to the origin that pass all of `scopes`. */
export function familyOf({ widest }: Owners, scopes: readonly Scope[]): Family {
  return { scope: scopes[0] ?? widest, name: JSON.stringify([widest, ...scopes].map(({ key }) => key)) };
}

/** A named scope without a rate is there to have its own learned. */
export function usualFamily(owners: Owners): Family {
  return familyOf(
    owners,
    owners.named.filter((scope) => !hasGivenRate([scope])),
  );
}

/** Every call to the origin, whatever its scopes. */
export function globalFamily({ widest }: Owners): Family {
  return { scope: widest, name: `all of ${widest.key}` };
}

/** The family that a quota belongs to by its own word or by its size, if either tells. */
export function statedFamily(quota: ReportedQuota, owners: Owners): Family | undefined {
  if (quota.scope === 'global') return globalFamily(owners);
  const owner = quota.scope === 'route' ? (owners.named[0] ?? owners.route) : nearestInSize(quota, owners);
  return owner && familyOf(owners, [owner]);
}

/** The named scope whose given limit is about the quota's size, unless the handler's own is nearer. */
function nearestInSize({ limit: size = 0, of: part }: ReportedQuota, { named, all }: Owners): Scope | undefined {
  const ratioOf = ({ given }: Scope): number =>
    Math.min(
      ...given
        .filter((limit) => limit.kind !== 'concurrent' && limit.part === part)
        .map(({ count }) => Math.max(count / size, size / count)),
    );
  const most = Math.min(HEADROOM, ...all.filter(({ role }) => role === 'all').map(ratioOf));
  return named.filter((scope) => ratioOf(scope) <= most).sort((a, b) => ratioOf(a) - ratioOf(b))[0];
}
