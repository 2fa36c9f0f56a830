import type { Scope } from '../../engine/index.js';
import type { Reach } from '../../signals/scope.js';
import type { ReportedQuota } from '../../signals/types.js';

/** A given limit with this much headroom is still taken for the quota that the server reports. */
const HEADROOM = 2;

/** The scopes of one request that can own a quota or a refusal, by their roles. */
export interface Owners {
  /** The narrowest: the request's path, or else the operation, exempt route or origin that stands for it. */
  readonly route: Scope;
  /** The routes and keys that the user has named, from narrow to wide. */
  readonly named: readonly Scope[];
  /** The origin; for an exempt route, that route. */
  readonly widest: Scope;
  readonly all: readonly Scope[];
}

/** The calls that may have a quota in common: a name for them, and a scope that they all pass. */
export interface Group {
  readonly scope: Scope;
  readonly name: string;
}

export function namedAmong(scopes: readonly Scope[]): Scope[] {
  return scopes.filter(({ role }) => role === 'endpoint' || role === 'route' || role === 'scope');
}

export function ownersOf(all: readonly Scope[]): Owners {
  const named = namedAmong(all);
  const origin = all.find(({ role }) => role === 'server');
  const route = all.find(({ role }) => role === 'path') ?? named[0] ?? origin!;
  return { route, named, widest: origin ?? route, all };
}

/** The scopes that a refusal can be blamed on, from narrow to wide, given how far the server says that it reaches. */
export function suspectsOf({ route, named, widest }: Owners, reach?: Reach): Scope[] {
  if (reach === 'resource') return [route];
  if (reach === 'global') return [widest];
  const keys = named.filter(({ role }) => role === 'scope');
  // An exempt route stands in for the origin.
  if (widest === route) return reach === 'route' ? [keys[0] ?? route] : [...keys, route];
  if (reach === 'route') return [named[0] ?? route];
  // The user's word on what a route is outranks the shape of a path, unless it would hold other keys' calls.
  const narrowest = keys.length > 0 ? route : (named[0] ?? route);
  return [narrowest, ...keys, widest];
}

/** The calls to the origin that pass all of `scopes`. */
export function groupOf({ widest }: Owners, scopes: readonly Scope[]): Group {
  return { scope: scopes[0] ?? widest, name: JSON.stringify([widest, ...scopes].map(({ key }) => key)) };
}

/** A named scope without a rate is there to have its own learned. Otherwise a key is the narrowest likely owner. */
export function usualGroup(owners: Owners): Group {
  const unrated = owners.named.filter(({ given }) => given.every(({ kind }) => kind === 'concurrent'));
  return groupOf(
    owners,
    unrated.length > 0 ? unrated : owners.named.filter(({ role }) => role === 'scope').slice(0, 1),
  );
}

/** Every call to the origin, whatever its scopes. */
export function globalGroup({ widest }: Owners): Group {
  return { scope: widest, name: `all of ${widest.key}` };
}

/** The group that a quota belongs to by its own word or by its size, if either tells. */
export function statedGroup(quota: ReportedQuota, owners: Owners): Group | undefined {
  if (quota.scope === 'global') return globalGroup(owners);
  const owner = quota.scope === 'route' ? (owners.named[0] ?? owners.route) : nearestInSize(quota, owners);
  return owner && groupOf(owners, [owner]);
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
