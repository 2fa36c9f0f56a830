import type { Amounts } from '../limit/cost.js';
import type { Gate } from '../queue/gate.js';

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
