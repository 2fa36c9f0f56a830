import type { Observer } from 'rxjs';
import type { Call } from './call.js';
import type { Core } from './core.js';
import type { ReleaseQueue } from './release-stream.js';
import type { TaskRun } from './run.js';

/** A timer stands still while the machine sleeps, so a long wait looks at the wall clock this many times. */
const LOOKS = 1000;
const SHORTEST_LOOK_MS = 1000;

/** The queue as the release stream sees it: what may start now, and when to ask again. */
export class Releaser implements ReleaseQueue<TaskRun<Call>> {
  #suspensions = 0;
  #wakeAt = Infinity;
  /** What the timer was last set to, unless it has to be set anew. */
  #timerAt: number | undefined = Infinity;

  constructor(private readonly core: Core<Call>) {}

  get hasTimer(): boolean {
    return this.#wakeAt < Infinity;
  }

  /** No call starts during `change`, whatever its observers do. */
  suspendedFor(change: () => void): void {
    this.#suspensions++;
    try {
      change();
    } finally {
      this.#suspensions--;
    }
  }

  take(): TaskRun<Call> | undefined {
    if (this.#suspensions > 0) return undefined;
    const { clock, transit, dispatcher, agenda, registry, census, pause, link } = this.core;
    if (this.hasTimer && clock.hasJumped()) {
      dispatcher.wakeAll();
      // After a jump, the timer that is running may belong to a clock that no longer exists.
      this.#timerAt = undefined;
    }
    for (;;) {
      const now = clock.now();
      transit.stampOverdue(now);
      const pausedUntil = pause.heldUntil();
      const mayRelease = now >= pausedUntil && (link?.hasRoom ?? true);
      const call = mayRelease ? dispatcher.next(now) : undefined;
      // The signal's other listeners may have brought us here before it reached this call.
      if (call?.settings.signal?.aborted) call.future.abort(call.settings.signal.reason);
      else if (call) return call.reserve();
      // Only after releasing, so that a call whose slot frees just at its deadline still starts.
      else if (!agenda.ringNext(now)) {
        registry.forgetIdle(now);
        const queueAt = mayRelease ? this.#roomAt(now) : pausedUntil > now ? pausedUntil : Infinity;
        this.#wakeBy(Math.min(agenda.nextAt, census.waiting > 0 ? queueAt : Infinity), now);
        return undefined;
      }
    }
  }

  setTimer(timer: Observer<number>): void {
    if (this.#timerAt !== this.#wakeAt) timer.next((this.#timerAt = this.#wakeAt));
  }

  /** Each call that ends in time moves the first timeout on. Waking once for nothing is cheaper than a timer for each. */
  #wakeBy(time: number, now: number): void {
    const keepsTimer = now < this.#wakeAt && this.#wakeAt < time && time < Infinity;
    if (!keepsTimer) this.#wakeAt = time;
  }

  #roomAt(now: number): number {
    const { clock, dispatcher, transit } = this.core;
    const time = Math.min(dispatcher.wakeAt, transit.nextAt);
    if (!clock.canSleep || !dispatcher.followsWallClock) return time;
    const stepMs = Math.max(SHORTEST_LOOK_MS, 2 ** Math.floor(Math.log2((time - now) / LOOKS)));
    return Math.min(time, (Math.floor(now / stepMs) + 1) * stepMs);
  }
}
