import type { Call } from '../engine/call.js';
import type { Feature } from '../engine/engine.js';
import type { Run } from '../engine/interface.js';
import { waitingCalls$ } from '../engine/waiting-calls.js';

/** Tells a producer, such as a pipeline, of each call of its own that has to wait, and of the end of that wait. */
export class Backpressure implements Feature {
  private readonly listeners = new Map<Call, (() => void)[]>();

  keptWaiting(call: Call): void {
    if (!waitingCalls$.observed) return;
    const listeners: (() => void)[] = [];
    this.listeners.set(call, listeners);
    waitingCalls$.next({ lane: call.lane, clock: call.core.clock, onWaitOver: (listener) => listeners.push(listener) });
  }

  started(_run: Run, call: Call): void {
    this.settled(call);
  }

  settled(call: Call): void {
    const listeners = this.listeners.size > 0 ? this.listeners.get(call) : undefined;
    if (!listeners) return;
    this.listeners.delete(call);
    for (const listener of listeners) listener();
  }
}
