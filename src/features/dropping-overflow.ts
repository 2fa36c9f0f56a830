import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import type { Rank } from '../queue/lane.js';
import { Heap, type HeapItem } from '../support/collections/heap.js';
import { FullOverflow } from './full-overflow.js';

/** A call that has never been sent. */
interface Unsent extends HeapItem {
  readonly call: Call;
  /** Whether it came to a full queue, and no call has been dropped for it yet. */
  needsRoom: boolean;
}

/** `maxQueued` where the call that is turned out is one of the lowest priority, which need not be the newcomer. */
export class DroppingOverflow extends FullOverflow {
  private readonly unsent = new Map<Call, Unsent>();
  /** Those of them that have no slot set aside, the next to be dropped first. */
  private readonly droppable = new Heap<Unsent>((a, b) => this.dropsBefore(a.call, b.call));

  constructor(
    core: Core<Call>,
    maxQueued: number,
    private readonly drops: 'newest' | 'oldest',
  ) {
    super(core, maxQueued);
  }

  accepted(call: Call): void {
    // An observer may have ended it already.
    if (!call.isWaiting) return;
    this.unsent.set(call, { call, needsRoom: false, heapIndex: -1 });
    this.moved(call);
  }

  override moved(call: Call): void {
    super.moved(call);
    const entry = this.unsent.get(call);
    if (!entry) return;
    this.droppable.remove(entry);
    if (!call.isWaiting) this.unsent.delete(call);
    else if (call.phase.name !== 'reserved') this.droppable.add(entry);
  }

  override linedUp(call: Call): void {
    const entry = this.unsent.get(call);
    if (entry) entry.needsRoom = this.isOverfull;
    super.linedUp(call);
  }

  protected override makeRoom(newcomer: Call): void {
    const [own, first] = [this.unsent.get(newcomer), this.droppable.first];
    if (own) own.needsRoom = false;
    if (!first || !this.dropsBefore(first.call, newcomer)) return this.reject(newcomer, true);
    this.reject(first.call, true);
    // One that came together with the newcomer had no room to leave to it.
    if (first.needsRoom) this.linedUp(newcomer);
  }

  private dropsBefore(a: Rank, b: Rank): boolean {
    if (a.priority !== b.priority) return a.priority < b.priority;
    return this.drops === 'oldest' ? a.place < b.place : a.place > b.place;
  }
}
