import { Heap, type HeapItem } from '../support/collections/heap.js';
import { goesBefore } from '../queue/lane.js';
import type { Line, Party, TurnRank } from '../queue/order.js';

/** The order of fair turns: by priority, then by round, then as submitted. */
export function goesBeforeInTurn(a: TurnRank, b: TurnRank, aRound = a.party!.round, bRound = b.party!.round): boolean {
  return a.priority === b.priority && aRound !== bRound ? aRound < bRound : goesBefore(a, b);
}

/** One party's things in one line. It is never empty. */
interface Group<T extends HeapItem> extends HeapItem {
  readonly party: Party;
  readonly members: Heap<T>;
  /** The party's round when the group was last sorted in. */
  round: number;
}

/**
 * A line in the order of fair turns. A party's round moves on in all lines at once, so each line finds that out only when
 * the party comes to its front. That keeps a step O(log n) however many lanes the party has.
 */
export class FairLine<T extends HeapItem> implements Line<T> {
  private readonly byParty = new Map<Party | undefined, Group<T>>();
  private readonly groups: Heap<Group<T>>;
  private readonly isBefore: (a: T, b: T) => boolean;

  constructor(private readonly rankOf: (item: T) => TurnRank) {
    this.isBefore = (a, b) => goesBefore(rankOf(a), rankOf(b));
    this.groups = new Heap((a, b) =>
      goesBeforeInTurn(rankOf(a.members.first!), rankOf(b.members.first!), a.round, b.round),
    );
  }

  get items(): T[] {
    return this.groups.items.flatMap(({ members }) => members.items);
  }

  get first(): T | undefined {
    const { groups } = this;
    for (let group = groups.first; group && group.round !== group.party.round; group = groups.first) {
      groups.remove(group);
      this.sortIn(group);
    }
    return groups.first?.members.first;
  }

  has(item: T): boolean {
    return this.byParty.get(this.rankOf(item).party)?.members.has(item) ?? false;
  }

  add(item: T): void {
    const party = this.rankOf(item).party!;
    let group = this.byParty.get(party);
    if (group) this.groups.remove(group);
    else this.byParty.set(party, (group = { party, members: new Heap(this.isBefore), round: 0, heapIndex: -1 }));
    group.members.add(item);
    this.sortIn(group);
  }

  remove(item: T): boolean {
    const group = this.byParty.get(this.rankOf(item).party);
    if (!group?.members.has(item)) return false;
    this.groups.remove(group);
    group.members.remove(item);
    if (group.members.first) this.sortIn(group);
    else this.byParty.delete(group.party);
    return true;
  }

  private sortIn(group: Group<T>): void {
    group.round = group.party.round;
    this.groups.add(group);
  }
}
