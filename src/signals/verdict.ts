import { isObject } from '../support/checks.js';
import { readBody } from './body.js';
import type { Field, HeaderSource } from './fields.js';
import { readRetryAfter, readShouldRetry } from './retry-after.js';
import { defined } from './sanitise.js';
import { readScope } from './scope.js';
import type { Signals } from './types.js';

/** Statuses that some servers give to a refusal and others to a failure that no wait will mend. */
const AMBIGUOUS = [403, 418, 420, 430, 509];
/** Statuses of an overloaded server, which has turned the request away if it says when to come back. */
const OVERLOADED = [503, 529];
/** Servers repeat users' text in their errors, so outside a 429 a sentence may not hold calls for long. */
const LONGEST_PROSE_HOLD_MS = 120_000;

/** An answer, whether it came as a response or inside an error. */
export interface Answer {
  readonly status: number;
  readonly headers: HeaderSource;
  readonly body: unknown;
  /** The server's clock. */
  readonly now: number;
}

/** Whether a request was turned away, and what the server wants done about it. */
export interface Verdict extends Omit<Signals, 'quotas'> {
  refused: boolean;
  /** The request was turned away for a limit that no wait will lift, such as credit that has run out. */
  isExhausted?: true;
  /** The server's word on whether the request should be repeated. */
  shouldRetry?: boolean;
  /** For a refusal: a proxy may have given it for a request that the server behind has carried out. */
  mayHaveActed?: true;
  /** For a refusal: the latest reset of its spent quotas. */
  resetMs?: number;
  /** The longest that other calls may be held for its wait. */
  longestHoldMs?: number;
}

/** How long the call itself has to wait, if the server says. */
export function waitOf({ retryAfterMs, resetMs }: Verdict): number | undefined {
  return retryAfterMs ?? resetMs;
}

/** How long other calls have to. */
export function holdOf(verdict: Verdict): number | undefined {
  const waitMs = waitOf(verdict);
  return waitMs && Math.min(waitMs, verdict.longestHoldMs ?? Infinity);
}

/**
 * Headers outrank codes, and codes outrank prose.
 *
 * @param spentMs - The time until the latest reset of the quotas that have nothing left, and 0 if they name none.
 * @param said - What custom readers say, which outranks everything.
 */
export function judge(
  answer: Answer,
  fields: readonly Field[],
  spentMs: number | undefined,
  said: Signals = {},
): Verdict {
  const { status, headers, now } = answer;
  const shouldRetry = status >= 400 ? readShouldRetry(headers) : undefined;
  const served = defined<Verdict>({
    refused: false,
    retryAfterMs: said.retryAfterMs,
    shouldRetry: shouldRetry === false && status >= 500 ? false : undefined,
  });
  const isClientError = status >= 400 && status < 500;
  const isSuspect =
    isClientError || [509, ...OVERLOADED].includes(status) || (status === 200 && hasOnlyErrors(answer.body));
  if (!(said.refused ?? isSuspect)) return served;

  const body = readBody(answer.body, now);
  // A limit's own time to retry may come with every response, so it is no evidence of a refusal.
  const plainFields = fields.filter((field) => !field.certain);
  const wait = said.retryAfterMs ?? readRetryAfter(plainFields, now);
  const isRefusal =
    status === 429 ||
    body.hasRateCode ||
    (OVERLOADED.includes(status) && wait !== undefined) ||
    (AMBIGUOUS.includes(status) && Boolean(wait || body.retryAfterMs || spentMs !== undefined)) ||
    ((status === 200 || AMBIGUOUS.includes(status)) && body.hasRateProse);
  const isOutOfCredit = body.namesCredit && !wait && !shouldRetry && [402, 429, ...AMBIGUOUS].includes(status);
  if (!said.refused && (isOutOfCredit || (isRefusal && shouldRetry === false)))
    return { ...served, isExhausted: true, shouldRetry: false };
  if (!said.refused && !isRefusal) return served;

  const statedMs = wait || readRetryAfter(fields, now) || body.retryAfterMs;
  // A reset that is already past says nothing of how long to wait.
  const resetMs = spentMs || undefined;
  const isProseDoubted = !statedMs && status !== 429;
  const proseWaitMs = isProseDoubted && resetMs ? undefined : body.proseWaitMs;
  return defined<Verdict>({
    refused: true,
    retryAfterMs: statedMs || proseWaitMs,
    resetMs,
    longestHoldMs: isProseDoubted && proseWaitMs ? LONGEST_PROSE_HOLD_MS : undefined,
    mayHaveActed: (status === 503 && !body.hasRateCode) || undefined,
    scope: said.scope ?? readScope(fields) ?? body.scope,
  });
}

/** GraphQL answers 200 whatever has happened. With some data, a part of the request has been carried out. */
function hasOnlyErrors(body: unknown): boolean {
  return (
    isObject(body) &&
    Array.isArray(body.errors) &&
    Object.keys(body.data ?? {}).length === 0 &&
    Object.keys(body).every((key) => key === 'errors' || !Array.isArray(body[key]))
  );
}
