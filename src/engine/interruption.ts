import type { Unsubscribable } from 'rxjs';

/** The ways in which a running task hears that it should stop. */
export class Interruption {
  #controller: AbortController | undefined;
  #subscription: Unsubscribable | undefined;
  #listeners: ((reason: unknown) => void)[] | undefined;
  #aborted: { reason: unknown } | undefined;

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#aborted) this.#controller.abort(this.#aborted.reason);
    return this.#controller.signal;
  }

  get hasListeners(): boolean {
    return this.#listeners !== undefined;
  }

  listen(listener: (reason: unknown) => void): void {
    if (this.#aborted) listener(this.#aborted.reason);
    else (this.#listeners ??= []).push(listener);
  }

  /** Ends `subscription` on abort. */
  hold(subscription: Unsubscribable): void {
    this.#subscription = subscription;
    if (this.#aborted) this.#unsubscribe();
  }

  abort(reason: unknown): void {
    if (this.#aborted) return;
    this.#aborted = { reason };
    this.#listeners?.forEach((listener) => listener(reason));
    this.#controller?.abort(reason);
    this.#unsubscribe();
  }

  #unsubscribe(): void {
    try {
      this.#subscription?.unsubscribe();
    } catch {
      // The call has its outcome already, and a teardown that throws must not stop the queue.
    }
  }
}
