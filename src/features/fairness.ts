import { type Amounts, CALLS, amountUnder } from '../limit/cost.js';
import { Heap, type HeapItem } from '../support/collections/heap.js';
import { FairLine, goesBeforeInTurn } from './fair-line.js';
import type { Gate } from '../queue/gate.js';
import type { Line, Order, Party, TurnRank } from '../queue/order.js';

/** What fair turns go by. */
export interface Spender {
  /** Calls without one are one more party. */
  readonly tenant: string | undefined;
  readonly amounts: Amounts;
}

/** The calls of one tenant. */
interface Account extends Party, HeapItem {
  readonly tenant: string | undefined;
  /** The round at which its next call is due. It moves on by the cost of each. */
  round: number;
  /** Its calls that are in line or reserved. While there are none, it is in `idle`. */
  calls: number;
  /** The part of `round` that is for calls which have yet to start. */
  reserved: number;
}

/**
 * Keeps the accounts for fair turns, as in start-time fair queueing: the party with the earliest round goes next.
 * A party is charged only when a call takes its slot, and never from before the present round. So a call that is cancelled
 * costs nothing, and being idle or held earns no credit.
 */
export class Fairness implements Order<Spender> {
  changes = 0;
  readonly goesBefore = goesBeforeInTurn;
  private readonly parties = new Map<string | undefined, Account>();
  /** Those without calls are kept until their round has come, or they could shed their debt. */
  private readonly idle = new Heap<Account>((a, b) => a.round < b.round);
  /** The round and the cost of the latest call to start. */
  private round = 0;
  private lastCost = 0;

  newLine<T extends HeapItem>(rankOf: (item: T) => TurnRank): Line<T> {
    return new FairLine(rankOf);
  }

  partyOf({ tenant }: Spender): Account {
    return this.parties.get(tenant)!;
  }

  enter(call: Spender, gates: readonly Gate[]): void {
    const { tenant } = call;
    if (!this.parties.has(tenant)) this.parties.set(tenant, { tenant, round: 0, calls: 0, reserved: 0, heapIndex: -1 });
    const party = this.partyOf(call);
    if (party.calls++ > 0) return;
    this.idle.remove(party);
    // In the next round, or a stream of newcomers would keep the present one from ending.
    party.round = Math.max(party.round, this.round + Math.min(this.lastCost, costOf(call, gates)));
  }

  exit(call: Spender): void {
    const { idle } = this;
    const party = this.partyOf(call);
    if (--party.calls === 0) idle.add(party);
    for (let due = idle.first; due && due.round <= this.round; due = idle.first) {
      idle.remove(due);
      this.parties.delete(due.tenant);
    }
  }

  reserve(call: Spender, gates: readonly Gate[]): void {
    const [party, cost] = [this.partyOf(call), costOf(call, gates)];
    party.calls++;
    party.round = Math.max(party.round, this.round) + cost;
    party.reserved += cost;
    this.changes++;
  }

  settle(call: Spender, gates: readonly Gate[], hasStarted: boolean): void {
    const [party, cost] = [this.partyOf(call), costOf(call, gates)];
    if (hasStarted) {
      this.round = Math.max(this.round, party.round - party.reserved);
      this.lastCost = cost;
    } else {
      party.round -= cost;
      this.changes++;
    }
    party.reserved = party.calls > 1 ? Math.max(0, party.reserved - cost) : 0;
    this.exit(call);
  }
}

/**
 * The time that a call takes of the handler's tightest limit, which makes calls and tokens comparable. Without a rate, it is
 * the largest part of its cost. A free call still takes a turn.
 */
function costOf({ amounts }: Spender, gates: readonly Gate[]): number {
  const root = gates.at(-1);
  const rates = root?.role === 'all' ? root.given.filter(({ kind }) => kind !== 'concurrent') : [];
  if (rates.length === 0) return Math.max(...amounts.values()) || 1;
  const timeOf = (of: Amounts): number =>
    Math.max(...rates.map((limit) => (amountUnder(limit, of) * limit.windowMs) / limit.count));
  return timeOf(amounts) || timeOf(new Map([[CALLS, 1]])) || 1;
}
