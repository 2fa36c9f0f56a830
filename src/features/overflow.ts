import { AT_ONCE } from '../engine/agenda.js';
import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import type { Feature } from '../engine/engine.js';
import { QueueFullError } from '../engine/errors.js';
import { retryAdviceFor } from '../engine/known-wait.js';

/** Rejects the calls that would have to wait beyond `maxQueued`. */
export class Overflow implements Feature {
  /** Calls that came to a full queue, to be judged once all that can start has started. The newest is last. */
  private readonly newcomers: Call[] = [];

  constructor(
    protected readonly core: Core<Call>,
    protected readonly maxQueued: number,
  ) {}

  protected get isOverfull(): boolean {
    return this.core.census.waiting > this.maxQueued;
  }

  linedUp(call: Call): void {
    if (!this.isOverfull) return;
    this.newcomers.push(call);
    this.core.agenda.add(AT_ONCE, () => {
      const newcomer = this.newcomers.pop()!;
      const { name } = newcomer.phase;
      if (this.isOverfull && (name === 'queued' || name === 'blocked' || name === 'reserved')) this.overflow(newcomer);
    });
  }

  /** The call has not started, and the queue is too long with it. */
  protected overflow(call: Call): void {
    this.reject(call);
  }

  /** @param isDropped - Whether the program has asked for calls to be dropped, so that this is no failure to report. */
  protected reject(call: Call, isDropped = false): void {
    const error = new QueueFullError(`The queue is full: maxQueued is ${this.maxQueued}`, retryAdviceFor(call));
    call.fail(error, false, isDropped);
  }
}
