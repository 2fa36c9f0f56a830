import { parseDictionary, parseList, Token, type Parameters } from 'structured-headers';
import { parseWait } from './duration.js';
import { joinName, valueOf, type Family } from './family.js';
import { type Field, roleOfWord } from './fields.js';
import type { ReportedQuota } from './types.js';

const DICTIONARY_ROLES: readonly Field['role'][] = ['limit', 'remaining', 'used', 'reset'];

/** The drafts have a malformed field ignored as a whole. */
function parsed<T>(parse: (text: string) => Iterable<T>, text = ''): T[] {
  if (!text.includes('=')) return [];
  try {
    return [...parse(text)];
  } catch {
    return [];
  }
}

function numberIn(parameters: Parameters | undefined, ...keys: string[]): number | undefined {
  return keys.map((key) => parameters?.get(key)).find((value) => typeof value === 'number');
}

function windowIn(parameters: Parameters | undefined): number | undefined {
  const seconds = numberIn(parameters, 'w', 'window');
  return seconds && seconds * 1000;
}

/** A checksum of the partition key, which may be a user's id or key, and would show in stores. */
function partitionIn(parameters: Parameters | undefined): string | undefined {
  const key = parameters?.get('pk');
  if (key === undefined) return undefined;
  const bytes =
    typeof key === 'object' && 'byteLength' in key
      ? new Uint8Array(key as ArrayBuffer)
      : [...String(key)].map((it) => it.charCodeAt(0));
  return [...bytes].reduce((sum, byte) => (Math.imul(sum, 31) + byte) >>> 0, 0).toString(36);
}

function byName(family: Family, role: Field['role']): Map<string, Parameters> {
  const members = family.fields.flatMap((field) => (field.role === role ? parsed(parseList, field.value) : []));
  const named = members.filter(([name]) => typeof name === 'string' || name instanceof Token);
  return new Map(named.map(([name, parameters]) => [String(name), parameters]));
}

/** Draft 8 and later: `RateLimit: "day";r=5;t=30` with `RateLimit-Policy: "day";q=100;w=86400`. */
export function readNamedPolicies(family: Family, now: number): ReportedQuota[] {
  const states = byName(family, 'limit');
  const policies = byName(family, 'policy');
  return [...new Set([...states.keys(), ...policies.keys()])].map((name): ReportedQuota => {
    const [state, policy] = [states.get(name), policies.get(name)];
    const unit = String(policy?.get('qu') ?? 'requests');
    const size = { name: joinName(...family.subject, name), limit: numberIn(policy, 'q') };
    if (unit.startsWith('concurrent')) return { ...size, isConcurrent: true };
    return {
      ...size,
      remaining: numberIn(state, 'r'),
      resetMs: parseWait(String(numberIn(state, 't')), now)?.ms,
      windowMs: windowIn(policy),
      partition: partitionIn(state) ?? partitionIn(policy),
      of: /^requests?$/.test(unit) ? undefined : unit,
    };
  });
}

/**
 * Draft 7 has `RateLimit: limit=100, remaining=5, reset=30`, and vendors have their own names for the header and the keys.
 * This gives the headers that it stands for.
 */
export function expandDictionary(field: Field): Field[] {
  if ((field.role !== 'limit' && field.role !== 'other') || field.value.startsWith('"')) return [field];
  const members = parsed(parseDictionary, field.value.replaceAll(';', ',')).flatMap(([key, [value]]): Field[] => {
    const role = roleOfWord(key);
    return role && DICTIONARY_ROLES.includes(role) ? [{ ...field, role, value: String(value) }] : [];
  });
  return members.length > 0 ? members : [field];
}

/** Up to draft 7, policies have no names: `100;w=60`, in the policy header or after the limit in force. */
export function readWindowPolicies(family: Family): { limit: number; windowMs: number }[] {
  if (!family.fields.some(({ value }) => /;\s*w/.test(value))) return [];
  const members = [valueOf(family, 'policy'), valueOf(family, 'limit')].flatMap((text) => parsed(parseList, text));
  return members.flatMap(([limit, parameters]) => {
    const windowMs = windowIn(parameters);
    return typeof limit === 'number' && windowMs ? { limit, windowMs } : [];
  });
}
