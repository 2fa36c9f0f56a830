import { EmptyError, type Observable, isObservable } from 'rxjs';
import { ClosedError } from '../future/errors.js';
import type { Future } from '../future/future.js';
import { type Amounts, type Cost, toAmounts } from '../limit/cost.js';
import type { Gate } from '../queue/gate.js';
import type { Lane, Waiter } from '../queue/lane.js';
import type { Scope } from '../queue/scope.js';
import { isThenable } from '../support/thenable.js';
import type { CallSettings } from './call-options.js';
import type { Core } from './core.js';
import type { CallEventDetails } from './events.js';
import type { Job, Origin, PendingRun, Placement, Task } from './interface.js';
import { Interruption } from './interruption.js';
import type { PhaseName } from './phase.js';
import type { Slot } from './slot.js';
import type { Reservation } from './store.js';

/** The call, as its attempt sees it. */
export interface RunOwner<Call extends Waiter<Call>> {
  readonly core: Core<Call>;
  readonly id: number;
  readonly future: Future<unknown>;
  readonly origin: Origin;
  readonly lane: Reservation['lane'];
  readonly phase: { readonly name: PhaseName };
  readonly settings: CallSettings;
  moveToLane(lane: Lane<Call>): void;
  readonly job: Job | undefined;
  /** The attempt under way. */
  readonly run: object | undefined;
  withNouns(amounts: Amounts): Amounts;
  start(run: object): void;
  putBack(): void;
  /** Returns how long the attempt ran. */
  endAttempt(): number;
  revise(settings: CallSettings, lane: Lane<Call>): void;
  requeue(delayMs: number): void;
  setDeadline(time: number): void;
  resolve(value: unknown, ranMs: number): void;
  succeed(value: unknown, ranMs: number): void;
  fail(error: unknown): void;
}

/** One attempt at a call's task. Once the call has gone on without it, only its cost can still change. */
export class TaskRun<Call extends Waiter<Call> & RunOwner<Call>> implements PendingRun, Reservation {
  // Private in earnest, since users' tasks are given this object.
  readonly #call: Call;
  readonly #slot: Slot;
  /** Made on demand, since most tasks never ask for it. */
  #interruption: Interruption | undefined;
  #look: Promise<void> | undefined;

  constructor(call: Call, slot: Slot) {
    this.#call = call;
    this.#slot = slot;
  }

  get id(): number {
    return this.#call.id;
  }

  get future(): Future<unknown> {
    return this.#call.future;
  }

  get origin(): Origin {
    return this.#call.origin;
  }

  get lane(): Reservation['lane'] {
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
    return this.#call.run !== this;
  }

  get isPending(): boolean {
    return !this.isOver && this.#call.phase.name === 'reserved';
  }

  get signal(): AbortSignal {
    return this.interruption().signal;
  }

  get setCost(): (cost: Cost) => void {
    return (cost) => {
      const { core, settings } = this.#call;
      const { clock, transit, news } = core;
      const amounts = core.charged(this.#call.withNouns(toAmounts(cost, this.amounts)), settings.priority);
      const now = clock.now();
      transit.stampOverdue(now);
      this.#slot.correct(amounts, now);
      news.limitsChanged$.next();
    };
  }

  /** The release stream has let it go. */
  released(): void {
    const { job } = this.#call;
    if (job?.reserved) job.reserved(this);
    else this.start();
  }

  start(): void {
    this.#call.start(this);
  }

  putBack(scopes?: readonly Scope[]): void {
    if (!this.isPending) return;
    this.#call.putBack();
    if (scopes) this.#moveTo(scopes);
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

  arrived(leewayMs = 0): void {
    const { clock, transit } = this.#call.core;
    if (this.stampedAt === undefined && !this.isOver) transit.arrive(this.#slot, clock.now(), leewayMs);
  }

  deliver(value: unknown): void {
    if (this.isOver) return;
    this.#call.setDeadline(Infinity);
    this.#call.resolve(value, this.#call.core.clock.now() - this.startedAt);
  }

  putOff(look: Promise<void>): void {
    this.#look = look;
  }

  leave(isLeft: (scope: Scope) => boolean): void {
    if (this.isOver) return;
    this.#slot.leave(isLeft);
    this.#call.core.news.limitsChanged$.next();
  }

  retry(delayMs: number, scopes?: readonly Scope[]): void {
    if (!this.mayGoOn(true)) return;
    const call = this.#call;
    call.core.hooks.retried(call, delayMs);
    // A pool may have taken the call back.
    if (this.isOver) return;
    call.endAttempt();
    if (scopes) this.#moveTo(scopes);
    call.requeue(delayMs);
  }

  continueIn({ scopes, settings }: Placement, delayMs: number): void {
    if (!this.mayGoOn(delayMs > 0)) return;
    const call = this.#call;
    const lane = call.core.registry.lane(scopes as Gate[]);
    call.endAttempt();
    call.revise({ ...call.settings, scopes: settings.scopes, amounts: settings.amounts }, lane);
    call.requeue(delayMs);
  }

  report<Type extends keyof CallEventDetails>(type: Type, details: CallEventDetails[Type]): void {
    this.#call.core.hooks.aboutCall(type, this.#call, details);
  }

  /** Fails the call, unless a feature retries it. */
  reject(error: unknown): void {
    if (this.isOver) return;
    const call = this.#call;
    if (this.isPending) return call.fail(error);
    call.core.hooks.attemptFailed(this, error);
    if (this.isOver) return;
    call.endAttempt();
    const reported = this.awaitStore();
    if (reported) void reported.then(() => call.fail(error));
    else call.fail(error);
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

  #moveTo(scopes: readonly Scope[]): void {
    this.#call.moveToLane(this.#call.core.registry.lane(scopes as Gate[]));
  }

  private interruption(): Interruption {
    return (this.#interruption ??= new Interruption());
  }

  private resolve(value: unknown): void {
    if (this.isOver) return;
    this.#call.core.hooks.attemptSucceeded(this, value);
    this.arrived();
    if (!this.#look) return this.succeed(value);
    if (!this.isOver) this.#call.setDeadline(Infinity);
    this.#look.then(() => this.succeed(value), this.reject.bind(this));
  }

  private succeed(value: unknown): void {
    const call = this.#call;
    if (!this.isOver) call.job?.succeeded?.(value, this);
    // A feature's news may have started another call, whose task has cancelled this one.
    if (this.isOver) return;
    const ranMs = call.endAttempt();
    const reported = this.awaitStore();
    if (reported) void reported.then(() => call.succeed(value, ranMs));
    else call.succeed(value, ranMs);
  }

  /** Ends the call if it is to have no further attempt. */
  private mayGoOn(needsOpenHandler: boolean): boolean {
    if (this.isOver) return false;
    const call = this.#call;
    if (call.future.isDone()) call.fail(undefined);
    else if (needsOpenHandler && call.core.engine.isClosed) call.future.abort(new ClosedError());
    return !this.isOver;
  }

  /** A process may exit as soon as its call has settled, so what protects others has to reach the store first. */
  private awaitStore(): Promise<void> | undefined {
    const { link, news } = this.#call.core;
    const reported = link?.whenReported();
    if (!reported) return undefined;
    this.#call.setDeadline(Infinity);
    news.limitsChanged$.next();
    return reported;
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
