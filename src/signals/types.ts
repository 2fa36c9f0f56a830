/** What a response says about one of the server's limits. Every figure is optional, since providers differ. */
export interface Quota {
  /** Tells this limit from the others that the server reports, such as `minute` or `search`. */
  name?: string;
  /** The size of the limit. 0 says that there is none, and drops the built-in readers' quota of that name. */
  limit?: number;
  /** What is left after this request. */
  remaining?: number;
  /** Milliseconds from the response until there is room again. */
  resetMs?: number;
  /** The length of the limit's window in milliseconds. */
  windowMs?: number;
  /** For a bucket, how much comes back each second, continuously. Left out, that is worked out from the resets. */
  refillPerSecond?: number;
  /** The part of a call's `cost` that the limit counts, such as `tokens`. Left out, it counts calls. */
  of?: string;
  /** Whether the limit covers the whole API or only this route, where the response says. */
  scope?: 'global' | 'route';
}

/** A quota as the built-in readers give it. */
export interface ReportedQuota extends Quota {
  /** If the reset came as a point in time: that time, and how far off it is, which is negative once it has passed. */
  resetEpoch?: number;
  resetFromNowMs?: number;
  /** Tells apart quotas of one name that the server counts apart. */
  partition?: string;
  /** It is a cap on requests in flight. */
  isConcurrent?: true;
}

/** What a response says about rate limits. */
export interface Signals {
  /** The limits that it reports. */
  quotas?: Quota[];
  /** How long the server asks the client to wait, in milliseconds. */
  retryAfterMs?: number;
  /** Whether the request was refused for its rate, so that sending it again is safe whatever its method. */
  refused?: boolean;
  /** Whether a request that has failed is sent again, whatever its method. A header such as `X-Should-Retry` outranks it. */
  shouldRetry?: boolean;
  /** What a refusal concerns, where the response says. */
  scope?: 'global' | 'route';
}

/** A response as a {@link SignalReader} sees it. */
export interface SignalSource {
  /** The HTTP status. */
  status: number;
  /** The response's headers. */
  headers: Headers;
  /** The body: the result of a success, or the JSON or text of a failure. `undefined` if it has not been read. */
  body: unknown;
  /** The server's clock in epoch milliseconds, from the `Date` header. Measure absolute times against this. */
  now: number;
  /** The quotas that the built-in readers have found in the headers, for a reader that only adds to them. */
  quotas?: readonly Quota[];
  /** For how many milliseconds the server has refused every request, for a wait that has to grow. */
  refusingMs?: number;
}

/**
 * Reads rate-limit signals that the built-in readers do not know.
 *
 * @example
 * ```ts
 * const credits: SignalReader = ({ headers }) => ({
 *   quotas: [{ remaining: Number(headers.get('x-credits-left') ?? NaN), resetMs: 60_000 }],
 * });
 * ```
 */
export type SignalReader = (response: SignalSource) => Signals | undefined;
