import type { CallSettings } from '../engine/call-options.js';
import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import { withNoun } from '../limit/nouns.js';
import type { Gate } from '../queue/gate.js';
import { callsAhead, rivalsOf } from './rivals.js';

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

  // During a pause no lane is parked.
  const parkedAt = pause.heldUntil() > now ? undefined : gates;
  let [until, isHeld] = [from, false];
  for (const gate of gates) {
    const rivals = rivalsOf(core, gate, parkedAt, call);
    const ahead = callsAhead(rivals, gates, call, now, isFair) + (guestsAt?.(gate) ?? 0);
    const expected = gate.guards.map((guard) => guard.expectedAt?.(amounts, from, ahead) ?? from);
    const times = [gate.soonestAt(amounts, from, gates, ahead), ...expected];
    until = Math.max(until, ...times.filter((time) => time < Infinity));
    isHeld ||= ahead > 0 || gate.obstacles(amounts, now, gates).length > 0;
  }
  return Math.max(Math.ceil(until - now), isHeld ? UNKNOWN_WAIT_MS : 0);
}
