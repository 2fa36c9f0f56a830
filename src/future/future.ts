import { Observable, type Subscriber, type TeardownLogic } from 'rxjs';
import { checkDuration, checkPriority, toMillis } from '../support/checks.js';
import type { TimeUnit } from '../support/time-unit.js';
import { rejection } from './awaiter-stack.js';
import { inCurrentZone } from '../support/async-context.js';
import { type Listener, type Listeners, tellAll, withListener, withoutListener } from './listeners.js';
import { deliverWithoutDeepStack } from './nesting.js';
import { type Work, nameOf } from './work.js';
import { CancellationError, ClosedError, TimeoutError } from './errors.js';
import { markHeard } from './unheard.js';
import { timerAt } from '../support/clock.js';

const PENDING = 0;
/** Pending, and someone has read `then`, as `await` does a microtask before it calls it. */
const NOTICED = 1;
/** Pending, and someone holds a promise of the result, so subscribers leaving must not cancel it. */
const AWAITED = 2;
const FULFILLED = 3;
const FAILED = 4;
/** Failed because the program has asked for that, as with an `overflow` that drops. */
const DROPPED = 5;
const CANCELLED = 6;
const STATE_NAMES = ['pending', 'pending', 'pending', 'fulfilled', 'rejected', 'rejected', 'cancelled'];

/** Stands for a `CancellationError` that is made only if somebody asks: its stack costs more than the cancelling. */
const UNMADE = {};

/**
 * The result of a call: an RxJS Observable that is also a Promise, with the methods of Java's `Future`.
 *
 * The call is already scheduled, and runs once however many await or subscribe. The last subscriber leaving cancels
 * it, unless someone awaits it. It may be awaited long after it has failed. A failure that nobody asks for makes `drain()`
 * reject, or is an unhandled rejection once the Future is collected or the process ends.
 *
 * @example
 * ```ts
 * const user = api.get<User>('/users/1');
 * await user.get(1, TimeUnit.SECONDS);
 * user.pipe(map(({ name }) => name)).subscribe(console.log);
 * ```
 */
export class Future<T> extends Observable<T> implements Promise<T> {
  #state = PENDING;
  #result: unknown;
  #listeners: Listeners;
  #work: Work | undefined;

  /** @internal */
  constructor(work: Work | undefined) {
    super(Future.#subscribe);
    this.#work = work;
  }

  /** `Future`. */
  get [Symbol.toStringTag](): string {
    return 'Future';
  }

  /**
   * Waits for the result. With a timeout it rejects with `TimeoutError` when that runs out, and the call goes on.
   *
   * @param timeout - No limit by default.
   * @param unit - Milliseconds by default.
   */
  get(timeout = Infinity, unit?: TimeUnit): Promise<T> {
    if (timeout === Infinity) return this.#promise();
    return new Promise<T>((resolve, reject) => {
      const timeoutMs = toMillis(checkDuration('The timeout', timeout), unit);
      const scheduler = this.#work?.scheduler;
      if (!scheduler) return resolve(this.#promise());

      const timer = timerAt(scheduler.now() + timeoutMs, scheduler).subscribe(() => {
        this.#listeners = withoutListener(this.#listeners, listener);
        reject(new TimeoutError(`${nameOf(this.#work)} has no result after ${timeoutMs} ms, and goes on`));
      });
      const listener = (): void => {
        timer.unsubscribe();
        this.#deliver(resolve, reject);
      };
      this.#state = AWAITED;
      this.#listen(listener);
    });
  }

  /**
   * Rejects the Future with `CancellationError`. A queued call leaves at once and spends no slot. A running call's
   * slot stays spent.
   *
   * @param mayInterruptIfRunning - Whether to abort a running call through its signal, or let it finish and drop its result.
   * @returns Whether it took effect, which it does unless the Future is done.
   */
  cancel(mayInterruptIfRunning = true): boolean {
    return this.abort(UNMADE, mayInterruptIfRunning);
  }

  /**
   * Moves a call that still waits. Among calls of its new priority it goes by when it was made. A request that several
   * callers share has the highest priority that any of them has set.
   *
   * @returns Whether the call was still waiting.
   */
  setPriority(priority: number): boolean {
    checkPriority(priority);
    return this.#work?.setPriority?.(priority) ?? false;
  }

  /** Whether it has a result, has failed or was cancelled. */
  isDone(): boolean {
    return this.#state > AWAITED;
  }

  /** Whether it was cancelled: directly, through its signal, or by `clear()` or `close()`. */
  isCancelled(): boolean {
    return this.#state === CANCELLED;
  }

  /** As `Promise.prototype.then`. */
  then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: PromiseRejectedResult['reason']) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.#promise().then(onFulfilled, onRejected);
  }

