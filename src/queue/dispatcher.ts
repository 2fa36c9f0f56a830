import { Heap, type HeapItem } from '../support/collections/heap.js';
import type { Gate } from './gate.js';
import type { Lane, Waiter } from './lane.js';
import type { Line, Order, TurnRank } from './order.js';

/** How long a lane first reserves other gates while it waits for a call's end. It doubles each time. */
const FIRST_RESERVATION_MS = 10_000;

/** A lane's head, and what it has waited for. */
interface Turn<W extends Waiter<W>> extends TurnRank, HeapItem {
  readonly lane: Lane<W>;
  readonly head: W;
  wakeAt: number;
  places: readonly Place<W>[];
  /** The value of `order.changes` when it was parked. */
  parkedAfter: number;
  /** The gate that it last had to wait for. */
  blocker: Gate | undefined;
  /** Until when it also keeps a place at gates that are not its blocker, and for how long it will the next time. */
  reservesUntil: number;
  reservationMs: number;
}

/** A turn's place in the line at one gate. */
interface Place<W extends Waiter<W>> extends HeapItem {
  readonly turn: Turn<W>;
  readonly gate: Gate;
}

export interface DispatchListener<W> {
  /** Has to take out a call that can never start. */
  misfit(call: W, error: Error): void;
  /** A call has to wait at the gate. */
  parked(gate: Gate, call: W): void;
  /** There may be room at the gate now. */
  woken(gate: Gate): void;
}

/**
 * Decides which waiting call is next.
 *
 * A lane whose head cannot start is parked at the one gate that holds it longest, and holds later lanes there and
 * nowhere else. It parks at the handler's own limits only once its other gates permit. So a spent scope delays no other,
 * and light calls cannot keep taking what a heavy one waits for. Only the first lane at a gate is ever woken, which
 * keeps each step O(log n).
 */
export class Dispatcher<W extends Waiter<W>> {
  /** Weak, so that a lane which empties after every call need not be deleted and added each time. */
  readonly #turns = new WeakMap<Lane<W>, Turn<W> | undefined>();
  /** Turns that have to be looked at. */
  readonly #ready: Line<Turn<W>>;
  /** Parked turns that know when to try again. */
  readonly #sleeping = new Heap<Turn<W>>((a, b) => a.wakeAt < b.wakeAt);
  /** The line at each gate that has one. */
  readonly lines = new Map<Gate, Line<Place<W>>>();
  /** Which lane took the last slot of each scope that has limits. */
  readonly #lastTakers = new WeakMap<Gate, Lane<W>>();
  #hasWallClockWait = false;

  constructor(
    private readonly listener: DispatchListener<W>,
    private readonly order: Order<W>,
  ) {
    this.#ready = order.newLine((turn) => turn);
  }

  get wakeAt(): number {
    return this.#sleeping.first?.wakeAt ?? Infinity;
  }

  /** Whether `next` has a turn to look at, time aside. */
  get hasNews(): boolean {
    return this.#ready.first !== undefined;
  }

  /** Whether some wait may end sooner if the wall clock moves. */
  get followsWallClock(): boolean {
    return this.#hasWallClockWait && this.#sleeping.first !== undefined;
  }

  add(call: W, lane: Lane<W>): void {
    lane.lineUp(call);
    this.order.enter?.(call, lane.gates);
    this.#updateTurn(lane);
  }

  remove(call: W, lane: Lane<W>): void {
    lane.stepOut(call);
    this.#updateTurn(lane);
    this.order.exit?.(call);
  }

  /** Removes a call that takes its slot. */
  take(call: W, lane: Lane<W>): void {
    for (const gate of lane.gates) if (gate.spanMs > 0 && gate.role !== 'all') this.#lastTakers.set(gate, lane);
    this.order.reserve?.(call, lane.gates);
    this.remove(call, lane);
  }

  /** A call that has taken its slot starts, or gives the slot back. */
  settle(call: W, lane: Lane<W>, hasStarted: boolean): void {
    this.order.settle?.(call, lane.gates, hasStarted);
  }

  /** Whether the lane has a place in the line at one of `gates`. */
  isParkedAt(lane: Lane<W>, gates: readonly Gate[]): boolean {
    return this.#turns.get(lane)?.places.some(({ gate }) => gates.includes(gate)) ?? false;
  }

  /** Something has changed at `gate`. */
  wake(gate: Gate): void {
    const first = this.lines.size > 0 ? this.lines.get(gate)?.first : undefined;
    if (first) this.#wakeTurn(first.turn);
    this.listener.woken(gate);
  }

  wakeAll(): void {
    for (const line of this.lines.values()) for (const { turn } of line.items) this.#wakeTurn(turn);
  }

  /** The first call that may start, still in its line. */
  next(now: number): W | undefined {
    while (this.wakeAt <= now) this.#wakeTurn(this.#sleeping.first!);
    for (let turn = this.#ready.first; turn; turn = this.#ready.first) {
      if (!this.#parkIfHeld(turn, now)) return turn.head;
    }
    return undefined;
  }

  #parkIfHeld(turn: Turn<W>, now: number): boolean {
    const { lane, head } = turn;
    let blocker: Gate | undefined;
    let until = now;
    for (const gate of lane.gates) {
      if (blocker && gate.role === 'all') break;
      const readyAt = this.#isBehind(turn, gate) ? Infinity : gate.readyAt(head.amounts, now, lane.gates);
      if (readyAt > until) [blocker, until] = [gate, readyAt];
    }
    if (!blocker) return head.job?.waitOf !== undefined && this.#parkIfForwarded(turn, now);

    // Limits that have shrunk since the call was accepted would hold it, and all behind it, for ever.
    const misfit = until === Infinity && blocker.misfit(head.amounts);
    if (misfit) this.listener.misfit(head, misfit);
    else this.#park(turn, blocker, until, now);
    return true;
  }

