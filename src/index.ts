export { CancellationError, ClosedError, TimeoutError } from './future/errors.js';
export {
  type CallOptions,
  QueueFullError,
  type Release,
  type RetryOptions,
  type Stats,
  type Store,
  StoreError,
  type TaskContext,
  type ThrottleEvent,
  type ThrottleOptions,
} from './engine/index.js';
export { Future } from './future/future.js';
export { Limit } from './limit/limit.js';
export { TimeUnit } from './support/time-unit.js';
export type { Controls } from './throttle/controls.js';
export type { Cost } from './limit/cost.js';
export type { Throttled } from './throttle/proxy.js';
export { rateLimit } from './throttle/rate-limit.js';
export type { LimitUse } from './limit/limit-use.js';
export { Throttle } from './throttle/throttle.js';
export { Shard, type ShardLike } from './riot/shard.js';
export type { Auth } from './http/auth/options.js';
export type { HttpBatchOptions } from './http/batching/batch.js';
export { type ApiClient, type Endpoint, defineApi } from './http/endpoints/define-api.js';
export { AuthError, CircuitOpenError, HttpError, RateLimitError } from './http/errors.js';
export { ThrottledHttpHandler } from './http/handler.js';
export type { HttpOptions, Provider } from './http/options.js';
export type { Page, PaginateOptions } from './http/paging/options.js';
export type { RequestOptions, SubmitOptions } from './http/request/options.js';
export type { SignalReader } from './signals/types.js';
export type { PipelineFailure, PipelineOptions, PipelineProgress } from './jobs/pipeline-options.js';
export { pipeline } from './jobs/pipeline.js';
export type { Results } from './jobs/results.js';
export { unique } from './jobs/unique.js';
export { ApiHandler } from './riot/api-handler.js';
export type { RiotCallOptions, RiotOptions } from './riot/options.js';
export { ThrottledApiHandler } from './riot/throttled-api-handler.js';
export type { PoolCallOptions, PoolOptions } from './pool/options.js';
export type { PoolStats } from './pool/outlook.js';
export { type Pool, pool } from './pool/pool.js';
