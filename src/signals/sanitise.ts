import { MAX_SPAN_MS } from './duration.js';
import type { Quota, ReportedQuota, Signals } from './types.js';

const MAX_COUNT = 1e12;
const MAX_NAME_LENGTH = 128;
const MAX_QUOTAS = 64;

type Unchecked<T> = { [Key in keyof T]?: unknown };

function figure(value: unknown, max: number, round: (value: number) => number): number | undefined {
  return typeof value === 'number' && value >= 0 && value <= max ? Math.abs(round(value)) : undefined;
}

const count = (value: unknown): number | undefined => figure(value, MAX_COUNT, Math.floor);
const span = (value: unknown): number | undefined => figure(value, MAX_SPAN_MS, Math.ceil);
const scope = (value: unknown): Signals['scope'] => (value === 'global' || value === 'route' ? value : undefined);
const label = (value: unknown): string | undefined =>
  (typeof value === 'string' && value.slice(0, MAX_NAME_LENGTH)) || undefined;

/** A copy without the keys whose value is `undefined`, so that spreading it overwrites nothing. */
export function defined<T extends object>(object: T): T {
  const copy = {} as T;
  for (const key in object) if (object[key] !== undefined) copy[key] = object[key];
  return copy;
}

/** Drops a quota's senseless figures, and the whole of it if what is left says nothing about when to send. */
export function cleanQuota(quota: Unchecked<ReportedQuota> | null | undefined): ReportedQuota | undefined {
  // A limit of 0 is how servers say that there is none.
  if (!quota || quota.limit === 0) return undefined;
  const clean = defined({
    name: label(quota.name),
    limit: count(quota.limit) || undefined,
    remaining: count(quota.remaining),
    resetMs: span(quota.resetMs),
    windowMs: span(quota.windowMs) || undefined,
    refillPerSecond: figure(quota.refillPerSecond, MAX_COUNT, Number) || undefined,
    of: label(quota.of),
    scope: scope(quota.scope),
    partition: label(quota.partition),
    isConcurrent: quota.isConcurrent === true ? (true as const) : undefined,
  });
  return clean.remaining !== undefined || (clean.limit && (clean.windowMs ?? clean.isConcurrent)) ? clean : undefined;
}

/** A reader's word that a named limit does not exist. */
function denialOf(quota: Unchecked<Quota> | null | undefined): Quota[] {
  return quota?.limit === 0 && label(quota.name) ? [{ name: label(quota.name), limit: 0 }] : [];
}

/** Keeps what makes sense of a custom reader's answer. */
export function cleanSignals(signals: Unchecked<Signals> | null | undefined): Signals {
  const quotas = Array.isArray(signals?.quotas) ? signals.quotas.slice(0, MAX_QUOTAS) : [];
  return {
    quotas: quotas.flatMap((quota) => cleanQuota(quota) ?? denialOf(quota)),
    retryAfterMs: span(signals?.retryAfterMs) || undefined,
    refused: typeof signals?.refused === 'boolean' ? signals.refused : undefined,
    shouldRetry: typeof signals?.shouldRetry === 'boolean' ? signals.shouldRetry : undefined,
    scope: scope(signals?.scope),
  };
}
