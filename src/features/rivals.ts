import type { CallSettings } from '../engine/call-options.js';
import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import { roomFor } from '../limit/limit-use.js';
import type { Gate } from '../queue/gate.js';
import type { Lane } from '../queue/lane.js';
import { scopeKey } from '../queue/scope.js';

/** Of more lanes than this, a sample is counted, so that asking before each call stays cheap. */
const MOST_LANES = 128;

type Rank = Pick<CallSettings, 'priority' | 'tenant'>;

/** Lanes that go before a new call, each with the number of lanes that it stands for. */
type Rivals = readonly (readonly [lane: Lane<Call>, weight: number])[];

/**
 * The lanes that get to `gate` before `call`. One that a gate of its own holds does not.
 *
 * @param gate - If unset, the lanes of the whole queue are looked at.
 * @param parkedAt - Where the call would wait. Without these, every lane counts.
 */
export function rivalsOf(
  { registry, dispatcher, census }: Core<Call>,
  gate: Gate | undefined,
  parkedAt: readonly Gate[] | undefined,
  { tenant }: Rank,
): Rivals {
  if (census.waiting === 0) return [];
  const weights = sampleOf(registry.lanes(gate));
  // No sample may miss the tenant's own backlog, or the call that is next.
  const own = tenant === undefined ? undefined : registry.find(scopeKey('scope', tenant));
  for (const [lane, weight] of own ? sampleOf(registry.lanes(own)) : []) weights.set(lane, weight);
  for (const held of parkedAt ?? []) {
    const next = dispatcher.lines.get(held)?.first?.turn.lane;
    if (next) weights.set(next, 1);
  }
  const isRival = (lane: Lane<Call>): boolean =>
    lane.length > 0 && (!gate || lane.gates.includes(gate)) && (!parkedAt || dispatcher.isParkedAt(lane, parkedAt));
  return [...weights].filter(([lane]) => isRival(lane));
}

function sampleOf(lanes: readonly Lane<Call>[]): Map<Lane<Call>, number> {
  const size = Math.min(lanes.length, MOST_LANES);
  const weight = lanes.length / size;
  // One lane from each stretch of the list. The golden ratio varies its place, so no pattern of lanes can bias the sample.
  const indexOf = (at: number): number => Math.floor((at + ((at * 0.618034) % 1)) * weight);
  return new Map(Array.from({ length: size }, (_, at) => [lanes[indexOf(at)]!, weight]));
}

/** How many calls of `rivals` go before a call that passes `gates`. */
export function callsAhead(rivals: Rivals, gates: readonly Gate[], call: Rank, now: number, isFair: boolean): number {
  const counts = rivals.map(([lane, weight]) => ({ lane, weight, ...countAround(lane, call.priority) }));
  const ownOf = ({ lane, weight, equal }: (typeof counts)[number]): number =>
    lane.head!.tenant === call.tenant ? weight * equal : 0;
  // Under fair turns, another tenant gets one call in for each of this one's.
  const turns = isFair ? counts.reduce((sum, count) => sum + ownOf(count), 1) : Infinity;
  const ahead = counts.reduce((sum, { lane, weight, higher, equal }) => {
    // Beyond what its own limits let go now, the lane's calls may well come later.
    const ownUses = lane.gates.flatMap((gate) => (gates.includes(gate) ? [] : gate.uses(now)));
    const room = Math.max(1, roomFor(lane.head!.amounts, ownUses));
    return sum + weight * Math.min(higher + Math.min(equal, turns), room);
  }, 0);
  return Math.round(ahead);
}

/** How many calls in line have a higher priority, and how many the same. */
function countAround({ length, priorities }: Lane<Call>, priority: number): { higher: number; equal: number } {
  const ranked = [...priorities];
  const all = [...ranked, [0, ranked.reduce((rest, [, count]) => rest - count, length)] as const];
  const countOf = (sign: number): number =>
    all.reduce((sum, [other, count]) => sum + (Math.sign(other - priority || 0) === sign ? count : 0), 0);
  return { higher: countOf(1), equal: countOf(0) };
}
