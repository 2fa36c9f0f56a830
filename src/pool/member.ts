import type { BasicEngine, Engine, RetryPolicy } from '../engine/index.js';
import { Host } from '../features/index.js';
import { invalid } from '../support/checks.js';
import { fullField, retryField } from '../throttle/controls.js';
import { type QueueControls, engineField } from '../throttle/queue-controls.js';
import { Health } from './health.js';

/** One handler, as the pool sees it. */
export class Member {
  readonly engine: BasicEngine;
  readonly host: Host;
  readonly health = new Health();
  /** Only that of a `Throttle`. A request knows its own. */
  readonly policy: RetryPolicy | undefined;
  /** How many of the pool's calls it has, and the number of the latest among all that the pool has placed. */
  running = 0;
  lastPlaced = 0;

  constructor(
    readonly handler: QueueControls,
    readonly index: number,
    readonly tier: number,
    /** Whether the pool was given a plain list, without inner ones. */
    readonly isListedAlone: boolean,
    pool: Engine,
  ) {
    this.engine = engineOf(handler);
    this.policy = retryField.find(handler);
    this.host = new Host(this.engine, fullField.find(handler), pool, index);
  }
}

export function engineOf(handler: unknown): BasicEngine {
  const engine = engineField.find(handler);
  if (engine) return engine;
  throw invalid('Each member of a pool', 'a Throttle, a ThrottledHttpHandler or a ThrottledApiHandler', handler);
}
