import { parseDuration, unitLength, windowName } from './duration.js';
import { memoise } from './memoise.js';

/** `Headers`, or a `Map` whose names are in lower case. */
export interface HeaderSource {
  forEach(visit: (value: string, name: string) => void): void;
}

/** What a header states. `refill` is what a bucket gains in each window. An `other` may have a dictionary as its value. */
export type Role =
  'retry' | 'reset' | 'remaining' | 'used' | 'policy' | 'window' | 'limit' | 'scope' | 'name' | 'refill' | 'other';

/** A header that may concern rate limits, with what its name says about it. */
export interface Field {
  role: Role;
  value: string;
  /** The words that tell its limit from the others: a vendor, a resource, a window. */
  subject: string[];
  /** Whether the name speaks of rates or calls. `X-Limit` and `X-Quota-Used` could be about anything. */
  certain: boolean;
  /** The window that the name gives, as in `Remaining-Minute`. */
  windowMs?: number;
  /** The unit of time that the name gives, as in `Reset-Ms`. */
  unit?: number;
}

const MAX_FIELDS = 64;
const MAX_NAME_LENGTH = 100;
const MAX_VALUE_LENGTH = 1024;

const CANDIDATE = /limit|quota|rate|throttl|retry|backoff|remain|reset|requests|calls|credits/;
const UNRELATED =
  /^(?:storage|disk|space|bytes?|[kmg]b|memory|files?|pages?|pagination|paging|items?|results?|rows?|records?|password|session|login|attempts?)$/;
const MARKER = /^(?:ratelimit|rate|throttl(?:e|ed|er|ing))$/;
const FILLER = /^(?:x|per|in|at|after|until|to|of|time|timestamp|date|epoch|unix|utc|current|length|value)$/;

/** The first role with a word in the name wins, so that `Limit-Remaining` is no limit and `Window-Reset` no window. */
const ROLES: readonly (readonly [Role, RegExp])[] = [
  ['refill', /^(?:(?:re)?fill(?:rate)?|replenish)$/],
  ['retry', /^(?:retry|backoff|wait)$/],
  ['reset', /^(?:resets?|expires?|expiry|ttl|next)$/],
  ['remaining', /^(?:remaining|remains?|left|available)$/],
  ['used', /^(?:used|usage|count|consumed|spent|made|observed|current)$/],
  ['policy', /^(?:policy|policies)$/],
  ['window', /^(?:window|interval|period|duration)$/],
  ['limit', /^(?:limit|max|maximum|quota|total|allowed|allotted|capacity|size)$/],
  ['scope', /^(?:type|scope|global)$/],
  ['name', /^(?:resource|bucket|category|group|name)$/],
];

/** Splits a header name or a JSON key into lower-case words, however they are joined. `rate limit` is one word. */
export function splitWords(name: string): string[] {
  const spaced = name
    .slice(0, MAX_NAME_LENGTH)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/(?<!\bad)(?:sec|second|min|minute|hour|day|daily)(?=[-_ ]?limit)/, ' $&')
    .replace(/(rate)?[-_ ]?limit(?:ing|er|s)?/g, ' $1limit ')
    .replace(/(?<!\bp)reset(?:s\b)?|retry|remaining|quota|requests/g, ' $& ')
    .replace(/burst[-_ ](?=capacity)/, '');
  return spaced.match(/[a-z\d]+/g) ?? [];
}

/** Picks out the headers that may concern rate limits. */
export function readFields(headers: HeaderSource): Field[] {
  const fields: Field[] = [];
  headers.forEach((value, name) => {
    if (name.length > MAX_NAME_LENGTH || value.length > MAX_VALUE_LENGTH || fields.length >= MAX_FIELDS) return;
    const meaning = meaningOf(name);
    if (meaning) fields.push({ ...meaning, value });
  });
  return fields;
}

const meaningOf = /* @__PURE__ */ memoise((name) => (CANDIDATE.test(name) ? readName(splitWords(name)) : undefined));

function readName(words: string[]): Field | undefined {
  const marked = words.some((word) => MARKER.test(word));
  // A cap on calls in flight does not pass with time, so nothing here describes it.
  if (words.some((word) => word.startsWith('concurren') || (!words.includes('ratelimit') && UNRELATED.test(word)))) {
    return undefined;
  }
  const role = roleOf(words);
  if (role === undefined || (!marked && (role === 'scope' || role === 'name' || role === 'refill'))) return undefined;

  const certain = marked || words.some((word) => /^(?:requests|calls?)$/.test(word));
  const field: Field = { role, value: '', subject: [], certain };
  const timed = role === 'retry' || role === 'reset' || role === 'window';
  for (let index = 0; index < words.length; index++) {
    const word = words[index] ?? '';
    const spelledApart = /^\d+$/.test(word) ? parseDuration(word + (words[index + 1] ?? '')) : undefined;
    // Single letters are too often something else, and a leading `ms` is a vendor's initials.
    const unit = word.length > 1 && !(word === 'ms' && index <= 1) ? unitLength(word) : undefined;
    const windowMs = spelledApart ?? parseDuration(word) ?? unit;
    if (spelledApart !== undefined) index++;

    if (timed && unit !== undefined && /s$|sec$/.test(word) && words[index - 1] !== 'per') field.unit = unit;
    else if (windowMs) field.windowMs = windowMs;
    else if (isSubject(word, role, marked)) field.subject.push(word);
  }
  if (field.windowMs) field.subject.push(windowName(field.windowMs));
  return field;
}

export function roleOfWord(word: string): Role | undefined {
  return ROLES.find(([, pattern]) => pattern.test(word))?.[0];
}

function roleOf(words: string[]): Role | undefined {
  const role = ROLES.find(([, pattern]) => words.some((word) => pattern.test(word)))?.[0];
  const name = words.join(' ');
  if (role === 'remaining' && /(?:^|\D )(?:time|seconds|minutes|hours|days)\b/.test(name)) return 'reset';
  if (role === 'window' && /(?:window|interval|period) (?:limit|max|quota)$/.test(name)) return 'limit';
  // `Retry-Count` and `Should-Retry` are no waits.
  if (role === 'retry' && !/(?:retry (?:after|in|at|delay)|backoff|ratelimit (?:retry|wait))\b/.test(name)) return;
  // With no word for a role, `X-RateLimit` and `X-RateLimit-Daily` state the limit itself.
  const tail = words.slice(words.indexOf('ratelimit') + 1).filter((word) => word !== 'per');
  const bare = words.includes('ratelimit') && tail.every((word) => unitLength(word) ?? parseDuration(word));
  if (role === undefined && words.includes('ratelimit')) return bare ? 'limit' : 'other';
  return role;
}

function isSubject(word: string, role: Role, marked: boolean): boolean {
  // `X-Quota-Remaining` is another limit than `X-RateLimit-Remaining`.
  if (word === 'quota') return !marked;
  if (word === 'global' || word === 'resource' || word === 'group') return role !== 'scope' && role !== 'name';
  return !MARKER.test(word) && !FILLER.test(word) && !roleOfWord(word);
}
