import type { Drains } from '../future/drains.js';
import type { Future } from '../future/future.js';
import type { Amounts } from '../limit/cost.js';
import type { Limit } from '../limit/limit.js';
import type { Forwarded } from '../queue/lane.js';
import type { Guard, HoldReason, Scope, ScopeRole } from '../queue/scope.js';
import type { Clock } from '../support/clock.js';
import type { CallOptions, CallSettings } from './call-options.js';
import type { CallEventDetails, LimitEventDetails } from './events.js';
import type { PhaseName } from './phase.js';
import type { Sharing } from './store.js';
import type { TaskContext } from './task.js';

/** What every throttle sees of its queue, slots and release stream. */
export interface BasicEngine {
  readonly clock: Clock;
  readonly drains: Drains;
  readonly isClosed: boolean;
  /** Whether no call is waiting or running. */
  readonly isIdle: boolean;
  /** The number of the latest call. */
  readonly lastId: number;
  /** While a pool makes a call here: the options that stand in for those which the call leaves out. */
  readonly defaults: CallOptions | undefined;

  /** Finds or makes a scope. Those of the roles `all`, `hop` and `scope` get the limits that the user gave. */
  scope(role: ScopeRole, name?: string, options?: ScopeOptions): Scope;
  submit<T>(task: Task, settings: CallSettings, options?: Admittance): Submission<T>;
  /** Lets a deferred call line up, with other settings and scopes if they have only now become known. */
  ready(call: Submission, revision?: Placement): void;
  /** The Future of a call that cannot even be queued, which is counted and reported like any other failure. */
  reject<T>(error: unknown): Future<T>;

  /**
   * Starts none of a scope's calls, or no call at all, for `forMs`. It never shortens a hold.
   *
   * @param isNews - Whether a store has yet to hear of it, which is the default.
   */
  hold(scope: Scope | undefined, forMs: number, reason: HoldReason, isNews?: boolean): void;
  lift(scope: Scope | undefined): void;
  /** Replaces the limits that were learned of a scope, or the handler's own. */
  setLimits(scope: Scope | undefined, limits: readonly Limit[]): void;
  /** Asks the user's `scopes` about a key again, if its scope is live. */
  reloadScope(key: string): void;
  /** Makes changes that the guards of `scopes` go by. No call starts until all are made. */
  update(scopes: readonly Scope[], change?: () => void): void;
  clear(): number;
  close(): void;
  /** Calls `listener` on `close()`, unless the function that it returns is called first. */
  onClose(listener: () => void): () => void;
  /** Resolves when the store, if there is one, has heard all that there is to tell. */
  flush(): Promise<void>;
}

/** All that the rest of the library sees of a full handler's engine. */
export interface Engine extends BasicEngine {
  /** Set if there is a store. */
  readonly sharing: Sharing | undefined;
  /** As `scope`, but it makes none. */
  findScope(role: ScopeRole, name?: string, options?: ScopeOptions): Scope | undefined;
  /** Whether it has not been forgotten. */
  isLive(scope: Scope): boolean;
  scopes(): readonly Scope[];
  /** Moves every call that passes `scope` to other scopes. One that is running counts in the new ones too. */
  regroup(scope: Scope, change: (scopes: readonly Scope[]) => readonly Scope[]): void;
  /** Fails the calls that wait to pass `scope`. */
  failWaiting(scope: Scope, error: unknown): void;
  /** Has a scope remember what was spent of a part for at least `ms`, whatever its limits need. */
  keepHistory(scope: Scope, part: string, ms: number): void;
  addGuard(scope: Scope, guard: Guard): void;
  removeGuard(scope: Scope, guard: Guard): void;
  /** There may be room at a barrier of a `Wait`. The news may come in the middle of other work, so it is acted on a moment later. */
  wake(barrier: object): void;
  /** Calls `ring` at `time`, on the one timer, unless the function that it returns is called first. */
  setAlarm(time: number, ring: () => void): () => void;

  /** @param details - Asked only if someone is watching. */
  report<Type extends keyof LimitEventDetails>(type: Type, details: () => LimitEventDetails[Type]): void;
  /** Gives a `quota` event for each threshold between the use of a limit before and now. */
  reportRise(use: LimitEventDetails['quota']['limit'], before: number): void;
}

export interface ScopeOptions {
  /** Those that it has if it is new. None by default. */
  readonly limits?: readonly Limit[];
  readonly isLocal?: boolean;
  /** Tells scopes of one role and name apart, and is not shown to users. */
  readonly within?: string;
}

export interface Admittance {
  /** All that the call has to pass, the widest last. By default those that its settings name, then `all`. */
  readonly scopes?: readonly Scope[];
  /** The call takes its place in the order, but does not line up before `ready()`. */
  readonly isDeferred?: boolean;
  /** Whether it gathers the keys of several callers. */
  readonly isBatch?: boolean;
}

