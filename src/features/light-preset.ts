import { type Feature, QueueEngine } from '../engine/engine.js';
import type { BasicEngine } from '../engine/interface.js';
import type { ThrottleOptions } from '../engine/options.js';
import type { Limit } from '../limit/limit.js';
import { Clock } from '../support/clock.js';
import { Backpressure } from './backpressure.js';
import { Overflow } from './overflow.js';
import { Replacement } from './replacement.js';
import { Sequences } from './sequences.js';

/** Turns the options of the light entry point into features. */
export function createLightEngine(
  { scopes, maxQueued, maxTransit, scheduler }: ThrottleOptions,
  limits: readonly Limit[],
  ownFeature?: Feature,
): BasicEngine {
  return new QueueEngine({
    clock: new Clock(scheduler),
    limits,
    scopes,
    maxTransit,
    features: (core) => [
      new Sequences(),
      ownFeature,
      new Replacement(),
      maxQueued === undefined ? undefined : new Overflow(core, maxQueued),
      new Backpressure(),
    ],
  });
}
