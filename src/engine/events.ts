import type { LimitUse } from '../limit/limit-use.js';
import type { HoldReason } from '../queue/scope.js';

/** What every event about one call has. */
export interface CallInfo {
  /** When it happened, in epoch milliseconds (or the `scheduler`'s time, if one was given). */
  readonly at: number;
  /** The call's number, from 1 in the order of submission. A retry keeps it. */
  readonly id: number;
  /** The call's `label`. A request has its method and path by default. */
  readonly label: string | undefined;
  /** The keys of the call's `scope`. */
  readonly scopes: readonly string[];
  /** In a pool, for an event of an attempt: the index of its member. */
  readonly member?: number;
}

/** A slot has fired. */
export interface Release extends CallInfo {
  /** How long the call waited for it. */
  readonly waitedMs: number;
}

/** What each type of event about one call adds to {@link CallInfo}. */
export interface CallEventDetails {
  /** The call was accepted. One that starts at once has this event too. */
  queued: unknown;
  /** A slot fired, after `waitedMs`. Each attempt of a request has one. `heldBy` is the last reason for which it waited, if any. */
  started: { readonly waitedMs: number; readonly heldBy?: HoldReason };
  /** The call succeeded, after running for `ranMs`. */
  done: { readonly ranMs: number };
  /** The call rejected with `error`, for any reason but cancellation. */
  failed: { readonly error: unknown };
  /** The call was cancelled, aborted or cleared, or was waiting when the handler closed. */
  cancelled: { readonly reason: unknown };
  /** The server refused a request for its rate, with that `status` and perhaps a wait. */
  refused: { readonly status: number; readonly retryAfterMs: number | undefined };
  /** Attempt number `attempt` failed with `error`, and the next waits at least `delayMs`. */
  retry: { readonly attempt: number; readonly delayMs: number; readonly error: unknown };
}

/** What each type of event about limits has, beside `at`. */
export interface LimitEventDetails {
  /** Calls are held for `forMs`, which may be `Infinity`: all by `pause()`, or one `scope` after a refusal. */
  paused: { readonly forMs: number; readonly scope: string | undefined };
  /** The server reported limits that were not known, or have changed. */
  learned: { readonly limits: readonly LimitUse[] };
  /** The handler has begun to carry on under its `fallbackShare`, for that `cause`, or has its store back. */
  store: { readonly state: 'fallback' | 'shared'; readonly cause: string | undefined };
  /** The use of `limit` rose to `threshold`, one of the `thresholds`. */
  quota: { readonly threshold: number; readonly limit: LimitUse };
}

/** An emission of `events$`. Its `type` is a key of {@link CallEventDetails} or {@link LimitEventDetails}. */
export type ThrottleEvent =
  | {
      [Type in keyof CallEventDetails]: { readonly type: Type } & CallInfo & CallEventDetails[Type];
    }[keyof CallEventDetails]
  | {
      [Type in keyof LimitEventDetails]: {
        readonly type: Type;
        readonly at: number;
        readonly member?: number;
      } & LimitEventDetails[Type];
    }[keyof LimitEventDetails];
