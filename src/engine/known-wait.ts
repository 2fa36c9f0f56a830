import type { Amounts } from '../limit/cost.js';
import type { Gate } from '../queue/gate.js';
import type { Clock } from '../support/clock.js';
import type { PhaseName } from './phase.js';

/** A call that waits, as far as its wait goes. */
export interface WaitingInLane {
  readonly core: { readonly clock: Clock; readonly pause: Gate };
  readonly lane: { readonly gates: readonly Gate[]; readonly length: number };
  readonly phase: { readonly name: PhaseName };
  readonly amounts: Amounts;
  readonly tenant: string | undefined;
  readonly backoffEndsAt: number | undefined;
}

/** What is known of when a call can start. */
export interface KnownWait {
  /** It cannot start before this time. */
  readonly until: number;
  /** What holds it longest, even if nobody knows for how long. */
  readonly gate: Gate | undefined;
}

/** @param callsAhead - How many calls go first at all of `gates`. */
export function knownWaitAt(gates: readonly Gate[], amounts: Amounts, now: number, callsAhead: number): KnownWait {
  let [until, holder] = [now, undefined as Gate | undefined];
  for (const gate of gates) {
    const soonestAt = gate.soonestAt(amounts, now, gates, callsAhead);
    // A pause without an end may be lifted at any moment.
    if (soonestAt > until && soonestAt < Infinity) [until, holder] = [soonestAt, gate];
  }
  return { until, gate: holder ?? gates.find((gate) => gate.obstacles(amounts, now, gates).length > 0) };
}

export function knownWaitOf({ core, lane, amounts, backoffEndsAt }: WaitingInLane, callsAhead: number): KnownWait {
  const { until, gate } = knownWaitAt([...lane.gates, core.pause], amounts, core.clock.now(), callsAhead);
  return { until: Math.max(until, backoffEndsAt ?? until), gate };
}

/** For the error of a call that gives up waiting: when another like it could start, and what holds it. */
export function retryAdviceFor(call: WaitingInLane): { retryAfterMs: number; scope: string | undefined } {
  const { until, gate } = knownWaitOf(call, call.lane.length - Number(call.phase.name === 'queued'));
  const retryAfterMs = Math.ceil(Math.max(0, until - call.core.clock.now()));
  // Paths are the handler's own subdivision of a tenant's calls.
  return { retryAfterMs, scope: gate?.role === 'path' ? (call.tenant ?? gate.name) : gate?.name };
}
