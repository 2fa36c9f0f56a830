import { CALL_OPTIONS, type CallOptions, type ThrottleOptions } from '../engine/index.js';

/** Options of {@link pool}. `fair`, `maxQueued` and `overflow` are as on a handler, and follow the members' by default. */
export interface PoolOptions extends Pick<ThrottleOptions, 'fair' | 'maxQueued' | 'overflow'> {
  /**
   * For how many milliseconds a call may wait for a tier before a later one gets it. 0 by default, which uses all members at
   * once. With more, the later tiers are a fallback.
   */
  spillAfter?: number;
}

/** What a call in a pool takes beside the options of any call. */
export interface PoolCallOptions {
  /** Replaces the pool's. With `Infinity` the call never leaves the first tier. */
  spillAfter?: number;
  /** Calls with one key wait for one member of a tier, which keeps its prompt cache warm, and move only while it rests. */
  affinity?: string | number;
}

export type AnyCallOptions = CallOptions & PoolCallOptions;

export const POOL_OPTIONS = ['spillAfter', 'fair', 'maxQueued', 'overflow'];
export const POOL_CALL_OPTIONS = /* @__PURE__ */ (() => [...CALL_OPTIONS, 'spillAfter', 'affinity'])();
