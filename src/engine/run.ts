import { EmptyError, type Observable, isObservable } from 'rxjs';
import type { Future } from '../future/future.js';
import { type Amounts, type Cost, toAmounts } from '../limit/cost.js';
import type { Scope } from '../queue/scope.js';
import { isThenable } from '../support/thenable.js';
import type { CallSettings } from './call-options.js';
import type { CallEventDetails } from './events.js';
import type { Placement, Run, Task } from './interface.js';
import { Interruption } from './interruption.js';
import type { Slot } from './slot.js';
import type { Reservation } from './store.js';

/** The call, as its attempt sees it. */
export interface RunOwner {
  readonly id: number;
  readonly future: Future<unknown>;
  readonly lane: object;
  readonly isReserved: boolean;
  readonly settings: CallSettings;
  postpone(time: number): void;
  /** Whether `run` is the attempt under way. The methods below concern that one. */
  owns(run: object): boolean;
  start(): void;
  putBack(): void;
  arrived(leewayMs?: number): void;
  correct(amounts: Amounts): void;
  deliver(value: unknown): void;
  leave(isLeft: (scope: Scope) => boolean): void;
  succeed(value: unknown): void;
  /** Fails the call, unless its supervisor retries it. */
  attemptFailed(error: unknown): void;
  retry(delayMs: number): void;
  continueIn(placement: Placement, delayMs: number): void;
  report<Type extends 'refused' | 'retry'>(type: Type, details: CallEventDetails[Type]): void;
}

/** One attempt at a call's task. Once the call has gone on without it, nothing that it does has an effect. */
export class TaskRun implements Run, Reservation {
  // Private in earnest, since users' tasks are given this object.
  readonly #call: RunOwner;
  readonly #slot: Slot;
  /** Made on demand, since most tasks never ask for it. */
  #interruption: Interruption | undefined;

  constructor(call: RunOwner, slot: Slot) {
    this.#call = call;
    this.#slot = slot;
  }

  get id(): number {
    return this.#call.id;
  }

  get future(): Future<unknown> {
    return this.#call.future;
  }

  get lane(): object {
    return this.#call.lane;
  }

  get slot(): Slot {
    return this.#slot;
  }

  get scopes(): readonly Scope[] {
    return this.#slot.scopes;
  }

  get scopeKeys(): readonly string[] {
    return this.#call.settings.scopes;
  }

  get amounts(): Amounts {
    return this.#slot.amounts;
  }

  get startedAt(): number {
    return this.#slot.startedAt!;
  }

  get stampedAt(): number | undefined {
    return this.#slot.stampedAt;
  }

  get arrivedBy(): number | undefined {
    return this.#slot.arrivedBy;
  }

  get isOver(): boolean {
    return !this.#call.owns(this);
  }

  get isPending(): boolean {
    return !this.isOver && this.#call.isReserved;
  }

  get signal(): AbortSignal {
    return this.interruption().signal;
  }

  get setCost(): (cost: Cost) => void {
    return (cost) => {
      const amounts = toAmounts(cost, this.amounts);
      if (!this.isOver) this.#call.correct(amounts);
    };
  }

  start(): void {
    this.#call.start();
  }

  putBack(): void {
    if (this.isPending) this.#call.putBack();
  }

  execute(task: Task): void {
    if (this.isOver) return;
    try {
      const result = typeof task === 'function' ? task(this) : task.run(this);
      if (!(result instanceof Promise) && isObservable(result)) return this.takeLast(result);
      if (!isThenable(result)) return this.resolve(result);
      // Bound methods are half the size of closures, and these live as long as the task runs.
      Promise.resolve(result).then(this.resolve.bind(this), this.reject.bind(this));
    } catch (error) {
      this.reject(error);
    }
  }

  arrived(leewayMs?: number): void {
    if (!this.isOver) this.#call.arrived(leewayMs);
  }

  deliver(value: unknown): void {
    if (!this.isOver) this.#call.deliver(value);
  }

  leave(isLeft: (scope: Scope) => boolean): void {
    if (!this.isOver) this.#call.leave(isLeft);
  }

  retry(delayMs: number): void {
    if (!this.isOver) this.#call.retry(delayMs);
  }

  postpone(time: number): void {
    this.#call.postpone(time);
  }

  continueIn(placement: Placement, delayMs: number): void {
    if (!this.isOver) this.#call.continueIn(placement, delayMs);
  }

  report<Type extends 'refused' | 'retry'>(type: Type, details: CallEventDetails[Type]): void {
    this.#call.report(type, details);
  }

  reject(error: unknown): void {
    if (!this.isOver) this.#call.attemptFailed(error);
  }

  onAbort(listener: (reason: unknown) => void): void {
    this.interruption().listen(listener);
  }

  timeOut(error: Error): void {
    if (!this.#interruption?.hasListeners) this.reject(error);
    this.abort(error);
  }

  abort(reason: unknown): void {
    this.interruption().abort(reason);
  }

  private interruption(): Interruption {
    return (this.#interruption ??= new Interruption());
  }

  private resolve(value: unknown): void {
    if (!this.isOver) this.#call.succeed(value);
  }

  private takeLast(source: Observable<unknown>): void {
    let last: { value: unknown } | undefined;
    const subscription = source.subscribe({
      next: (value) => (last = { value }),
      error: (error: unknown) => this.reject(error),
      complete: () => (last ? this.resolve(last.value) : this.reject(new EmptyError())),
    });
    this.interruption().hold(subscription);
  }
}
