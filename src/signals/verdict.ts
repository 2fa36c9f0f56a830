import { type BodySignals, readBody } from './body.js';
import { isErrorEnvelope } from './envelope.js';
import type { Field, HeaderSource } from './fields.js';
import { readPlainRetryAfter, readRetryAfter, readShouldRetry } from './retry-after.js';
import { defined } from './sanitise.js';
import { readScope } from './scope.js';
import type { Signals } from './types.js';

/** Statuses that some servers give to a refusal and others to a failure that no wait will mend. */
const AMBIGUOUS = [403, 413, 418, 420, 430, 509];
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
  const shouldRetry = status >= 400 ? (readShouldRetry(headers) ?? said.shouldRetry) : undefined;
  const wait = said.retryAfterMs ?? (status >= 400 ? readPlainRetryAfter(fields, now) : undefined);
  const retryAfterMs = (shouldRetry ? wait : said.retryAfterMs) || undefined;
  const unrefused = defined<Verdict>({ refused: false, retryAfterMs, shouldRetry });
  const isClientError = status >= 400 && status < 500;
  const isSuspect =
    isClientError || [509, ...OVERLOADED].includes(status) || (status === 200 && isErrorEnvelope(answer.body));
  if (!(said.refused ?? isSuspect)) return unrefused;

  const body = readBody(answer.body, now);
  const isRefusal = showsRefusal(status, body, wait, spentMs);
  const isOutOfCredit = body.complaint === 'credit' && !wait && !body.retryAfterMs && readShouldRetry(headers) !== true;
  const isFinal = isOutOfCredit || (isRefusal && (shouldRetry === false || body.complaint === 'size'));
  if (!said.refused && isFinal) return exhausted();
  if (!said.refused && !isRefusal) return unrefused;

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
    mayHaveActed: (status === 503 && !body.hasRateCode && !shouldRetry) || undefined,
    scope: said.scope ?? readScope(fields) ?? body.scope,
  });
}

/** The verdict on a refusal that no wait will lift. */
export function exhausted(): Verdict {
  return { refused: false, isExhausted: true, shouldRetry: false };
}

function showsRefusal(
  status: number,
  body: BodySignals,
  waitMs: number | undefined,
  spentMs: number | undefined,
): boolean {
  if (status === 429 || body.hasRateCode) return true;
  if (OVERLOADED.includes(status)) return waitMs !== undefined;
  if (body.complaint === 'rate') return true;
  const proseWaitMs = body.asksToRetry && body.complaint !== 'request' ? body.proseWaitMs : undefined;
  return AMBIGUOUS.includes(status) && Boolean(waitMs || body.retryAfterMs || proseWaitMs || spentMs !== undefined);
}