  /** As `Promise.prototype.catch`. */
  catch<B = never>(
    onRejected?: ((reason: PromiseRejectedResult['reason']) => B | PromiseLike<B>) | null,
  ): Promise<T | B> {
    return this.then(undefined, onRejected);
  }

  /** As `Promise.prototype.finally`. */
  finally(onFinally?: (() => void) | null): Promise<T> {
    return this.then().finally(onFinally);
  }

  /** @internal */
  resolve(value: T): void {
    if (this.#settle(FULFILLED, value)) this.#notify();
  }

  /**
   * @param isAskedFor - Whether the program has chosen this outcome, so that it need not be told.
   * @internal
   */
  reject(error: unknown, isAskedFor = false): void {
    if (!isAskedFor) this.#reportIfUnheard(error);
    if (this.#settle(isAskedFor ? DROPPED : FAILED, error)) this.#notify();
  }

  /**
   * Fails or is cancelled as `other` has, whose outcome it passes on.
   * @internal
   */
  rejectLike(other: Future<unknown>): void {
    if (other.isCancelled()) this.abort(other.reason);
    else this.reject(other.reason, other.#state === DROPPED);
  }

  /**
   * Cancels with a reason of the caller's choice.
   * @internal
   */
  abort(reason: unknown, interrupt = true): boolean {
    const work = this.#work;
    if (reason instanceof ClosedError) this.#reportIfUnheard(reason);
    if (!this.#settle(CANCELLED, reason)) return false;
    work?.stop?.(interrupt);
    this.#notify();
    return true;
  }

  /**
   * Why it failed or was cancelled.
   * @internal
   */
  get reason(): unknown {
    if (this.#result === UNMADE) this.#result = new CancellationError();
    return this.#result;
  }

  /**
   * The clock of its handler, while it is pending.
   * @internal
   */
  get scheduler(): unknown {
    return this.#work?.scheduler;
  }

  // One function for all Futures, where a closure each would cost more than the rest of the object.
  static #subscribe<T>(this: Observable<T>, subscriber: Subscriber<T>): TeardownLogic {
    const future = this as Future<T>;
    const emit = (value: T): void => {
      subscriber.next(value);
      subscriber.complete();
    };
    const deliver = (): void => future.#deliver(emit, (error) => subscriber.error(error));
    if (future.#state > FULFILLED) markHeard(future);
    if (future.isDone()) return deliverWithoutDeepStack(deliver);

    const listener = inCurrentZone(deliver);
    future.#listen(listener);
    return () => {
      future.#listeners = withoutListener(future.#listeners, listener);
      const cancelIfUnwanted = (): unknown => future.#state < AWAITED && !future.#listeners && future.cancel();
      if (future.#state === NOTICED) void Promise.resolve().then(cancelIfUnwanted);
      else cancelIfUnwanted();
    };
  }

  static {
    const { then } = this.prototype;
    Object.defineProperties(this.prototype, {
      then: {
        get(this: Future<unknown>) {
          if (#state in this && this.#state === PENDING) this.#state = NOTICED;
          return then;
        },
        set(this: Future<unknown>, value: unknown) {
          Object.defineProperty(this, 'then', { value, writable: true, configurable: true });
        },
      },
      [Symbol.for('nodejs.util.inspect.custom')]: {
        value(this: Future<unknown>): string {
          return `Future { <${STATE_NAMES[#state in this ? this.#state : PENDING]}> }`;
        },
      },
    });
  }

  #promise(): Promise<T> {
    if (this.#state > FULFILLED) markHeard(this);
    if (this.isDone()) return this.#state === FULFILLED ? Promise.resolve(this.#result as T) : rejection(this.reason);
    this.#state = AWAITED;
    return new Promise<T>(this.#listen.bind(this));
  }

  #deliver(resolve: (value: T) => void, reject: (error: unknown) => void): void {
    if (this.#state === FULFILLED) resolve(this.#result as T);
    else reject(this.reason);
  }

  #listen(listener: Listener): void {
    this.#listeners = withListener(this.#listeners, listener);
  }

  #reportIfUnheard(error: unknown): void {
    if (this.#state < AWAITED && !this.#listeners) this.#work?.unheard?.add(this, error);
  }

  #settle(state: number, result: unknown): boolean {
    if (this.isDone()) return false;
    this.#state = state;
    this.#result = result;
    this.#work = undefined;
    return true;
  }

  #notify(): void {
    const listeners = this.#listeners;
    this.#listeners = undefined;
    if (listeners) tellAll(listeners, this.#state === FULFILLED ? this.#result : rejecting(this));
  }
}

/** A thenable, so that the reason is read, and perhaps made, only if a promise asks for it. */
function rejecting(future: Future<unknown>): object {
  return { then: (resolve: () => void, reject: () => void) => rejection(future.reason).then(resolve, reject) };
}

export function fulfilledFuture<T>(value: T): Future<T> {
  const future = new Future<T>(undefined);
  future.resolve(value);
  return future;
}
