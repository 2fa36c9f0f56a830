import { readBody } from './body.js';
import { isErrorEnvelope } from './envelope.js';
import { type Clues, kindOfFailure, weigh } from './evidence.js';
import type { Field, HeaderSource } from './fields.js';
import { readPlainRetryAfter, readRetryAfter, readShouldRetry } from './retry-after.js';
import { defined } from './sanitise.js';
import { type Reach, readScope } from './scope.js';
import type { Signals } from './types.js';

const LOW_SHARE = 0.1;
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
export interface Verdict extends Omit<Signals, 'quotas' | 'scope'> {
  scope?: Reach;
  refused: boolean;
  /** The request was turned away for a limit that no wait will lift, such as credit that has run out. */
  isExhausted?: true;
  /** For a refusal: some of the request may have been carried out, so what is unsafe to repeat does not go again. */
  mayHaveActed?: true;
  /** For a refusal: it is about a rate, as its body says in place of a 429, or as a wait to the millisecond shows. */
  isForRate?: true;
  /** For a refusal: only a code or prose shows it, which earns a lone call little patience. */
  isDoubtful?: true;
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
 * Decides what the evidence in an answer allows. Headers outrank codes, and codes outrank prose.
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
  const kind = status === 200 && isErrorEnvelope(answer.body) ? 'envelope' : kindOfFailure(status);
  const shouldRetry = status >= 400 ? (readShouldRetry(headers) ?? said.shouldRetry) : undefined;
  const waitMs = said.retryAfterMs ?? (status >= 400 || kind ? readPlainRetryAfter(fields, now) : undefined);
  const retryAfterMs = (shouldRetry ? waitMs : said.retryAfterMs) || undefined;
  const unrefused = defined<Verdict>({ refused: false, retryAfterMs, shouldRetry });
  if (!(said.refused ?? kind)) return unrefused;

  const body = readBody(answer.body, now);
  // A 200 about a balance, or about work that was done, is what the caller asked for.
  if (kind === 'envelope' && !said.refused && (body.complaint === 'credit' || body.showsPartialWork)) return unrefused;
  const clues: Clues = { kind, waitMs, quotas: quotasIn(fields, spentMs), body };
  const sureness = said.refused ? 'sure' : weigh(clues);
  const isOutOfCredit =
    body.complaint === 'credit' && !waitMs && !body.retryAfterMs && !body.resetMs && readShouldRetry(headers) !== true;
  if (!said.refused && isOutOfCredit) return exhausted();
  if (!sureness) return unrefused;
  if (!said.refused && (shouldRetry === false || body.complaint === 'size')) return exhausted();

  // A proxy may answer 503 for a request that the server behind has carried out.
  const mayBeProxy = status === 503 && !body.hasRateCode && !shouldRetry;
  const isPartial = !said.refused && (body.showsMixedOutcome || (body.showsPartialWork && status !== 429));
  const waits = waitsOf(clues, readRetryAfter(fields, now), spentMs);
  const isWorkedOut = (waits.retryAfterMs ?? 0) % 1000 > 0;
  return defined<Verdict>({
    refused: true,
    ...waits,
    isForRate: (body.complaint === 'rate' && kind !== 'tooMany') || isWorkedOut || undefined,
    mayHaveActed: mayBeProxy || isPartial || undefined,
    isDoubtful: sureness === 'doubtful' || undefined,
    scope: said.scope ?? readScope(fields) ?? body.scope,
  });
}

function quotasIn(fields: readonly Field[], spentMs: number | undefined): Clues['quotas'] {
  if (spentMs !== undefined) return 'spent';
  const counts = fields.filter(({ role }) => role === 'remaining');
  const isLow = ({ subject, value }: Field): boolean =>
    fields.some((it) => it.role === 'limit' && `${it.subject}` === `${subject}` && +value <= LOW_SHARE * +it.value);
  if (counts.some(isLow)) return 'low';
  return counts.length > 0 ? 'roomy' : undefined;
}

/** @param limitWaitMs - A limit's own time to retry. */
function waitsOf(
  { kind, waitMs, body }: Clues,
  limitWaitMs: number | undefined,
  spentMs: number | undefined,
): Pick<Verdict, 'retryAfterMs' | 'resetMs' | 'longestHoldMs'> {
  const statedMs = waitMs || limitWaitMs || body.retryAfterMs || body.resetMs;
  // A reset that is already past says nothing of how long to wait.
  const resetMs = spentMs || undefined;
  if (statedMs || kind === 'tooMany') return { retryAfterMs: statedMs || body.proseWaitMs, resetMs };
  if (resetMs || !body.proseWaitMs) return { resetMs };
  return { retryAfterMs: body.proseWaitMs, longestHoldMs: LONGEST_PROSE_HOLD_MS };
}

/** The verdict on a refusal that no wait will lift. */
export function exhausted(): Verdict {
  return { refused: false, isExhausted: true, shouldRetry: false };
}
