export { QueueFullError, type TaskContext } from '../engine/index.js';
export { CancellationError, ClosedError, TimeoutError } from '../future/errors.js';
export { Future } from '../future/future.js';
export type { Cost } from '../limit/cost.js';
export { Limit } from '../limit/limit.js';
export { TimeUnit } from '../support/time-unit.js';
export type { CallOptions, ThrottleOptions } from './options.js';
export { rateLimit } from './rate-limit.js';
export { Throttle } from './throttle.js';
export {
  type ThrottledFetch,
  type ThrottledFetchInit,
  type ThrottledFetchOptions,
  throttledFetch,
} from './throttled-fetch.js';