/** What a call spends, and where. */
export interface Placement {
  readonly settings: CallSettings;
  readonly scopes: readonly Scope[];
}

/** A call, as its maker sees it. */
export interface Submission<T = unknown> {
  readonly future: Future<T>;
  readonly settings: CallSettings;
  readonly lane: { readonly gates: readonly Scope[]; readonly length: number };
  readonly phase: { readonly name: PhaseName };
  /** An attempt that has its slot keeps the cost that it was given. */
  setAmounts(amounts: Amounts): void;
  /** Rejects the call wherever it is, and aborts its attempt if `interrupt` is set. */
  fail(error: unknown, interrupt?: boolean): void;
}

/** A call as its first maker knows it. That of a pool is one object for all the calls that it makes on one member. */
export interface Origin {
  readonly future: Future<unknown>;
  /** Takes the call, if it is waiting for its next attempt, out of line until `time`. */
  postpone(time: number): void;
  /** In a pool: whether another member may do better than the one that has just refused the call, or failed at it. */
  hasBetterMember?(wasRefused: boolean): boolean;
}

/** One attempt, as its task sees it. */
export interface Run extends TaskContext {
  /** The call's number. */
  readonly id: number;
  readonly future: Future<unknown>;
  readonly origin: Origin;
  readonly scopes: readonly Scope[];
  /** The keys in the call's `scope` option, in their order. */
  readonly scopeKeys: readonly string[];
  readonly amounts: Amounts;
  readonly startedAt: number;
  /** The latest moment at which the request can have arrived, once its slot is stamped. */
  readonly arrivedBy: number | undefined;
  readonly stampedAt: number | undefined;
  /** Whether the call has gone on without this attempt: it was cancelled, or queued again. */
  readonly isOver: boolean;
  /** Cheaper than listening to `signal`. A task that listens here gets its timeout as an abort, and settles itself. */
  onAbort(listener: (reason: unknown) => void): void;
  /**
   * The response has begun, so the server has counted the request, however the attempt ends.
   *
   * @param leewayMs - How much earlier than now its slot may be stamped.
   */
  arrived(leewayMs?: number): void;
  /** Resolves the call's Future and ends its timeout. The attempt runs on until the task settles. */
  deliver(value: unknown): void;
  /** Keeps the value that the task has returned from the call until `look` has settled. */
  putOff(look: Promise<void>): void;
  /** The attempt no longer counts as in flight in the scopes that `isLeft` picks. */
  leave(isLeft: (scope: Scope) => boolean): void;
  /**
   * Ends the attempt and queues another in the call's old place. What the task returns is then ignored.
   *
   * @param scopes - Those that the call passes from now on.
   */
  retry(delayMs: number, scopes?: readonly Scope[]): void;
  /** As `retry`, for an attempt that has not failed: the call goes on through other scopes, after `close()` only at once. */
  continueIn(placement: Placement, delayMs: number): void;
  report<Type extends keyof CallEventDetails>(type: Type, details: CallEventDetails[Type]): void;
}

/** An attempt whose slot is set aside. */
export interface PendingRun extends Run {
  start(): void;
  /** Returns the call to its place in the queue, in other scopes if any are given. */
  putBack(scopes?: readonly Scope[]): void;
  reject(error: unknown): void;
}

/** How a job's attempts have gone. */
export interface JobRecord {
  /** Whether only this handler can go on with it, as after a write has been redirected. */
  readonly isBound: boolean;
  /** Whether the latest attempt has failed in a way that is safe to repeat. */
  readonly isRepeatable: boolean;
  /** Gives the error of the latest attempt, also where its result is a failing response. */
  readonly failure: (() => unknown) | undefined;
}

/** Work that takes part in its call's life, as a request does. */
export interface Job extends Forwarded {
  /** A job that has this starts its attempts itself, or puts them back. */
  reserved?(run: PendingRun): void;
  /** Why the members of a pool keep it waiting. */
  holdReason?(): HoldReason | undefined;
  /** The index of the member of a pool that has the attempt. */
  readonly member?: number | undefined;
  /** Makes one attempt. */
  run(run: Run): unknown;
  /** Names the call in errors. */
  readonly name?: string;
  /** Why the last attempt was not the end, for the `cause` of a timeout. */
  readonly cause?: unknown;
  /** What its attempts so far allow, for whoever would make the call anew elsewhere. */
  readonly record?: JobRecord;
  /** Sees the value of an attempt before the call does, and may call `run.retry` instead. */
  succeeded?(value: unknown, run: Run): void;
  /** Sees the error with which the call is about to reject. */
  failing?(error: unknown): void;
  /** The call is over, whatever its outcome. */
  ended?(): void;
}

export type Task = Job | Job['run'];
