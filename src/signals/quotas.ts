import { readCounters } from './counters.js';
import { groupFamilies } from './family.js';
import type { Field } from './fields.js';
import { expandDictionary, readNamedPolicies } from './ietf.js';
import { readPairLists } from './pair-lists.js';
import { cleanQuota } from './sanitise.js';
import type { Quota, ReportedQuota, SignalSource } from './types.js';

/** Whether a quota has nothing left. */
export function isSpent({ remaining }: Quota): boolean {
  return remaining !== undefined && remaining <= 0;
}

/** Every limit that the headers report, each of them once. */
export function readQuotas(fields: readonly Field[], { status, now }: SignalSource): ReportedQuota[] {
  if (fields.length === 0) return [];
  // Every response comes through here, so plain loops, and no reader that has nothing to find.
  const isStructured = fields.some(({ value }) => value.includes('='));
  const pairs: Quota[] = [];
  const others: ReportedQuota[] = [];
  for (const family of groupFamilies(isStructured ? fields.flatMap(expandDictionary) : fields)) {
    const listed = readPairLists(family);
    pairs.push(...listed);
    if (isStructured) others.push(...readNamedPolicies(family, now));
    if (listed.length === 0 || family.fields.length > 2) others.push(...readCounters(family, now));
  }
  if (status === 429 && ![...pairs, ...others].some(isSpent)) blameSoonestReset(others);
  const all = [...pairs, ...others.flatMap((quota) => cleaned(quota, now))];
  return (all.length > 1 ? foldTwins(dropRepeats(all)) : all).map(withReset);
}

function cleaned(quota: ReportedQuota, now: number): ReportedQuota | never[] {
  const { resetEpoch } = quota;
  const clean = cleanQuota(quota);
  if (!clean) return [];
  return resetEpoch === undefined ? clean : Object.assign(clean, { resetEpoch, resetFromNowMs: resetEpoch - now });
}

/** A refusal may give a reset and leave unsaid that nothing remains. */
function blameSoonestReset(quotas: readonly Quota[]): void {
  const uncounted = quotas.filter(({ remaining, resetMs }) => remaining === undefined && resetMs);
  const [soonest] = uncounted.sort((a, b) => (a.resetMs ?? 0) - (b.resetMs ?? 0));
  if (soonest) soonest.remaining = 0;
}

/** Of two reports on one limit, as from a repeated header, the tighter one stays. */
function dropRepeats(quotas: readonly Quota[]): Quota[] {
  const kept = new Map<string, Quota>();
  for (const quota of quotas) {
    const key = `${quota.limit} ${quota.name ?? ''}`;
    const rival = kept.get(key);
    if (!rival || isTighter(quota, rival)) kept.set(key, quota);
  }
  return [...kept.values()];
}

function isTighter(a: Quota, b: Quota): boolean {
  if (a.remaining === b.remaining) return (a.resetMs ?? 0) > (b.resetMs ?? 0);
  return (a.remaining ?? Infinity) < (b.remaining ?? Infinity);
}

/** Servers often repeat a named limit under the common headers, and only one of the two may have the reset. */
function foldTwins(quotas: readonly Quota[]): Quota[] {
  return quotas.filter((plain) => {
    const twin = plain.name === undefined && quotas.find((named) => named.name !== undefined && isTwin(named, plain));
    if (twin) Object.assign(twin, { ...plain, ...twin });
    return !twin;
  });
}

function isTwin(a: Quota, b: Quota): boolean {
  const shared = (['limit', 'remaining', 'windowMs'] as const).filter((key) => key in a && key in b);
  const resetsAgree = a.resetMs === undefined || b.resetMs === undefined || Math.abs(a.resetMs - b.resetMs) <= 2000;
  return a.of === b.of && resetsAgree && shared.includes('limit') && shared.every((key) => a[key] === b[key]);
}

/** With no size to keep a window by, a spent quota is known to have room one window later. */
function withReset(quota: Quota): Quota {
  const { limit, resetMs, windowMs } = quota;
  return isSpent(quota) && windowMs && (limit ?? resetMs) === undefined ? { ...quota, resetMs: windowMs } : quota;
}
