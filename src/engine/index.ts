// The engine's interface. Only features/ may import other files of this folder, since features work on its state.
export type { Wait } from '../queue/lane.js';
export type { Guard, HoldReason, Scope, ScopeRole } from '../queue/scope.js';
export {
  CALL_OPTIONS,
  type CallOptions,
  type CallSettings,
  forLaterRequests,
  joinScopes,
  toScopeKey,
  toScopeKeys,
  toSettings,
  withDefaults,
} from './call-options.js';
export type { Feature } from './engine.js';
export { QueueFullError, StoreError } from './errors.js';
export type { CallEventDetails, LimitEventDetails, Release, ThrottleEvent } from './events.js';
export type {
  BasicEngine,
  Engine,
  Job,
  JobRecord,
  Origin,
  PendingRun,
  Placement,
  Run,
  ScopeOptions,
  Submission,
} from './interface.js';
export {
  type OptionsAndLimits,
  THROTTLE_OPTIONS,
  type ThrottleOptions,
  checkFullOptions,
  checkOptions,
  lookUpScope,
  splitArguments,
} from './options.js';
export {
  DEFAULT_RETRY,
  RETRY_OPTIONS,
  type RetryOptions,
  type RetryPolicy,
  askWhen,
  backoff,
  toRetryPolicy,
} from './retry-policy.js';
export type { Hold, Stats } from './stats.js';
export type { Reservation, SharedReading, Sharing, SlotView, Store, StoreHost, StoreLink } from './store.js';
export type { TaskContext, TaskResult } from './task.js';
export { type WaitingCall, waitingCalls$ } from './waiting-calls.js';
