import { Subscription } from 'rxjs';
import { ClosedError, TimeoutError } from '../../future/errors.js';
import type { Engine } from '../../engine/index.js';

/**
 * One run of the login function. It goes on when its callers are cancelled, since the next call would only start
 * another, but its deadline holds a timer only while the handler has work. Closing the handler aborts it.
 */
export class Renewal {
  readonly startedAt: number;
  private readonly controller = new AbortController();
  private watching: Subscription | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly timeout: number,
  ) {
    this.startedAt = engine.clock.now();
  }

  async run<T>(login: (context: { signal: AbortSignal }) => T | PromiseLike<T>): Promise<T> {
    const { signal } = this.controller;
    // Not every login heeds its signal.
    const aborted = new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
    aborted.catch(() => undefined);
    const stopListening = this.engine.onClose(() => this.controller.abort(new ClosedError()));
    try {
      // The dispatcher is in the middle of a decision, and the login may well submit a call.
      await undefined;
      if (signal.aborted) throw signal.reason;
      return await Promise.race([login({ signal }), aborted]);
    } finally {
      stopListening();
      this.watching?.unsubscribe();
    }
  }

  /** A call waits for it, so its deadline must ring. */
  watch(): void {
    if (this.watching?.closed === false || this.controller.signal.aborted) return;
    const { engine } = this;
    const watching = (this.watching = new Subscription());
    watching.add(engine.setAlarm(this.startedAt + this.timeout, () => this.timeOut()));
    watching.add(engine.drains.onIdle(() => watching.unsubscribe()));
  }

  /** Ends it if its deadline has passed with nobody waiting, and returns whether it did. */
  dropIfOverdue(now: number): boolean {
    const isOverdue = this.watching?.closed === true && now >= this.startedAt + this.timeout;
    if (isOverdue) this.timeOut();
    return isOverdue;
  }

  private timeOut(): void {
    const hint = 'a login through the same handler needs auth: false';
    this.controller.abort(new TimeoutError(`no answer in ${this.timeout} ms; ${hint}`));
  }
}
