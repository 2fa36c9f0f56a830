import type { Scope } from '../../engine/index.js';
import type { ReportedQuota } from '../../signals/types.js';
import { type Exchange, ROUNDING_MS } from '../sample.js';
import { type Family, type Owners, familyOf, globalFamily, statedFamily, usualFamily } from './owners.js';
import { type QuotaGuard, isWindowOnly, toLimit } from '../quota/guard.js';
import { type Quotas, type Share, type Shares, idOf } from './quotas.js';
import type { Reading } from '../quota/readings.js';

/** A server that names a new quota in every response must not fill the memory. */
const MOST_QUOTAS = 16;

/** An answer, with the lowest reading of each quota at the time that its request was sent. */
export interface Evidence {
  readonly exchange: Exchange;
  readonly owners: Owners;
  readonly before: ReadonlyMap<QuotaGuard, Reading | undefined>;
}

/** Which quotas the calls of one route spend. */
export class Route {
  /** Unset until the route has answered. */
  private shares: Shares | undefined;
  /** What the readings have shown of a quota that looks the same as that of other routes. */
  private readonly standings = new Map<string, 'shared' | 'seems own' | 'own'>();

  constructor(private readonly quotas: Quotas) {}

  /** The quotas that the route is known to spend. Unset until it has answered, here or to another handler. */
  get known(): Shares | undefined {
    return this.shares;
  }

  /** Goes by what another handler has seen, until the route's own answers say otherwise. */
  adopt(shares: Shares): void {
    this.shares = shares;
    for (const [id, { family }] of shares) if (family.scope.role === 'path') this.standings.set(id, 'seems own');
    this.learnWindows([...shares.values()]);
  }

  guards(owners: Owners): QuotaGuard[] {
    const shares =
      this.shares ?? new Map(familiesOf(owners).flatMap((family) => [...(this.quotas.presumedOf(family) ?? [])]));
    return [...shares.values()].map((share) => this.quotas.guardOf(share));
  }

  /**
   * Takes in which quotas a response reports, and gives the guard of each.
   *
   * @param regroup - Has to bring the calls in a scope under the guards that they now have.
   */
  read(
    reported: readonly ReportedQuota[],
    evidence: Evidence,
    regroup: (scope: Scope) => void,
  ): (QuotaGuard | undefined)[] {
    const { quotas, shares: old } = this;
    if (reported.length === 0 && old?.size === 0) return [];
    const { exchange, owners } = evidence;
    // A response may show only its tightest quota, so the others stay until their resets.
    const shares = new Map([...(old ?? [])].filter(([, share]) => quotas.guardOf(share).idleAt() > exchange.sentAt));
    const own = reported.map((first) => {
      const id = idOf(first);
      if (shares.size >= MOST_QUOTAS && !shares.has(id)) return undefined;
      return shares
        .set(id, { first, family: statedFamily(first, owners) ?? this.evidentFamily(first, evidence) })
        .get(id);
    });
    if (old?.size !== shares.size || [...shares].some(([id, { family }]) => family.name !== old.get(id)?.family.name)) {
      this.shares = shares;
      for (const scope of [owners.route, ...this.presume(shares, owners, !old)]) regroup(scope);
    }
    this.learnWindows(own.filter((share) => share !== undefined));
    return own.map((share) => share && quotas.guardOf(share));
  }

  /** Routes that report the same quota share it, unless their readings show otherwise. */
  private evidentFamily(quota: ReportedQuota, { exchange, owners, before }: Evidence): Family {
    const id = idOf(quota);
    const family = usualFamily(owners);
    const common = this.quotas.guardOf({ first: quota, family });
    const { windowMs } = this.shares?.has(id) ? this.quotas.guardOf(this.shares.get(id)!) : common;
    const earlier = before.get(common);
    const rise = earlier && earlier.route !== this ? riseOf(quota, earlier, exchange) : undefined;
    const standing = this.standings.get(id);
    if (standing === 'own' || rise === 'sure') this.standings.set(id, 'own');
    else if (common.exceeds(quota, owners.route, exchange, windowMs)) this.standings.set(id, 'shared');
    else if (rise && !standing) this.standings.set(id, 'seems own');
    return this.standings.get(id)?.endsWith('own') ? familyOf(owners, [owners.route]) : family;
  }

  /** A new route is taken to share what all so far have shared. Gives the scopes in which that has changed. */
  private presume(shares: Shares, owners: Owners, isFirstAnswer: boolean): Scope[] {
    return familiesOf(owners).flatMap((family, index) => {
      const known = this.quotas.presumedOf(family);
      const own = new Map([...shares].filter(([, share]) => share.family.name === family.name));
      const agrees = !known || (known.size > 0 && (!isFirstAnswer || [...own.keys()].some((id) => known.has(id))));
      // The first family is the global one, whose quotas cover every route by their own word.
      const next =
        index === 0 && own.size === 0 ? (known ?? own) : index === 0 || agrees ? own : new Map<string, Share>();
      this.quotas.presume(family, next);
      return String([...next.keys()]) === String([...(known?.keys() ?? [])]) ? [] : family.scope;
    });
  }

  /** A quota that the server states in full is set as a limit, on the scope that the server names if it names one. */
  learnWindows(shares: readonly Share[]): void {
    const windows = shares.filter(({ first }) => isWindowOnly(first));
    const scopes = windows.map((share) => (share.first.scope ? share.family.scope : this.quotas.guardOf(share).scope));
    for (const scope of new Set(scopes)) {
      const limits = windows
        .filter((_, index) => scopes[index] === scope)
        .map(({ first }) => toLimit(first.limit!, first.windowMs!, first.of));
      if (String(limits) !== String(scope.learned)) this.quotas.engine.setLimits(scope, limits);
    }
  }
}

function familiesOf(owners: Owners): Family[] {
  return [globalFamily(owners), usualFamily(owners), ...owners.named.map((scope) => familyOf(owners, [scope]))];
}

/**
 * Whether a quota shows as much left as another route's reading did before the request was sent. What is left cannot
 * rise within a window, and in a bucket no faster than its reset says; but near a rounded reset it may have.
 */
function riseOf(
  { remaining = NaN, limit = NaN }: ReportedQuota,
  earlier: Reading,
  exchange: Exchange,
): 'sure' | 'likely' | undefined {
  const rise = remaining - earlier.remaining;
  if (!(rise >= 0) || exchange.isRefused || exchange.sentAt >= earlier.stampedAt + earlier.resetMs) return undefined;
  const elapsedMs = exchange.stampedAt - earlier.sentAt;
  const mostRefilled = ((limit - earlier.remaining || 0) * elapsedMs) / earlier.resetMs;
  return elapsedMs < earlier.resetMs - ROUNDING_MS && rise > mostRefilled ? 'sure' : 'likely';
}
