import type { CallSettings } from '../engine/call-options.js';
import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import { roomFor } from '../limit/limit-use.js';
import { withNoun } from '../limit/nouns.js';
import type { Gate } from '../queue/gate.js';
import type { Lane } from '../queue/lane.js';

/** What decides how long a call waits, beside its gates. */
export type Prospect = Pick<CallSettings, 'amounts' | 'priority' | 'tenant'>;

/** Stands for a wait of unknown length, such as that for the end of a running call. */
export const UNKNOWN_WAIT_MS = 1;

/**
 * In how many milliseconds a new call could pass `gates`, as far as is known. It is 0 only if it could now.
 *
 * @param guestsAt - How many calls of a pool go first at a gate.
 */
export function waitAt(
  core: Core<Call>,
  gates: readonly Gate[],
  call: Prospect,
  isFair = false,
  guestsAt?: (gate: Gate) => number,
): number {
  const { clock, engine, transit, pause } = core;
  if (engine.isClosed || gates.some((gate) => gate.misfit(call.amounts))) return Infinity;
  const now = clock.now();
  transit.stampOverdue(now);
  const amounts = core.charged(gates.flatMap(({ nouns }) => nouns).reduce(withNoun, call.amounts), call.priority);
  // Windows that the calls ahead will fill begin no sooner than the longest hold ends.
  const from = Math.max(now, pause.heldUntil(), ...gates.map((gate) => gate.heldUntil()));
  if (from === Infinity) return Infinity;

  const rivals = new Map(gates.map((gate) => [gate, lanesAt(core, gate, gates)]));
  let [until, isHeld] = [from, false];
  for (const [gate, lanes] of rivals) {
    const ahead = callsAhead(lanes, gates, call, now, isFair) + (guestsAt?.(gate) ?? 0);
    const expected = gate.guards.map((guard) => guard.expectedAt?.(amounts, from, ahead) ?? from);
    const times = [gate.soonestAt(amounts, from, gates, ahead), ...expected];
    until = Math.max(until, ...times.filter((time) => time < Infinity));
    isHeld ||= ahead > 0 || gate.obstacles(amounts, now, gates).length > 0;
  }
  return Math.max(Math.ceil(until - now), isHeld ? UNKNOWN_WAIT_MS : 0);
}

/** The lanes that get to `gate` before a call that passes `gates`. One that a gate of its own holds does not. */
function lanesAt(
  { registry, dispatcher, census, pause, clock }: Core<Call>,
  gate: Gate,
  gates: readonly Gate[],
): Lane<Call>[] {
  if (census.waiting === 0) return [];
  // During a pause no lane is parked.
  const lanes =
    pause.heldUntil() > clock.now()
      ? registry.lanes(gate)
      : gates.flatMap((held) => dispatcher.lines.get(held)?.items.map(({ turn }) => turn.lane) ?? []);
  return [...new Set(lanes)].filter((lane) => lane.length > 0 && lane.gates.includes(gate));
}

export function callsAhead(
  lanes: readonly Lane<Call>[],
  gates: readonly Gate[],
  call: Prospect,
  now: number,
  isFair: boolean,
): number {
  const counts = lanes.map((lane) => ({ lane, ...countAround(lane, call.priority) }));
  const isOwn = (lane: Lane<Call>): boolean => lane.head!.tenant === call.tenant;
  // Under fair turns, another tenant gets one call in for each of this one's.
  const turns = isFair ? counts.reduce((sum, { lane, equal }) => sum + (isOwn(lane) ? equal : 0), 1) : Infinity;
  return counts.reduce((sum, { lane, higher, equal }) => {
    // Beyond what its own limits let go now, the lane's calls may well come later.
    const ownUses = lane.gates.flatMap((gate) => (gates.includes(gate) ? [] : gate.uses(now)));
    const room = Math.max(1, roomFor(lane.head!.amounts, ownUses));
    return sum + Math.min(higher + Math.min(equal, turns), room);
  }, 0);
}

/** How many calls in line have a higher priority, and how many the same. */
function countAround({ length, priorities }: Lane<Call>, priority: number): { higher: number; equal: number } {
  const ranked = [...priorities];
  const all = [...ranked, [0, ranked.reduce((rest, [, count]) => rest - count, length)] as const];
  const countOf = (sign: number): number =>
    all.reduce((sum, [other, count]) => sum + (Math.sign(other - priority || 0) === sign ? count : 0), 0);
  return { higher: countOf(1), equal: countOf(0) };
}
