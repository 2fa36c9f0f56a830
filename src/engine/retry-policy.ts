import { checkBound, checkDuration, checkFunction, checkKeys, invalid } from '../support/checks.js';

/** When and how often a call is made again. */
export interface RetryOptions {
  /**
   * How many times a call may be made, the first included. By default 4, and attempts that are lost to the server's trouble
   * are not counted: refusals, overload, and a restart that a backlog sits out. With those, and without `waitOut`,
   * a call is made 50 times at most.
   */
  attempts?: number;
  /** The first backoff in milliseconds. It doubles each time, and up to half is taken off at random. 500 by default. */
  baseDelay?: number;
  /** The longest backoff in milliseconds. 30,000 by default. */
  maxDelay?: number;
  /** A refusal whose wait is above this rejects instead of being retried. 10 minutes by default. */
  maxRetryAfter?: number;
  /**
   * For jobs that nobody watches. For this many milliseconds, a server that is refusing or down costs no call an
   * attempt: calls are held, and one at a time finds out whether it is over. `maxRetryAfter` is at least this, and an
   * open circuit holds calls instead of rejecting them. It may be `Infinity`. By default only a backlog sits
   * out an outage, for about half a minute.
   *
   * Down means network errors, timeouts, gateway statuses, and a 500 once three different calls have had one in a row.
   * On a `Throttle` it means the failures that `when` names. What is unsafe to repeat is still not repeated.
   *
   * @example
   * ```ts
   * retry: { waitOut: 8 * 3_600_000 }
   * ```
   */
  waitOut?: number;
  /**
   * Overrules what is retried, within `attempts`. It is given the error with which the call would reject. If it returns
   * `undefined` or throws, the default stands. `true` repeats even a POST, so the server may act twice.
   *
   * @example
   * ```ts
   * when: (error) => (error instanceof HttpError && error.status === 409 ? true : undefined)
   * ```
   */
  when?(error: unknown): boolean | undefined;
}

export interface RetryPolicy extends Readonly<Required<Omit<RetryOptions, 'when'>>>, Pick<RetryOptions, 'when'> {
  /** Whether every refusal uses up an attempt, as it does once the user has set their number. */
  readonly countsRefusals: boolean;
}

export const RETRY_OPTIONS: readonly string[] = [
  'attempts',
  'baseDelay',
  'maxDelay',
  'maxRetryAfter',
  'waitOut',
  'when',
];

export const DEFAULT_RETRY: RetryPolicy = {
  attempts: 4,
  baseDelay: 500,
  maxDelay: 30_000,
  maxRetryAfter: 600_000,
  waitOut: 0,
  countsRefusals: false,
};

export function toRetryPolicy(options: RetryOptions | boolean = true, base = DEFAULT_RETRY): RetryPolicy {
  if (options === false) return { ...base, attempts: 1, countsRefusals: true, waitOut: 0 };
  if (typeof options === 'number')
    throw invalid('retry', `true, false or an object, such as { attempts: ${options + 1} }`, options);
  const given = options === true ? {} : options;
  checkKeys('retry', given, RETRY_OPTIONS);
  const waitOut = checkDuration('retry.waitOut', given.waitOut ?? base.waitOut);
  return {
    attempts: checkBound('retry.attempts', given.attempts ?? (base.attempts > 1 ? base : DEFAULT_RETRY).attempts, 1),
    countsRefusals: given.attempts !== undefined || (base.countsRefusals && base.attempts > 1),
    baseDelay: checkDuration('retry.baseDelay', given.baseDelay ?? base.baseDelay),
    maxDelay: checkDuration('retry.maxDelay', given.maxDelay ?? base.maxDelay),
    maxRetryAfter: Math.max(waitOut, checkDuration('retry.maxRetryAfter', given.maxRetryAfter ?? base.maxRetryAfter)),
    waitOut,
    when: given.when === undefined ? base.when : checkFunction('retry.when', given.when),
  };
}

/** The word of `retry.when`. One that is written for HTTP errors may throw on others, and must not hide them. */
export function askWhen({ when }: Pick<RetryOptions, 'when'>, error: unknown): boolean | undefined {
  try {
    const answer = when?.(error);
    return typeof answer === 'boolean' ? answer : undefined;
  } catch {
    return undefined;
  }
}

/** The wait after that many failures in a row. Jitter keeps clients that failed together from returning together. */
export function backoff({ baseDelay, maxDelay }: RetryPolicy, failures: number): number {
  const full = Math.min(maxDelay, baseDelay * 2 ** Math.min(failures - 1, 32), Number.MAX_SAFE_INTEGER);
  return Math.ceil(full * (1 - Math.random() / 2));
}
