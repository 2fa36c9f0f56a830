import { type SchedulerLike, Subject } from 'rxjs';

/** A call that could not start when it was made. */
export interface WaitingCall {
  /** The same object for all calls that wait for the same limits. */
  readonly lane: object;
  readonly clock: SchedulerLike;
  /** Calls `listener` once, when the call starts or ends. */
  onWaitOver(listener: () => void): void;
}

/**
 * Emits each call that has to wait, in any handler, while it is being made. This is backpressure: a producer such as a
 * pipeline listens while its own code runs, and makes no more calls while enough of them wait.
 */
export const waitingCalls$ = /* @__PURE__ */ new Subject<WaitingCall>();
