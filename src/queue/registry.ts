import type { Limit } from '../limit/limit.js';
import type { Clock } from '../support/clock.js';
import { Heap, type HeapItem } from '../support/collections/heap.js';
import { Gate } from './gate.js';
import { Lane, type Waiter } from './lane.js';
import type { ScopeRole } from './scope.js';

interface Entry<W extends Waiter<W>> extends HeapItem {
  readonly gate: Gate;
  /** The lanes that pass the gate. It is not forgotten while there is one. */
  readonly lanes: Set<Lane<W>>;
  forgetAt: number;
}

/** Makes gates and lanes when a call first needs them, and forgets them when they hold nothing, except `all`. */
export class Registry<W extends Waiter<W>> {
  readonly #entries = new Map<string, Entry<W>>();
  readonly #lanesByKey = new Map<string, Lane<W>>();
  readonly #idle = new Heap<Entry<W>>((a, b) => a.forgetAt < b.forgetAt);
  #gatesMade = 0;

  constructor(
    private readonly clock: Clock,
    private readonly GateClass = Gate,
  ) {}

  get size(): number {
    return this.#entries.size;
  }

  gates(): Gate[] {
    return Array.from(this.#entries.values(), ({ gate }) => gate);
  }

  find(key: string): Gate | undefined {
    return this.#entries.get(key)?.gate;
  }

  /** The lanes that pass `gate`, or all. */
  lanes(gate?: Gate): Lane<W>[] {
    return [...((gate ? this.#entries.get(gate.key)?.lanes : this.#lanesByKey.values()) ?? [])];
  }

  /** @param limits - Asked only if the gate is new. */
  gate(key: string, role: ScopeRole, name: string | undefined, limits: () => readonly Limit[], isLocal: boolean): Gate {
    const known = this.#entries.get(key);
    if (known) return known.gate;
    const gate = new this.GateClass(++this.#gatesMade, key, role, name, isLocal, this.clock);
    gate.setLimits(limits(), []);
    const entry = { gate, lanes: new Set<Lane<W>>(), forgetAt: -Infinity, heapIndex: -1 };
    this.#entries.set(key, entry);
    if (role !== 'all') this.#idle.add(entry);
    return gate;
  }

  lane(gates: readonly Gate[]): Lane<W> {
    const key = String(gates.map(({ id }) => id).sort());
    const known = this.#lanesByKey.get(key);
    if (known) return known;
    const lane: Lane<W> = new Lane(gates, () => {
      this.#lanesByKey.delete(key);
      for (const gate of lane.gates) this.#detach(lane, gate);
    });
    this.#lanesByKey.set(key, lane);
    for (const gate of gates) this.#attach(lane, gate);
    return lane;
  }

  /** Runs on whatever activity comes next, since an idle handler has no timer. */
  forgetIdle(now: number): void {
    for (let entry = this.#idle.first; entry && entry.forgetAt <= now; entry = this.#idle.first) {
      this.#idle.remove(entry);
      // A late response can still put a hold on a gate that has gone idle.
      entry.forgetAt = entry.gate.idleAt();
      if (entry.forgetAt > now) this.#idle.add(entry);
      else {
        this.#entries.delete(entry.gate.key);
        entry.gate.forgotten();
      }
    }
  }

  #attach(lane: Lane<W>, gate: Gate): void {
    const entry = this.#entries.get(gate.key)!;
    entry.lanes.add(lane);
    this.#idle.remove(entry);
  }

  #detach(lane: Lane<W>, gate: Gate): void {
    const entry = this.#entries.get(gate.key)!;
    entry.lanes.delete(lane);
    if (entry.lanes.size > 0 || gate.role === 'all') return;
    entry.forgetAt = gate.idleAt();
    this.#idle.add(entry);
  }
}
