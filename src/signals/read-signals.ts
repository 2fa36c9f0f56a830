import { isObject } from '../support/checks.js';
import { readBody } from './body.js';
import { readFields } from './fields.js';
import { isSpent, readQuotas } from './quotas.js';
import { readRetryAfter, readShouldRetry } from './retry-after.js';
import { cleanSignals, defined } from './sanitise.js';
import { readScope } from './scope.js';
import type { Quota, ReportedQuota, SignalReader, Signals, SignalSource } from './types.js';

/** Statuses that some servers give to a refusal and others to a failure that no wait will mend. */
const AMBIGUOUS = [403, 418, 420, 430, 509];
/** Statuses of an overloaded server, which has turned the request away if it says when to come back. */
const OVERLOADED = [503, 529];
/** Servers repeat users' text in their errors, so outside a 429 a sentence may not hold calls for long. */
const LONGEST_PROSE_HOLD_MS = 120_000;

/** What a response says about rate limits. */
export interface Verdict extends Signals {
  quotas: ReportedQuota[];
  refused: boolean;
  /** The request was turned away for a limit that no wait will lift, such as credit that has run out. */
  isExhausted?: true;
  /** The server says that the request should not be repeated. */
  isFinal?: true;
  /** For a refusal: the latest reset of its spent quotas. */
  resetMs?: number;
  /** The longest that other calls may be held for its wait. */
  longestHoldMs?: number;
}

/**
 * Headers outrank codes, and codes outrank prose. Custom readers outrank all of those field by field, and an earlier
 * one outranks a later one.
 */
export function readSignals(source: SignalSource, custom: readonly SignalReader[]): Verdict {
  const { status, headers, now } = source;
  const fields = readFields(headers);
  const builtIn = readQuotas(fields, source);
  const answers = custom.map((reader) => ask(reader, { ...source, quotas: builtIn.map((quota) => ({ ...quota })) }));
  const said = <Key extends keyof Signals>(key: Key): Signals[Key] =>
    answers.find((answer) => answer[key] !== undefined)?.[key];

  const quotas = answers
    .reduceRight((rest, answer) => override(rest, answer.quotas), builtIn)
    .filter(({ limit }) => limit !== 0);
  const customWait = said('retryAfterMs');
  const shouldRetry = status >= 400 ? readShouldRetry(headers) : undefined;
  const served = defined<Verdict>({
    quotas,
    refused: false,
    retryAfterMs: customWait,
    isFinal: (shouldRetry === false && status >= 500) || undefined,
  });
  const isSuspect =
    [402, 429, ...AMBIGUOUS, ...OVERLOADED].includes(status) || (status === 200 && hasOnlyErrors(source.body));
  if (!(said('refused') ?? isSuspect)) return served;

  const body = readBody(source.body, now);
  // A limit's own time to retry may come with every response, so it is no evidence of a refusal.
  const plainFields = fields.filter((field) => !field.certain);
  const wait = customWait ?? readRetryAfter(plainFields, now);
  const hasEvidence = OVERLOADED.includes(status)
    ? wait !== undefined
    : AMBIGUOUS.includes(status)
      ? wait || body.retryAfterMs || body.namesRateLimit || quotas.some(isSpent)
      : status === 429 || (status === 200 && body.namesRateLimit);
  const isOutOfCredit = body.namesCredit && !wait && !shouldRetry && status >= 400 && status < 500;
  if (!said('refused') && (isOutOfCredit || (hasEvidence && shouldRetry === false)))
    return { ...served, isExhausted: true, isFinal: true };
  if (!said('refused') && !hasEvidence) return served;

  const statedMs = wait || readRetryAfter(fields, now) || body.retryAfterMs;
  // A reset that is already past says nothing of how long to wait.
  const resetMs = Math.max(0, ...quotas.filter(isSpent).map(({ resetMs = 0 }) => resetMs)) || undefined;
  const isProseDoubted = !statedMs && status !== 429;
  const proseWaitMs = isProseDoubted && resetMs ? undefined : body.proseWaitMs;
  return defined({
    quotas,
    refused: true,
    retryAfterMs: statedMs || proseWaitMs,
    resetMs,
    longestHoldMs: isProseDoubted && proseWaitMs ? LONGEST_PROSE_HOLD_MS : undefined,
    scope: said('scope') ?? readScope(fields) ?? body.scope,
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

/** A faulty reader must not fail a request that the server has answered. */
function ask(reader: SignalReader, source: SignalSource): Signals {
  try {
    const answer = reader(source);
    // Readers are synchronous, but an async one that throws should not end the process.
    if (answer instanceof Promise) answer.catch(() => undefined);
    return cleanSignals(answer);
  } catch {
    return {};
  }
}

/** Adds quotas, each in place of those with its name. Of the nameless, only one of the same size is replaced. */
function override(quotas: readonly Quota[], added: readonly Quota[] = []): Quota[] {
  const replaces = (a: Quota, b: Quota): boolean => a.name === b.name && (a.name !== undefined || a.limit === b.limit);
  return [...added, ...quotas.filter((quota) => !added.some((other) => replaces(other, quota)))];
}
