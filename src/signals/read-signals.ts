import { readFields } from './fields.js';
import { isSpent, readQuotas } from './quotas.js';
import { cleanSignals } from './sanitise.js';
import type { Quota, ReportedQuota, SignalReader, Signals, SignalSource } from './types.js';
import { type Verdict, judge } from './verdict.js';

/** All that a response says about rate limits. */
export interface Findings extends Verdict {
  quotas: ReportedQuota[];
  /** The response is a cache's copy, whose figures were another request's. It then has no quotas. */
  isCopy?: true;
  /** The response has no `Date`, so its points in time were measured against our own clock. */
  isUndated?: true;
}

/** Custom readers outrank the built-in ones field by field, and an earlier one outranks a later one. */
export function readSignals(source: SignalSource, custom: readonly SignalReader[]): Findings {
  const fields = readFields(source.headers);
  // Some caches put `Age: 0` on all that they pass through.
  const isCopy = Number(source.headers.get('age')) > 0;
  const builtIn = isCopy ? [] : readQuotas(fields, source);
  const answers = custom.map((reader) => ask(reader, { ...source, quotas: builtIn.map((quota) => ({ ...quota })) }));
  const said = <Key extends keyof Signals>(key: Key): Signals[Key] =>
    answers.find((answer) => answer[key] !== undefined)?.[key];

  const quotas = answers
    .reduceRight((rest, answer) => override(rest, answer.quotas), builtIn)
    .filter(({ limit }) => limit !== 0 && !isCopy);
  const resets = quotas.filter(isSpent).map(({ resetMs = 0 }) => resetMs);
  const spentMs = resets.length > 0 ? Math.max(...resets) : undefined;
  const word = {
    refused: said('refused'),
    retryAfterMs: said('retryAfterMs'),
    shouldRetry: said('shouldRetry'),
    scope: said('scope'),
  };
  const findings: Findings = Object.assign(judge(source, fields, spentMs, word), { quotas });
  if (isCopy) findings.isCopy = true;
  if (quotas.some((quota) => 'resetEpoch' in quota) && !source.headers.get('date')) findings.isUndated = true;
  return findings;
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
