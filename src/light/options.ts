import {
  type CallOptions as FullCallOptions,
  type CallSettings,
  type OptionsAndLimits,
  type ThrottleOptions as FullOptions,
  splitArguments,
  toSettings,
} from '../engine/index.js';
import type { Limit } from '../limit/limit.js';

/** Options of a light `Throttle`. They mean what they do in the full entry point. */
export type ThrottleOptions = Pick<FullOptions, 'scopes' | 'maxQueued' | 'maxTransit' | 'scheduler'>;

/** Options of one call. They mean what they do in the full entry point. */
export type CallOptions = Omit<FullCallOptions, 'failFast' | 'label'> & {
  /** Names the call in errors. */
  label?: string;
};

const OPTIONS = ['scopes', 'maxQueued', 'maxTransit', 'scheduler'];
const CALL_OPTIONS = ['signal', 'priority', 'cost', 'scope', 'maxWait', 'timeout', 'label', 'replace', 'sequence'];
const ELSEWHERE = 'This is the light entry point: for more options, import from "throttled-api-handler".';

export function splitLightArguments<Options extends ThrottleOptions>(
  args: OptionsAndLimits<Options>,
  ...ownKeys: string[]
): [Partial<Options>, readonly Limit[]] {
  return splitArguments(args, [...OPTIONS, ...ownKeys], ELSEWHERE);
}

export function toLightSettings(options: CallOptions | undefined): CallSettings {
  return toSettings(options, CALL_OPTIONS, ELSEWHERE);
}
