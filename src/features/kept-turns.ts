import type { Call } from '../engine/call.js';
import type { Feature } from '../engine/engine.js';
import { isConcurrent } from '../limit/cost.js';
import type { Gate } from '../queue/gate.js';
import type { Guard } from '../queue/scope.js';

/** Under `Limit.concurrent(1)`, a call that waits for its retry keeps its turn: no other passes that scope before it. */
export class KeptTurns implements Feature {
  private readonly kept = new Map<Call, { readonly gates: readonly Gate[]; readonly guard: Guard }>();

  retried(call: Call): void {
    const gates = call.lane.gates.filter(allowsOne);
    if (gates.length === 0) return;
    // Going first, the call is the one that is asked about whenever its lane is.
    const guard: Guard = {
      reason: 'backoff',
      readyAt: (_, now, scopes) =>
        (scopes === call.lane.gates && call.phase.name === 'queued') || awaitsLogin(call, now) ? -Infinity : Infinity,
    };
    call.goesFirst = true;
    for (const gate of gates) gate.addGuard(guard);
    this.kept.set(call, { gates, guard });
  }

  /** The new call may be the login that a kept one has begun to wait for. */
  linedUp({ core, lane }: Call): void {
    if (this.kept.size > 0) for (const gate of lane.gates) core.dispatcher.wake(gate);
  }

  moved(call: Call): void {
    const kept = this.kept.size > 0 ? this.kept.get(call) : undefined;
    if (!kept || (call.phase.name !== 'running' && call.phase.name !== 'ended')) return;
    this.kept.delete(call);
    call.goesFirst = false;
    for (const gate of kept.gates) {
      gate.removeGuard(kept.guard);
      call.core.dispatcher.wake(gate);
    }
  }
}

function allowsOne({ given }: Gate): boolean {
  return given.some((limit) => isConcurrent(limit) && limit.count === 1 && limit.part === undefined);
}

/** The login may be a request that has to pass the same scope. */
function awaitsLogin({ lane: { gates }, amounts }: Call, now: number): boolean {
  return gates.some((gate) => gate.role === 'auth' && gate.readyAt(amounts, now, gates) > now);
}
