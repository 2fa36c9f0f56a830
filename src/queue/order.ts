import { Heap, type HeapItem } from '../support/collections/heap.js';
import type { Gate } from './gate.js';
import { type Rank, goesBefore } from './lane.js';

/** Calls that share their turns. */
export interface Party {
  /** When its next call is due, relative to other parties. */
  readonly round: number;
}

/** Where the head of a lane stands. It has a party only under an order that makes them. */
export interface TurnRank extends Rank {
  readonly party: Party | undefined;
}

/** Things in the order of the queue. */
export type Line<T extends HeapItem> = Pick<Heap<T>, 'first' | 'has' | 'add' | 'remove'> & {
  readonly items: readonly T[];
};

/** Says which lane goes first. The optional methods tell it what becomes of each call `W`. */
export interface Order<W> {
  /** Grows whenever lanes that are already in line may have changed places. */
  readonly changes: number;
  goesBefore(a: TurnRank, b: TurnRank): boolean;
  newLine<T extends HeapItem>(rankOf: (item: T) => TurnRank): Line<T>;
  partyOf?(call: W): Party;
  /** A call lines up. */
  enter?(call: W, gates: readonly Gate[]): void;
  /** A call leaves its line. */
  exit?(call: W): void;
  /** A call takes its slot. */
  reserve?(call: W, gates: readonly Gate[]): void;
  /** A call that has taken its slot starts, or gives the slot back. */
  settle?(call: W, gates: readonly Gate[], hasStarted: boolean): void;
}

/** By priority, then first come, first served. */
export const IN_ORDER: Order<unknown> = {
  changes: 0,
  goesBefore,
  newLine: (rankOf) => new Heap((a, b) => goesBefore(rankOf(a), rankOf(b))),
};
