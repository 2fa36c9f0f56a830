import type { Amounts } from '../limit/cost.js';
import type { Gate } from '../queue/gate.js';
import { type Charge, chargesAt } from '../queue/lane.js';
import { List, type ListItem } from '../support/collections/list.js';
import type { SlotView } from './store.js';

/** What a slot needs of its call's lane, which it keeps from being forgotten. */
interface SlotLane {
  readonly gates: readonly Gate[];
  charges(amounts: Amounts): readonly Charge[];
  retain(): void;
  release(): void;
}

export interface SlotListener {
  /** There may be room at the gate now. */
  wake(gate: Gate): void;
  /** A started slot was stamped, finished or corrected. */
  changed(slot: SlotView): void;
}

/**
 * What one attempt spends, in all its gates at once.
 *
 * A server counts a request on arrival, somewhere between the send and the response. So the slot counts as taken
 * until it is stamped, at the response or after `maxTransit`, and only then begins to expire.
 */
export class Slot implements SlotView, ListItem<Slot> {
  previous: Slot | undefined;
  next: Slot | undefined;
  startedAt: number | undefined;
  stampedAt: number | undefined;
  /** The latest moment at which its request can have arrived. The stamp is earlier by what no later request can gain. */
  arrivedBy: number | undefined;
  isFinished = false;
  /** Those in which it was reserved. */
  readonly scopes: readonly Gate[];
  /** Those, and any that it has joined since. */
  gates: readonly Gate[];
  private joined: SlotLane[] | undefined;
  /** Those in which it has finished ahead of the rest. */
  private left: readonly Gate[] | undefined;
  charges: readonly Charge[];

  /** Reserves the amounts. */
  constructor(
    private readonly lane: SlotLane,
    public amounts: Amounts,
    private readonly listener: SlotListener,
  ) {
    lane.retain();
    this.scopes = this.gates = lane.gates;
    this.charges = lane.charges(amounts);
    for (const { tally, amount } of this.charges) tally.reserve(amount, 1);
    this.wakeGates();
  }

  /** Counts from now on in the gates of another lane too. */
  join(lane: SlotLane): void {
    lane.retain();
    (this.joined ??= []).push(lane);
    const added = lane.gates.filter((gate) => !this.gates.includes(gate));
    for (const { tally, amount } of chargesAt(added, this.amounts)) {
      if (this.startedAt === undefined) tally.reserve(amount, 1);
      else tally.join(amount, this.stampedAt, this.startedAt);
    }
    if (added.length === 0) return;
    this.gates = [...this.gates, ...added];
    this.charges = chargesAt(this.gates, this.amounts);
    if (this.startedAt !== undefined) this.listener.changed(this);
  }

  /** Undoes a reservation that never started. */
  giveBack(): void {
    for (const { tally, amount } of this.charges) tally.reserve(amount, -1);
    this.wakeGates();
    this.releaseLanes();
  }

  start(now: number): void {
    this.startedAt = now;
    for (const { tally, amount } of this.charges) tally.start(amount, now);
    this.wakeGates();
  }

  stamp(arrivedBy: number, leewayMs = 0): void {
    const at = (this.stampedAt = arrivedBy - leewayMs);
    this.arrivedBy = arrivedBy;
    for (const { tally, amount } of this.charges) tally.stamp(amount, at, arrivedBy);
    this.changed();
    if (this.isFinished) this.releaseLanes();
  }

  leave(isLeft: (gate: Gate) => boolean): void {
    const gates = this.gates.filter((gate) => isLeft(gate) && !this.left?.includes(gate));
    for (const { tally, amount } of chargesAt(gates, this.amounts)) tally.finish(amount);
    this.left = [...(this.left ?? []), ...gates];
    this.wakeGates();
  }

  finish(): void {
    this.isFinished = true;
    for (const { gate, tally, amount } of this.charges) if (!this.left?.includes(gate)) tally.finish(amount);
    this.listener.changed(this);
    for (const gate of this.gates) if (gate.heedsEnds) this.listener.wake(gate);
    if (this.stampedAt !== undefined) this.releaseLanes();
  }

  /** @param amounts - Names at least the parts that the slot has. */
  correct(amounts: Amounts, now: number): void {
    const { stampedAt, isFinished } = this;
    const gates = (this.gates = this.gates.filter(({ isForgotten }) => !isForgotten));
    const corrected = new Map(this.amounts);
    for (const [part, amount] of amounts) {
      const counters = gates.flatMap((gate) => gate.usage(part).checks);
      // Or a call of long ago would be charged to the present window.
      const isOld = isFinished && counters.length > 0 && !counters.some((it) => it.counts?.(stampedAt ?? now, now));
      if (isOld) continue;
      const before = this.amounts.get(part);
      corrected.set(part, amount);
      for (const gate of gates) {
        const tally = gate.usage(part);
        const hasLeft = isFinished || this.left?.includes(gate);
        if (before === undefined) tally.join(0, stampedAt, this.startedAt!);
        if (before === undefined && hasLeft) tally.finish(0);
        tally.correct(amount - (before ?? 0), stampedAt, now, hasLeft);
      }
    }
    this.amounts = corrected;
    this.charges = chargesAt(gates, corrected);
    this.changed();
  }

  private releaseLanes(): void {
    this.lane.release();
    this.joined?.forEach((lane) => lane.release());
  }

  private changed(): void {
    this.listener.changed(this);
    this.wakeGates();
  }

  private wakeGates(): void {
    for (const gate of this.gates) this.listener.wake(gate);
  }
}

/** Stamps started slots. All have the same `maxTransit`, so the oldest is due first. */
export class Transit {
  private readonly slots = new List<Slot>();

  constructor(readonly maxMs: number) {}

  get nextAt(): number {
    const oldest = this.slots.first;
    return oldest ? oldest.startedAt! + this.maxMs : Infinity;
  }

  start(slot: Slot, now: number): void {
    slot.start(now);
    if (this.maxMs === 0) slot.stamp(now);
    else this.slots.append(slot);
  }

  /** The slot's response has come. */
  arrive(slot: Slot, now: number, leewayMs: number): void {
    this.stampOverdue(now);
    if (slot.stampedAt === undefined) this.stamp(slot, now, leewayMs);
  }

  stampOverdue(now: number): void {
    for (let at = this.nextAt; at <= now; at = this.nextAt) this.stamp(this.slots.first!, at);
  }

  private stamp(slot: Slot, at: number, leewayMs = 0): void {
    this.slots.remove(slot);
    slot.stamp(at, leewayMs);
  }
}
