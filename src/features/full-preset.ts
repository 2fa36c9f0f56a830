import type { Observable } from 'rxjs';
import type { Call } from '../engine/call.js';
import type { Core } from '../engine/core.js';
import { DroppingOverflow } from './dropping-overflow.js';
import type { Feature } from '../engine/engine.js';
import { SteerableEngine } from '../engine/steerable-engine.js';
import type { Release, ThrottleEvent } from '../engine/events.js';
import { FailFast } from './fail-fast.js';
import type { Engine } from '../engine/interface.js';
import { Monitor } from './monitor.js';
import { type ThrottleOptions, checkFullOptions, limitsOfScope, toOverflow } from '../engine/options.js';
import { FullOverflow } from './full-overflow.js';
import type { Stats } from '../engine/stats.js';
import { takeStats } from './take-stats.js';
import type { Drains } from '../future/drains.js';
import type { Limit } from '../limit/limit.js';
import { Fairness } from './fairness.js';
import { checkFlag } from '../support/checks.js';
import { Clock } from '../support/clock.js';
import { Backpressure } from './backpressure.js';
import { KeptTurns } from './kept-turns.js';
import { Sequences } from './sequences.js';
import { Replacement } from './replacement.js';
import { gatesWith } from './reserving-gate.js';
import { Reserve } from '../limit/reserve.js';
import { waitAt } from './availability.js';
import type { CallSettings } from '../engine/call-options.js';
import { canFit } from '../limit/cost.js';
import type { Gate } from '../queue/gate.js';
import type { Scope } from '../queue/scope.js';
import { storeHostOf } from './store-host.js';

/** An engine with all features, and the ways to watch it. */
export interface FullEngine {
  readonly engine: Engine;
  readonly options: Pick<ThrottleOptions, 'fair' | 'maxQueued' | 'overflow'>;
  readonly release$: Observable<Release>;
  readonly events$: Observable<ThrottleEvent>;
  stats(): Stats;
  /** How many scopes are live. */
  scopeCount(): number;
  /** How long attempts have lately taken. */
  meanRunMs(): number;
  /** The scopes that nearly every call passes. */
  commonScopes(): readonly Scope[];
  /** In how many milliseconds such a call could start. `scopes` are the live ones among those that it would pass. */
  waitFor(call: CallSettings, scopes: readonly Scope[]): number;
  /** Cancels the waiting call with that `replace` key, for a later call that needs no place in the line. */
  cancelReplaced(key: string): void;
}

/**
 * Turns the options of `Throttle` and of the handlers into features.
 *
 * @param own - What only this kind of handler has: a feature, or the `drains` of its other engine.
 */
export function createFullEngine(
  options: ThrottleOptions,
  limits: readonly Limit[],
  own: { readonly feature?: ((engine: Engine) => Feature) | undefined; readonly drains?: Drains | undefined } = {},
): FullEngine {
  const { scopes, maxTransit, store } = options;
  checkFullOptions(options);
  const clock = new Clock(options.scheduler);
  const monitor = new Monitor(clock, options.thresholds);
  const replacement = new Replacement();
  const reserve = options.reserve?.share ? new Reserve(options.reserve.share, options.reserve.minPriority) : undefined;
  const engine = new SteerableEngine({
    clock,
    limits,
    drains: own.drains,
    scopes,
    maxTransit,
    order: checkFlag('fair', options.fair) ? new Fairness() : undefined,
    GateClass: reserve && gatesWith(reserve),
    charged: reserve?.amountsOf.bind(reserve),
    features: (core) => [
      new Sequences(),
      new KeptTurns(),
      own.feature?.(core.engine as Engine),
      monitor,
      new FailFast(),
      replacement,
      overflowOf(core, options),
      new Backpressure(),
    ],
    connectStore: (core) => store?.connect(storeHostOf(core, core.engine as Engine)),
  });
  return {
    engine,
    options: { fair: options.fair, maxQueued: options.maxQueued, overflow: options.overflow },
    release$: monitor.release$,
    events$: monitor.events$,
    stats: () => takeStats(engine.core, monitor),
    scopeCount: () => engine.core.registry.size,
    meanRunMs: () => monitor.meanRunMs,
    commonScopes: () => [engine.scope('all')],
    waitFor: (call, passed) => {
      const given = call.scopes.flatMap((key) => (engine.findScope('scope', key) ? [] : limitsOfScope(scopes, key)));
      if (!given.every((limit) => canFit(call.amounts, limit))) return Infinity;
      return waitAt(engine.core, passed as Gate[], call, options.fair);
    },
    cancelReplaced: (key) => replacement.keepLatest(key, false),
  };
}

function overflowOf(core: Core<Call>, { maxQueued, overflow }: ThrottleOptions): Feature | undefined {
  if (maxQueued === undefined) return undefined;
  const policy = toOverflow(overflow);
  if (policy === 'reject') return new FullOverflow(core, maxQueued);
  return new DroppingOverflow(core, maxQueued, policy === 'drop-oldest' ? 'oldest' : 'newest');
}
