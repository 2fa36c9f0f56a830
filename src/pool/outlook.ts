import { type CallOptions, type Hold, type Stats, toSettings } from '../engine/index.js';
import { type Details, USUAL_ANSWER_MS, withDetails } from '../features/index.js';
import { fullField } from '../throttle/controls.js';
import type { Member } from './member.js';
import type { Router } from './router.js';

/** Where one member of a pool stands. */
export interface PoolMemberStats {
  /** Any but `ready` and `closed` says that it serves nothing. `revoked` is after a 401 or 403, and `exhausted` is out of credit. */
  readonly state: 'ready' | 'down' | 'revoked' | 'exhausted' | 'closed';
  /** How many of the pool's calls it has now. */
  readonly running: number;
  /** While it serves nothing: its latest error. */
  readonly error?: unknown;
}

/** Where a pool stands, beside what a handler's `stats()` say. */
export interface PoolStats {
  /** Calls that wait in the pool. */
  readonly queued: number;
  /** Calls that are on a member. */
  readonly running: number;
  /** In the order in which they were given, tier after tier. */
  readonly members: readonly PoolMemberStats[];
}

export function statsOf(router: Router, spillAfter: number): PoolStats & Stats {
  const { full, members, kinds } = router;
  const { queued, running, paused, totals } = full.stats();
  const states = members.map(({ engine, running, health: { trouble } }): PoolMemberStats => ({
    running,
    state: 'ready',
    ...(engine.isClosed ? { state: 'closed' } : trouble),
  }));
  const scopes = Math.max(kinds.size, ...members.map(({ handler }) => fullField.find(handler)?.scopeCount() ?? 0));
  return withDetails({ queued, running, paused, totals, members: states }, scopes, () => detailsOf(router, spillAfter));
}

function detailsOf({ full, members, kinds }: Router, spillAfter: number): Details {
  const own = full.stats();
  const holds = new Map<string, Hold>();
  let etaMs = own.etaMs;
  for (const { waiting, standbys, key } of kinds.values()) {
    if (waiting === 0) continue;
    const usable = usableOf(members, ({ health }) => health.restsOf(key).length === 0);
    for (const { index } of usable) {
      for (const hold of standbys[index]!.holds()) {
        const name = JSON.stringify([index, hold.scope, hold.reason, String(hold.limit)]);
        if (hold.forMs <= (holds.get(name)?.forMs ?? Infinity)) holds.set(name, { ...hold, member: index });
      }
    }
    const aloneOn = ({ index }: Member): number => standbys[index]!.forecastMs(full.meanRunMs()) ?? Infinity;
    const forecastMs = overTiers(usable, spillAfter, (some) => together(some.map(aloneOn)));
    etaMs = Math.max(etaMs, (forecastMs < Infinity && forecastMs) || full.meanRunMs() || USUAL_ANSWER_MS);
  }
  return {
    etaMs,
    holds: [...own.holds.filter(({ reason }) => reason !== 'store'), ...holds.values()],
    limits: members.flatMap(
      ({ handler, index }) =>
        fullField
          .find(handler)
          ?.stats()
          .limits.map((use) => ({ ...use, member: index })) ?? [],
    ),
  };
}

export function availableIn({ full, members }: Router, spillAfter: number, call: CallOptions | undefined): number {
  const settings = toSettings(call);
  if (full.engine.isClosed) return Infinity;
  return overTiers(
    usableOf(members, ({ health }) => !health.trouble),
    spillAfter,
    (some) => {
      const waits = some.map(({ host }) => host.availableIn(settings, full.options.fair === true));
      const sharedMs = Math.ceil(together(waits.map(([, behindMs]) => behindMs)));
      return Math.max(sharedMs, Math.min(...waits.map(([aloneMs]) => aloneMs)));
    },
  );
}

/** The open members that are well, or all if none is. */
function usableOf(members: readonly Member[], isWell: (member: Member) => boolean): Member[] {
  const open = members.filter(({ engine }) => !engine.isClosed);
  return open.some(isWell) ? open.filter(isWell) : open;
}

/** The wait on the first tier, or on all members once calls spill. */
function overTiers(
  members: readonly Member[],
  spillAfter: number,
  waitOn: (some: readonly Member[]) => number,
): number {
  const firstMs = waitOn(members.filter(({ tier }) => tier === members[0]!.tier));
  return firstMs <= spillAfter ? firstMs : Math.min(firstMs, Math.max(spillAfter, waitOn(members)));
}

/** How long work takes that members share, given how long each would take alone. */
function together(aloneMs: readonly number[]): number {
  return 1 / aloneMs.reduce((speed, ms) => speed + 1 / ms, 0);
}
