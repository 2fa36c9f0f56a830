import { type Amounts, ONE_CALL } from '../limit/cost.js';
import type { Tally } from '../limit/tally.js';
import { Heap, type HeapItem } from '../support/collections/heap.js';
import { List, type ListItem } from '../support/collections/list.js';
import type { Gate } from './gate.js';

export interface Rank {
  readonly priority: number;
  /** Grows with each submission, unless a call takes over that of another. */
  readonly place: number;
}

/** All that the queue knows of a call. It carries its own links, to keep a long queue small. */
export interface Waiter<Self> extends Rank, HeapItem, ListItem<Self> {
  readonly amounts: Amounts;
  readonly tenant: string | undefined;
  readonly job?: Forwarded | undefined;
}

/** What a call waits for outside its own queue. It goes on once any of the barriers is woken, or at `until`. */
export interface Wait {
  readonly barriers: readonly object[];
  readonly until: number;
}

/** Work that another queue does, as that of a pool is. */
export interface Forwarded {
  /**
   * Asked once the call's own gates permit.
   *
   * @param isBehind - Whether an earlier call waits at that barrier.
   */
  waitOf?(isBehind: (barrier: object) => boolean, now: number): Wait | undefined;
}

/** What a call spends of one tally. */
export interface Charge {
  readonly gate: Gate;
  readonly tally: Tally;
  readonly amount: number;
}

/** The order of the whole queue: by priority, then as submitted. */
export function goesBefore(a: Rank, b: Rank): boolean {
  return a.priority === b.priority ? a.place < b.place : a.priority > b.priority;
}

export function chargesAt(gates: readonly Gate[], amounts: Amounts): Charge[] {
  const charges: Charge[] = [];
  for (const gate of gates)
    for (const [part, amount] of amounts) charges.push({ gate, tally: gate.usage(part), amount });
  return charges;
}

/** The calls that pass the same gates. Only its head can be next, so the dispatcher orders lanes, not calls. */
export class Lane<W extends Waiter<W>> {
  /** Calls that came in order, which is nearly all: O(1) each. */
  readonly #inOrder = new List<W>();
  /** Retries, and calls of a higher priority than the last. */
  readonly #outOfOrder = new Heap<W>(goesBefore);
  /** Calls that are not in line just now: running, in a backoff or waiting for a store. */
  readonly #outOfLine = new List<W>();
  readonly #oneCall: readonly Charge[];
  #users = 0;
  /** How many of the calls in line have each priority other than 0. */
  readonly priorities = new Map<number, number>();
  /** How many calls are in line. */
  length = 0;

  /**
   * @param gates - From narrow to wide, that of the handler's own limits last.
   * @param unused - Called when no call or slot refers to it any more.
   */
  constructor(
    readonly gates: readonly Gate[],
    private readonly unused: () => void,
  ) {
    this.#oneCall = chargesAt(gates, ONE_CALL);
  }

  /** The first call in line. */
  get head(): W | undefined {
    const listed = this.#inOrder.first;
    const heaped = this.#outOfOrder.first;
    return heaped && (!listed || goesBefore(heaped, listed)) ? heaped : listed;
  }

  /** Whether every other call in line goes before this one. */
  isLast(call: W): boolean {
    return this.#inOrder.last === call && this.#outOfOrder.items.length === 0;
  }

  /** A call belongs to the lane from `enter` to `exit`, and is out of line at both. */
  enter(call: W): void {
    this.#outOfLine.append(call);
    this.retain();
  }

  exit(call: W): void {
    this.#outOfLine.remove(call);
    this.release();
  }

  retain(): void {
    this.#users++;
  }

  release(): void {
    if (--this.#users === 0) this.unused();
  }

  lineUp(call: W): void {
    this.#outOfLine.remove(call);
    const { last } = this.#inOrder;
    if (last && goesBefore(call, last)) this.#outOfOrder.add(call);
    else this.#inOrder.append(call);
    this.#count(call, 1);
  }

  stepOut(call: W): void {
    if (!this.#outOfOrder.remove(call)) this.#inOrder.remove(call);
    this.#outOfLine.append(call);
    this.#count(call, -1);
  }

  callsInLine(): W[] {
    return [...this.#outOfOrder.items, ...this.#inOrder];
  }

  callsOutOfLine(): W[] {
    return [...this.#outOfLine];
  }

  charges(amounts: Amounts): readonly Charge[] {
    return amounts === ONE_CALL ? this.#oneCall : chargesAt(this.gates, amounts);
  }

  /** Has the gates count a call as waiting (`sign` 1), or no longer (-1). */
  announce(call: W, sign: number): void {
    for (const { tally, amount } of this.charges(call.amounts)) tally.queue(amount, sign);
  }

  #count(call: W, sign: number): void {
    const { priority } = call;
    const count = priority && (this.priorities.get(priority) ?? 0) + sign;
    if (count) this.priorities.set(priority, count);
    else if (priority) this.priorities.delete(priority);
    this.length += sign;
    this.announce(call, sign);
  }
}
