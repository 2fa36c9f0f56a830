/// <reference lib="esnext.disposable" preserve="true" />
import type { Future } from '../future/future.js';
import { checkDuration } from '../support/checks.js';
import { hiddenField } from '../support/hidden-field.js';
import { type Limit, checkLimits } from '../limit/limit.js';
import { type BasicEngine, toScopeKey } from '../engine/index.js';

export const engineField = /* @__PURE__ */ hiddenField<BasicEngine>();

/** The disposal methods of every throttled handler. */
export interface Disposal {
  /** The same as `close()`, for `using`. */
  [Symbol.dispose](): void;
  /** Closes, then does as `drain()`, for `await using`. So it rejects if it has dropped calls that nobody awaits. */
  [Symbol.asyncDispose](): Promise<void>;
}

// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unsafe-declaration-merging
export interface QueueControls extends Disposal {}

/** The control that every throttle and throttled handler has, in both entry points. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export abstract class QueueControls {
  /** @internal */
  constructor(engine: BasicEngine) {
    engineField.set(this, engine);
    // Looked up now, not on import, in case a polyfill loads after us. The fallbacks are those that compilers use.
    const methods = QueueControls.prototype as unknown as Record<symbol, unknown>;
    methods[Symbol.dispose ?? Symbol.for('Symbol.dispose')] ??= function (this: QueueControls): void {
      this.close();
    };
    methods[Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')] ??= async function (this: QueueControls) {
      this.close();
      await this.drain().finally(() => engineField.of(this).flush());
    };
  }

  /**
   * Gives a function the controls, bound to it.
   * @internal
   */
  static addTo<Target extends object>(target: Target, engine: BasicEngine): Target & QueueControls {
    const controls: object = Reflect.construct(QueueControls, [engine]);
    for (const key of Reflect.ownKeys(QueueControls.prototype))
      if (key !== 'constructor') Reflect.set(target, key, Reflect.get(controls, key).bind(controls));
    return target as Target & QueueControls;
  }

  /**
   * Replaces the limits given to the constructor. Calls made so far count against the new ones, as far back as the
   * longest old window or the last 1,000 calls, whichever is more.
   */
  setLimits(...limits: Limit[]): void {
    engineField.of(this).setLimits(undefined, checkLimits('the limits', limits));
  }

  /** Asks `scopes` about that key again. Calls made so far count against its new limits, as with `setLimits`. */
  reloadScope(key: string | number): void {
    engineField.of(this).reloadScope(toScopeKey(key));
  }

  /** Starts no call for `ms`, or until `resume()`. It never shortens a pause, and running calls go on. */
  pause(ms = Infinity): void {
    engineField.of(this).hold(undefined, checkDuration('The pause', ms), 'pause');
  }

  /** Ends a `pause()`. A wait that the server asked for still holds. */
  resume(): void {
    engineField.of(this).lift(undefined);
  }

  /** Rejects every waiting call with `CancellationError`, and returns how many there were. Running calls go on. */
  clear(): number {
    return engineField.of(this).clear();
  }

  /**
   * Waits until no call is waiting or running. If calls have failed, or were dropped by `close()`, and nobody has awaited them or
   * subscribed, it rejects with an `AggregateError` whose `errors` holds the first hundred. Each is reported once.
   */
  drain(): Future<void> {
    return engineField.of(this).drains.drain();
  }

  /** Waiting and later calls reject with `ClosedError`, running ones finish, and no timer remains. Idempotent. */
  close(): void {
    engineField.of(this).close();
  }

  /** The same as `close()`, for `Subscription.add` and RxJS's `using`. */
  unsubscribe(): void {
    this.close();
  }
}
