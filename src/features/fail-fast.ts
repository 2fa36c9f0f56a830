import type { Gate } from '../queue/gate.js';
import { Heap, type HeapItem } from '../support/collections/heap.js';
import { AT_ONCE } from '../engine/agenda.js';
import type { Call } from '../engine/call.js';
import type { Feature } from '../engine/engine.js';
import { knownWaitOf } from '../engine/known-wait.js';

interface Entry extends HeapItem {
  readonly call: Call;
  readonly gate: Gate;
  readonly deadline: number;
}

/**
 * Times out a call with `failFast` as soon as its wait is known to be too long. Such calls are kept by gate and deadline,
 * so that news at a gate need not look at all of them.
 */
export class FailFast implements Feature {
  private readonly byGate = new Map<Gate, Heap<Entry>>();
  private readonly byCall = new Map<Call, Entry[]>();

  moved(call: Call): void {
    if (!call.settings.failFast) return;
    this.forget(call);
    const { name } = call.phase;
    const deadline = call.waitingSince + call.settings.maxWait;
    if (
      (name === 'queued' || name === 'blocked' || name === 'backoff') &&
      deadline < Infinity &&
      !giveUpIfLate(call, deadline)
    )
      this.watch(call, deadline);
  }

  /** If the call with the first deadline can still make it, so can the rest. */
  gateChanged(gate: Gate): void {
    const entries = this.byGate.size > 0 ? this.byGate.get(gate) : undefined;
    for (let entry = entries?.first; entry && giveUpIfLate(entry.call, entry.deadline); entry = entries!.first)
      this.forget(entry.call);
  }

  private watch(call: Call, deadline: number): void {
    const entries = [...call.lane.gates, call.core.pause].map((gate) => ({ call, gate, deadline, heapIndex: -1 }));
    this.byCall.set(call, entries);
    for (const entry of entries) {
      if (!this.byGate.has(entry.gate)) this.byGate.set(entry.gate, new Heap((a, b) => a.deadline < b.deadline));
      this.byGate.get(entry.gate)!.add(entry);
    }
  }

  private forget(call: Call): void {
    for (const entry of this.byCall.get(call) ?? []) {
      const entries = this.byGate.get(entry.gate)!;
      entries.remove(entry);
      if (!entries.first) this.byGate.delete(entry.gate);
    }
    this.byCall.delete(call);
  }
}

/** Returns whether the call is known to miss its deadline. */
function giveUpIfLate(call: Call, deadline: number): boolean {
  const callsAhead = call.lane.isLast(call) ? call.lane.length - 1 : 0;
  if (knownWaitOf(call, callsAhead).until <= deadline) return false;
  // On the agenda, since the queue may be in the middle of a decision.
  call.setDeadline(AT_ONCE, () => call.giveUp('would wait in the queue for more than'));
  return true;
}
