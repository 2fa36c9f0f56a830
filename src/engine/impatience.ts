import type { Gate } from '../queue/gate.js';
import { Heap, type HeapItem } from '../support/collections/heap.js';

/** A waiting call with `failFast`. */
export interface ImpatientCall {
  /** Times it out if it is known that it cannot start by its deadline, and returns whether it has. */
  giveUpIfLate(): boolean;
}

interface Entry extends HeapItem {
  readonly call: ImpatientCall;
  readonly gate: Gate;
  readonly deadline: number;
}

/** Finds the calls with `failFast` that news at a gate concerns, without looking at all of them. */
export class Impatience {
  private readonly byGate = new Map<Gate, Heap<Entry>>();
  private readonly byCall = new Map<ImpatientCall, Entry[]>();

  watch(call: ImpatientCall, gates: readonly Gate[], deadline: number): void {
    this.forget(call);
    const entries = gates.map((gate) => ({ call, gate, deadline, heapIndex: -1 }));
    this.byCall.set(call, entries);
    for (const entry of entries) {
      if (!this.byGate.has(entry.gate)) this.byGate.set(entry.gate, new Heap((a, b) => a.deadline < b.deadline));
      this.byGate.get(entry.gate)!.add(entry);
    }
  }

  forget(call: ImpatientCall): void {
    for (const entry of this.byCall.get(call) ?? []) {
      const entries = this.byGate.get(entry.gate)!;
      entries.remove(entry);
      if (!entries.first) this.byGate.delete(entry.gate);
    }
    this.byCall.delete(call);
  }

  /** The wait at `gate` may have grown. If the call with the first deadline can still make it, so can the rest. */
  check(gate: Gate): void {
    const entries = this.byGate.size > 0 ? this.byGate.get(gate) : undefined;
    for (let entry = entries?.first; entry?.call.giveUpIfLate(); entry = entries!.first) this.forget(entry.call);
  }
}
