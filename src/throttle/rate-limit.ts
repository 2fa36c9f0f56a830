import type { MonoTypeOperatorFunction } from 'rxjs';
import type { Limit } from '../limit/limit.js';
import {
  type OptionsAndLimits,
  THROTTLE_OPTIONS,
  type ThrottleOptions,
  checkFullOptions,
  splitArguments,
} from '../engine/index.js';
import { throttleValues } from './throttle-values.js';
import { Throttle } from './throttle.js';

/**
 * Delays values until the limits permit them. It drops none and keeps their order; the source's error or completion
 * follows its last value. Each subscription counts for itself.
 *
 * @example
 * ```ts
 * range(1, 5).pipe(rateLimit(new Limit(2, 1000))); // 1 and 2 at once, 3 and 4 after 1 s, 5 after 2 s
 * ```
 */
export function rateLimit<T>(...limits: Limit[]): MonoTypeOperatorFunction<T>;
/** The same, with a throttle's options. */
export function rateLimit<T>(options: ThrottleOptions, ...limits: Limit[]): MonoTypeOperatorFunction<T>;
/** The same, with each value taking a slot of `throttle`. Unsubscribing cancels those that wait, and leaves it open. */
export function rateLimit<T>(throttle: Throttle): MonoTypeOperatorFunction<T>;
export function rateLimit<T>(...args: OptionsAndLimits<ThrottleOptions> | [Throttle]): MonoTypeOperatorFunction<T> {
  return throttleValues(args, (own: OptionsAndLimits<ThrottleOptions>) => {
    const [options, limits] = splitArguments(own, THROTTLE_OPTIONS);
    checkFullOptions(options);
    return () => new Throttle(options, ...limits);
  });
}
