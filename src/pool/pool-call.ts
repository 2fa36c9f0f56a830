import type { Alarm } from '../engine/agenda.js';
import type { CallSettings } from '../engine/call-options.js';
import type { Drains } from '../future/drains.js';
import type { UnheardFailures } from '../future/unheard.js';
import { Future } from '../future/future.js';
import type { Work } from '../future/work.js';
import type { Rank } from '../queue/lane.js';
import { type AsyncContext, captureContext } from '../support/async-context.js';
import type { Clock } from '../support/clock.js';
import type { HeapItem } from '../support/collections/heap.js';
import type { Needs } from './tap.js';

/** What the calls of one line have in common, once one of them has been seen on a member. */
export interface Kind {
  /** Names the route and the scopes. */
  readonly key: string;
  /** The scopes alone. */
  readonly scopeKey: string;
  /** What the latest such call would have had to pass, by member. */
  readonly gates: (Needs['gates'] | undefined)[];
}

/** What a call asks of the pool. */
export interface CallOwner {
  readonly clock: Clock;
  readonly drains: Drains;
  stop(call: PoolCall, interrupt: boolean): void;
  setPriority(call: PoolCall, priority: number): boolean;
}

/** One call of the pool, which waits in one of its lines or is placed on one member. */
export class PoolCall implements Work, Rank, HeapItem {
  heapIndex = -1;
  readonly future: Future<unknown> = new Future(this);
  readonly madeAt: number;
  kind: Kind | undefined;
  /** The settings that it was last seen with, by member. */
  readonly seen: (CallSettings | undefined)[] = [];
  /** From when each member may have it. `Infinity` is never. */
  readonly notBefore: number[] = [];
  /** How often it has left a member, and how many of those times it had failed there while others were served. */
  moves = 0;
  ownFailures = 0;
  /** Why it last left a member. */
  lastError: unknown;
  /** The end of its `maxWait`. */
  deadline: Alarm | undefined;
  private context: AsyncContext | undefined;

  constructor(
    private readonly owner: CallOwner,
    public place: number,
    private readonly make: (index: number) => unknown,
    public settings: CallSettings,
  ) {
    this.madeAt = owner.clock.now();
  }

  get scheduler(): Clock {
    return this.owner.clock;
  }

  get unheard(): UnheardFailures {
    return this.owner.drains.unheard;
  }

  get name(): string | undefined {
    return this.settings.label;
  }

  get priority(): number {
    return this.settings.priority;
  }

  /** Its function will run in the async context of this moment. */
  keepContext(): void {
    this.context = captureContext();
  }

  /** Calls the user's function. */
  makeOn(index: number): unknown {
    let made: { readonly value: unknown } | undefined;
    const run = (): void => {
      if (made) return;
      made = { value: undefined };
      made = { value: this.make(index) };
    };
    this.context?.runInAsyncScope(run);
    run();
    return made!.value;
  }

  stop(interrupt: boolean): void {
    this.owner.stop(this, interrupt);
  }

  setPriority(priority: number): boolean {
    return this.owner.setPriority(this, priority);
  }
}
