import type { MonoTypeOperatorFunction } from 'rxjs';
import type { OptionsAndLimits } from '../engine/index.js';
import type { Limit } from '../limit/limit.js';
import { throttleValues } from '../throttle/throttle-values.js';
import { type ThrottleOptions, splitLightArguments } from './options.js';
import { Throttle } from './throttle.js';

/** Delays values until the limits permit them. It drops none and keeps their order. Each subscription counts for itself. */
export function rateLimit<T>(...limits: Limit[]): MonoTypeOperatorFunction<T>;
/** The same, with a throttle's options. */
export function rateLimit<T>(options: ThrottleOptions, ...limits: Limit[]): MonoTypeOperatorFunction<T>;
/** The same, with each value taking a slot of `throttle`. Unsubscribing cancels those that wait, and leaves it open. */
export function rateLimit<T>(throttle: Throttle): MonoTypeOperatorFunction<T>;
export function rateLimit<T>(...args: OptionsAndLimits<ThrottleOptions> | [Throttle]): MonoTypeOperatorFunction<T> {
  return throttleValues(args, (own: OptionsAndLimits<ThrottleOptions>) => {
    const [options, limits] = splitLightArguments(own);
    return () => new Throttle(options, ...limits);
  });
}
