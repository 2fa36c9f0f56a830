import type { Observable } from 'rxjs';
import {
  type CallOptions,
  type Release,
  type RetryPolicy,
  type Stats,
  type ThrottleEvent,
  toSettings,
} from '../engine/index.js';
import type { FullEngine } from '../features/index.js';
import { hiddenField } from '../support/hidden-field.js';
import { QueueControls } from './queue-controls.js';

export const fullField = /* @__PURE__ */ hiddenField<FullEngine>();
/** Only a `Throttle` has it. */
export const retryField = /* @__PURE__ */ hiddenField<RetryPolicy | undefined>();

/** The control and watching that `Throttle` and both throttled handlers have in common. */
export abstract class Controls extends QueueControls {
  /** @internal */
  constructor(full: FullEngine) {
    super(full.engine);
    fullField.set(this, full);
  }

  /** One emission per slot fired, in order. Completes on `close()`. */
  get release$(): Observable<Release> {
    return fullField.of(this).release$;
  }

  /** What happens to calls and limits. Completes when the handler is closed and its last running call has ended. */
  get events$(): Observable<ThrottleEvent> {
    return fullField.of(this).events$;
  }

  /**
   * In how many milliseconds a call with that scope, cost and priority could start, behind the calls that wait. It spends
   * nothing and makes no scope. With a store, it goes by what the handler last heard. If calls wait in over 128 scopes,
   * it is an estimate from a sample of those.
   *
   * It is 0 only if the call could start now, and 1 if nobody knows for how long it would wait, as for a running call's
   * end. It is `Infinity` during a `pause()` without an end, after `close()`, and for a cost that can never fit.
   */
  availableIn(call?: Pick<CallOptions, 'scope' | 'cost' | 'priority'>): number {
    const full = fullField.of(this);
    const settings = toSettings(call);
    const named = settings.scopes.flatMap((key) => full.engine.findScope('scope', key) ?? []);
    return full.waitFor(settings, [...named, ...full.commonScopes()]);
  }

  /**
   * Where the handler stands now. With over 100 live scopes, `etaMs`, `holds` and `limits` are taken when one of them is
   * first read, since only they take time for each scope.
   */
  stats(): Stats {
    return fullField.of(this).stats();
  }
}
