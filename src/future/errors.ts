import { traceAwaiter } from './awaiter-stack.js';

/** The call was cancelled, by `cancel()`, by its last subscriber leaving or by `clear()`. */
export class CancellationError extends Error {
  /** `CancellationError`. */
  override name = 'CancellationError';

  /** @param message - Says what cancelled the call. */
  constructor(message = 'The call was cancelled') {
    super(message);
  }
}

/** The handler was closed before the call could start. */
export class ClosedError extends CancellationError {
  /** `ClosedError`. */
  override name = 'ClosedError';

  /** @param message - Says what was closed. */
  constructor(message = 'The handler is closed') {
    super(message);
  }
}

/** A call's `maxWait` or `timeout` ran out, or the time given to `future.get()`. */
export class TimeoutError extends Error {
  /** `TimeoutError`. */
  override name = 'TimeoutError';

  /**
   * For a timeout in the queue: in how many milliseconds it is worth trying again, as far as is known. It is 0 if that
   * depends on something else, such as the end of a running call.
   */
  declare readonly retryAfterMs?: number;
  /** For a timeout in the queue: the scope key, route or server that held the call. The handler's own limits have none. */
  declare readonly scope?: string;

  /** The `cause` of a request that was waiting for a further attempt is the outcome of the last. */
  constructor(message?: string, options?: { cause?: unknown; retryAfterMs?: number; scope?: string | undefined }) {
    super(message, options);
    if (options?.retryAfterMs !== undefined) this.retryAfterMs = options.retryAfterMs;
    if (options?.scope !== undefined) this.scope = options.scope;
    traceAwaiter(this);
  }
}
