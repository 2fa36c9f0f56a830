import type { Observable } from 'rxjs';
import type { Release, Stats, ThrottleEvent } from '../engine/index.js';
import type { FullEngine } from '../features/index.js';
import { hiddenField } from '../support/hidden-field.js';
import { QueueControls } from './queue-controls.js';

export const fullField = /* @__PURE__ */ hiddenField<FullEngine>();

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

  /** Where the handler stands now. The work it takes grows with the number of live scopes, not of queued calls. */
  stats(): Stats {
    return fullField.of(this).stats();
  }
}
