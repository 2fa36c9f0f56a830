/** More than `maxQueued` calls would have had to wait, and `overflow` has turned this one out. */
export class QueueFullError extends Error {
  /** `QueueFullError`. */
  override name = 'QueueFullError';

  /** In how many milliseconds such a call could start, as far as is known. It is 0 if that depends on a running call. */
  declare readonly retryAfterMs?: number;

  /** @param message - Says how many calls may wait. */
  constructor(message?: string, options?: { cause?: unknown; retryAfterMs?: number }) {
    super(message, options);
    if (options?.retryAfterMs !== undefined) this.retryAfterMs = options.retryAfterMs;
  }
}

/** The store that shares the limits did not answer in time, or holds something that cannot be read. */
export class StoreError extends Error {
  /** `StoreError`. */
  override name = 'StoreError';
}
