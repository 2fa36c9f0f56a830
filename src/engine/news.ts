import { Subject, Subscription, merge, take } from 'rxjs';
import { type Clock, timerAt } from '../support/clock.js';
import type { Census } from './census.js';
import type { Causes } from './release-stream.js';

/** What `News` needs to know of the engine. */
export interface NewsListener {
  hasTimer(): boolean;
  /** Whether some waiting call has to be looked at. */
  hasNews(): boolean;
  /** The last call has ended. */
  idle(): void;
}

/** Turns what happens to calls and limits into the causes of the release stream. */
export class News implements Causes {
  readonly submitted$ = new Subject<void>();
  readonly finished$ = new Subject<void>();
  readonly limitsChanged$ = new Subject<void>();
  readonly closed$ = new Subject<void>();
  #soon = Subscription.EMPTY;

  constructor(
    private readonly clock: Clock,
    private readonly census: Census,
    private readonly listener: NewsListener,
  ) {}

  callEnded(): void {
    const { census, listener } = this;
    // Otherwise the stream has no call to start and no timer to stop, and the last call to end tidies up for all.
    const matters = census.waiting > 0 ? listener.hasNews() : listener.hasTimer();
    if (matters || census.running === 0) this.finished$.next();
    if (!census.isEmpty) return;
    this.#soon.unsubscribe();
    listener.idle();
  }

  /**
   * Cancellations come in runs (`take`, a shared signal). Releasing after each would start the calls that are about
   * to be cancelled, so this waits for the run to end: a microtask, or no time at all on a virtual clock.
   */
  callCancelled(): void {
    if (this.census.waiting === 0) this.callEnded();
    else this.lookSoon();
  }

  /** Has the release stream look once the code that is running has returned. */
  lookSoon(): void {
    if (!this.#soon.closed) return;
    this.#soon = merge(Promise.resolve(), timerAt(-Infinity, this.clock))
      .pipe(take(1))
      .subscribe({ complete: () => this.finished$.next() });
  }
}
