import { CALLS } from '../limit/cost.js';
import type { Workload } from '../limit/counters/counter.js';
import type { Gate, Obstacle } from '../queue/gate.js';
import type { Lane } from '../queue/lane.js';
import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import type { StoreLink } from '../engine/store.js';
import type { LimitUse } from '../limit/limit-use.js';
import { Limit } from '../limit/limit.js';
import type { Monitor } from './monitor.js';
import type { Hold, Stats } from '../engine/stats.js';

/** Stands in for the time that calls take until one has ended. */
export const USUAL_ANSWER_MS = 1000;

/** Up to this many scopes, a snapshot is taken whole. */
const MOST_EAGER_SCOPES = 100;

/** The part of the stats that takes a look at every scope. */
export type Details = Pick<Stats, 'etaMs' | 'holds' | 'limits'>;

export function takeStats(core: Core<Call>, monitor: Monitor): Stats {
  const { engine, clock, registry, census, pause, link } = core;
  const now = clock.now();
  core.transit.stampOverdue(now);
  registry.forgetIdle(now);
  const counts = {
    queued: census.waiting,
    running: census.running,
    paused: now < pause.heldUntil(),
    totals: { submitted: engine.lastId, ...monitor.counts },
    ...(link && { store: link.sharing.isShared ? ('shared' as const) : ('fallback' as const) }),
  };
  return withDetails(counts, registry.size, () => detailsOf(core, monitor));
}

/** With many scopes, the details are taken when one is first read, so that a health check which counts pays nothing. */
export function withDetails<Counts extends object>(
  counts: Counts,
  scopes: number,
  take: () => Details,
): Counts & Details {
  if (scopes <= MOST_EAGER_SCOPES) return { ...counts, ...take() };
  let details: Details | undefined;
  return {
    ...counts,
    get etaMs() {
      return (details ??= take()).etaMs;
    },
    get holds() {
      return (details ??= take()).holds;
    },
    get limits() {
      return (details ??= take()).limits;
    },
  };
}

function detailsOf({ clock, registry, transit, census, pause, link }: Core<Call>, monitor: Monitor): Details {
  const now = clock.now();
  transit.stampOverdue(now);
  const gates = registry.gates();
  const lanes = census.waiting > 0 ? registry.lanes() : [];
  const pausedUntil = pause.heldUntil();

  const from = pausedUntil < Infinity ? Math.max(now, pausedUntil) : now;
  const times = { runMs: monitor.meanRunMs, transitMs: Math.min(monitor.meanRunMs, transit.maxMs) };
  const backoffs = lanes.flatMap((lane) => lane.callsOutOfLine().flatMap(({ backoffEndsAt }) => backoffEndsAt ?? []));
  const starts = census.waiting > 0 ? [from, ...backoffs, ...gates.map((gate) => forecastAt(gate, from, times))] : [];

  const general: (Obstacle & { scope?: string })[] = [
    { reason: 'pause', until: census.waiting > 0 ? pausedUntil : now },
    { reason: 'backoff', until: backoffs.reduce((a, b) => Math.min(a, b), backoffs[0] ?? now) },
    { reason: 'limit', scope: 'sequence', until: census.blocked > 0 ? Infinity : now, limit: Limit.concurrent(1) },
    { reason: 'store', until: census.reserved > 0 ? Infinity : now },
  ];
  const holds = [
    ...general.filter(({ until }) => until > now).map((it) => toHold(it, undefined, now)),
    ...holdsOf(lanes, now),
  ];
  // As if each running call had an equal share of the blocked ones behind it.
  const sequenceMs = (census.blocked / Math.max(1, census.running)) * monitor.meanRunMs;
  const forecastMs = starts.reduce((a, b) => Math.max(a, b), now + sequenceMs) - now;
  // No limit foresees a wait for an answer, a login or a store.
  const awaitsAnswer = census.blocked > 0 || holds.some(({ reason }) => reason !== 'pause' && reason !== 'limit');
  return {
    etaMs: forecastMs || (awaitsAnswer ? monitor.meanRunMs || USUAL_ANSWER_MS : 0),
    holds,
    limits: gates.flatMap((gate) => (link ? withSharedUse(gate, link, now) : gate.uses(now))),
  };
}

function withSharedUse(gate: Gate, link: StoreLink, now: number): LimitUse[] {
  return gate.uses(now).map((use) => {
    const { limit } = use;
    return limit && gate.limits.includes(limit) ? { ...use, sharedUse: link.sharedUse(gate, limit) ?? 'unknown' } : use;
  });
}

/** When the last call that waits at the gate is expected to start, under its limits, its hold and its guards. */
export function forecastAt(gate: Gate, now: number, times: Omit<Workload, 'size'>): number {
  if (gate.usage(CALLS).waitingCalls === 0) return now;
  const from = Math.max(now, gate.heldUntil());
  return Math.max(gate.lastStartAt(from, times), ...gate.guards.map((guard) => guard.forecast?.(from, times) ?? from));
}

/** What holds the head of each lane, with each cause once, at its shortest wait. */
function holdsOf(lanes: readonly Lane<Call>[], now: number): Hold[] {
  const holds = new Map<string, Hold>();
  for (const { head, gates } of lanes) {
    for (const gate of head ? gates : []) {
      for (const obstacle of gate.obstacles(head!.amounts, now, gates)) {
        const hold = toHold(obstacle, gate.name, now);
        const key = JSON.stringify([hold.scope, hold.reason, String(hold.limit)]);
        if (hold.forMs <= (holds.get(key)?.forMs ?? Infinity)) holds.set(key, hold);
      }
    }
  }
  return [...holds.values()];
}

export function toHold({ until, ...cause }: Obstacle, scope: string | undefined, now: number): Hold {
  return { scope, ...cause, forMs: until - now };
}