  #parkIfForwarded(turn: Turn<W>, now: number): boolean {
    const wait = turn.head.job!.waitOf!((barrier) => this.#isBehind(turn, barrier as Gate), now);
    // A line needs nothing of its gate but the identity.
    if (wait) this.#parkAt(turn, [turn.lane.gates[0]!, ...(wait.barriers as Gate[])], wait.until, now);
    return wait !== undefined;
  }

  #isBehind(turn: Turn<W>, gate: Gate): boolean {
    const first = this.lines.size > 0 ? this.lines.get(gate)?.first : undefined;
    return first !== undefined && this.order.goesBefore(first.turn, turn);
  }

  #park(turn: Turn<W>, blocker: Gate, until: number, now: number): void {
    const reserved = this.#gatesToReserve(turn, blocker, until, now);
    const wakeAt = reserved.length > 0 && until === Infinity ? turn.reservesUntil : until;
    this.#parkAt(turn, [blocker, ...reserved], wakeAt, now);
  }

  /** @param gates - The blocker first. */
  #parkAt(turn: Turn<W>, gates: readonly Gate[], wakeAt: number, now: number): void {
    const blocker = gates[0]!;
    this.#placeAt(turn, gates);
    this.#ready.remove(turn);
    this.#hasWallClockWait = this.followsWallClock || blocker.followsWallClock;
    turn.wakeAt = wakeAt;
    if (turn.wakeAt < Infinity) this.#sleeping.add(turn);
    blocker.awaited(now);
    this.listener.parked(blocker, turn.head);
    turn.parkedAfter = this.order.changes;
    for (const { gate } of turn.places) this.#wakeIfReordered(gate);
  }

  /**
   * Only the first in a line hears the gate's news. If the order has changed since that turn was parked, it may not have
   * been the first all along, so it has to look again.
   */
  #wakeIfReordered(gate: Gate): void {
    const { turn } = this.lines.get(gate)!.first!;
    if (turn.parkedAfter < this.order.changes) this.#wakeTurn(turn);
  }

  /**
   * A call in two busy scopes might never find both free. Once others have taken one while it waited for the other, it
   * keeps a place at each in which a slot taken now could still be taken when its turn comes.
   *
   * A wait with no known end may depend on a call that needs those very gates, as a token depends on its login. So
   * nothing is reserved during a wait for anything but a limit, and a reservation during a wait for a call's end lapses.
   */
  #gatesToReserve(turn: Turn<W>, blocker: Gate, until: number, now: number): Gate[] {
    const { lane } = turn;
    if (blocker !== turn.blocker) {
      const wasOvertaken = turn.blocker !== undefined && (this.#lastTakers.get(blocker) ?? lane) !== lane;
      turn.reservesUntil = wasOvertaken ? now + (turn.reservationMs *= 2) : -Infinity;
      turn.blocker = blocker;
    }
    if (turn.reservesUntil === -Infinity || (until === Infinity && now >= turn.reservesUntil)) return [];
    return lane.gates.filter((gate) => gate !== blocker && gate.role !== 'all' && until - now <= gate.spanMs);
  }

  #placeAt(turn: Turn<W>, gates: readonly Gate[]): void {
    const before = turn.places;
    turn.places = gates.map((gate) => before.find((place) => place.gate === gate) ?? this.#join(turn, gate));
    for (const place of before) if (!gates.includes(place.gate)) this.#leave(place);
  }

  #join(turn: Turn<W>, gate: Gate): Place<W> {
    const place = { turn, gate, heapIndex: -1 };
    if (!this.lines.has(gate))
      this.lines.set(
        gate,
        this.order.newLine((it) => it.turn),
      );
    this.lines.get(gate)!.add(place);
    return place;
  }

  #leave(place: Place<W>): void {
    const line = this.lines.get(place.gate)!;
    const wasFirst = line.first === place;
    line.remove(place);
    if (!line.first) this.lines.delete(place.gate);
    else if (wasFirst) this.#wakeTurn(line.first.turn);
    else this.#wakeIfReordered(place.gate);
  }

  #wakeTurn(turn: Turn<W>): void {
    this.#sleeping.remove(turn);
    if (!this.#ready.has(turn)) this.#ready.add(turn);
  }

  #updateTurn(lane: Lane<W>): void {
    const { head } = lane;
    const old = this.#turns.get(lane);
    if (old?.head === head) return;
    if (old) {
      if (!this.#ready.remove(old)) this.#sleeping.remove(old);
      if (old.places.length > 0) this.#placeAt(old, []);
    }
    if (!head) return void this.#turns.set(lane, undefined);
    const { place, priority } = head;
    const party = this.order.partyOf?.(head);
    const reservationMs = FIRST_RESERVATION_MS / 2;
    // prettier-ignore
    const turn = {
      lane, head, place, priority, party, heapIndex: -1, wakeAt: Infinity, places: [], parkedAfter: 0, blocker: undefined,
      reservesUntil: -Infinity, reservationMs,
    };
    this.#turns.set(lane, turn);
    this.#ready.add(turn);
  }
}
