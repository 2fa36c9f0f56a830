import type { SchedulerLike } from 'rxjs';
import { Future } from './future.js';
import { UnheardFailures } from './unheard.js';

/** The `drain()` of one handler: it waits for all work, and then reports the failures that nobody has heard of. */
export class Drains {
  readonly unheard = new UnheardFailures(() => this.#waiting.size > 0);
  readonly #waiting = new Set<Future<void>>();
  readonly #idleListeners = new Set<() => void>();
  readonly #queues: { readonly isIdle: boolean }[] = [];
  readonly #holds = new Set<object>();

  constructor(readonly scheduler: SchedulerLike) {}

  /** Waits for that queue too, which calls `check` whenever it runs empty. */
  watch(queue: { readonly isIdle: boolean }): void {
    this.#queues.push(queue);
  }

  /** Waits for work that no queue holds, such as a call between two of its requests, until the result is called. */
  hold(): () => void {
    const release = (): void => void (this.#holds.delete(release) && this.check());
    this.#holds.add(release);
    return release;
  }

  drain(): Future<void> {
    const { scheduler, unheard } = this;
    const stop = (): void => {
      this.#waiting.delete(drained);
      if (this.#waiting.size === 0) unheard.raiseSaved();
    };
    const drained = new Future<void>({ scheduler, unheard, stop });
    this.#waiting.add(drained);
    this.check();
    return drained;
  }

  /** Calls `listener` whenever no work is left, until the result is called. It reports nothing. */
  onIdle(listener: () => void): () => void {
    this.#idleListeners.add(listener);
    return () => void this.#idleListeners.delete(listener);
  }

  /** The Future of a call that could not be made. */
  rejected<T>(error: unknown): Future<T> {
    const { scheduler, unheard } = this;
    const future = new Future<T>({ scheduler, unheard });
    future.reject(error);
    return future;
  }

  check(): void {
    if (this.#waiting.size + this.#idleListeners.size === 0) return;
    if (this.#holds.size > 0 || !this.#queues.every(({ isIdle }) => isIdle)) return;
    for (const listener of this.#idleListeners) listener();
    const drains = [...this.#waiting];
    this.#waiting.clear();
    if (this.unheard.isEmpty) this.#settle(drains);
    // `await` and `Promise.all` call `then` a microtask after they are given a Future, which may have failed already.
    else
      void Promise.resolve()
        .then()
        .then(() => this.#settle(drains));
  }

  #settle(drains: readonly Future<void>[]): void {
    const error = drains.some((drained) => !drained.isDone()) && this.unheard.takeAggregate();
    for (const drained of drains) {
      if (error) drained.reject(error);
      else drained.resolve();
    }
  }
}
