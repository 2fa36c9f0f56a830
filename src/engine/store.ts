import type { MonoTypeOperatorFunction } from 'rxjs';
import type { Amounts } from '../limit/cost.js';
import type { Limit } from '../limit/limit.js';
import type { Guard, Scope } from '../queue/scope.js';
import type { Clock } from '../support/clock.js';

/** Where limits are counted when several handlers share them. `redisStore`, `fileStore` and `tabStore` make one. */
export interface Store {
  /** Which kind of store it is. */
  readonly kind: string;
  /**
   * Does no I/O yet.
   * @internal
   */
  connect(host: StoreHost): StoreLink;
}

/** What one attempt spends. */
export interface SlotView {
  /** Those in which it was reserved. */
  readonly scopes: readonly Scope[];
  /** The same array, or a longer one once the slot has joined others. */
  readonly gates: readonly Scope[];
  readonly amounts: Amounts;
  readonly stampedAt: number | undefined;
  readonly isFinished: boolean;
}

/** A call that has passed its limits in memory, and has its slot set aside until the store agrees. */
export interface Reservation {
  readonly slot: SlotView;
  /** The same object for all calls that pass the same scopes. */
  readonly lane: { readonly length: number };
  /** False once the call has started, gone back or ended. */
  readonly isPending: boolean;
  /** Gives the slot up, and returns the call to its place in the queue. */
  putBack(): void;
  reject(error: unknown): void;
}

/** All that a store sees of the engine. */
export interface StoreHost {
  readonly clock: Clock;
  readonly maxTransit: number;
  /** Whether no call is waiting or running. */
  readonly isIdle: boolean;
  /** Whether `pause()` holds every call. */
  readonly isPaused: boolean;
  scopes(): readonly Scope[];
  addGuard(scope: Scope, guard: Guard): void;
  /** Takes over the hold that a refusal of another handler has put on `scope`. */
  hold(scope: Scope, forMs: number): void;
  /** Takes in an answer of the store, or the lack of one. No other call is reserved until `change` has returned. */
  update(scopes?: readonly Scope[], change?: () => void): void;
  /** The handler has begun to carry on without the store, for that cause, or has it back. */
  fellBack(cause: string | undefined): void;
  /** Stamps the slots whose `maxTransit` has passed. */
  stampOverdue(): void;
  /** Fails the calls that have been waiting for a slot since `since` or before. */
  failWaiting(error: unknown, since: number): void;
}

/** What a server has said of a quota. Its times are by the handler's clock. */
export interface SharedReading {
  readonly used: number;
  /** The most of that which earlier requests can have spent. */
  readonly usedBefore: number;
  readonly sentAt: number;
  readonly stampedAt: number;
  readonly resetAt: number;
  /** Whether the server has stated the window, and the store's count has accounted for the readings before this one. */
  readonly isTrusted: boolean;
  /** Is told whether the calls of all handlers account for `used`. */
  checked(isExplained: boolean): void;
}

/** How a handler shares what it learns with the others on its store. */
export interface Sharing {
  /** False while the handler carries on under its `fallbackShare`. */
  readonly isShared: boolean;
  /** Has the store hold the scope's calls to `limits`, and correct the first of them by the reading. */
  setQuota(scope: Scope, limits: readonly Limit[], reading?: SharedReading): void;
  /** Leaves a note at a scope, in place of the last one. */
  post(scope: Scope, note: string, keepMs: number): void;
  /**
   * @param hear - Is given each new note at a scope, with the scopes of a call that is about to pass there. It returns
   * whether calls have more to pass now, so that the store has to be asked again.
   */
  listen(hear: (note: string, scope: Scope, scopes: readonly Scope[]) => boolean): void;
}

/** A store's part in one handler. */
export interface StoreLink {
  readonly sharing: Sharing;
  /** Whether it takes another reservation now. When that turns true, it calls `update`. */
  readonly hasRoom: boolean;
  /** The step of the release stream that passes each reservation on, puts it back or rejects it. */
  readonly confirm: MonoTypeOperatorFunction<Reservation>;
  /** A started slot was stamped, finished or corrected, or has joined a scope. */
  slotChanged(slot: SlotView): void;
  /** While news that protects other handlers is on its way: resolves when the store has it, or seems to be down. */
  whenReported(): Promise<void> | undefined;
  /** What all handlers have in use of one of the scope's limits, if the store has told. */
  sharedUse(scope: Scope, limit: Limit): number | undefined;
  /** A refusal has put a hold on `scope`. */
  held(scope: Scope): void;
  /** No call is waiting or running, so no timer may remain. */
  idle(): void;
  /** Resolves when the store has been told all there is to tell, or has failed to answer in time. */
  flush(): Promise<void>;
}
