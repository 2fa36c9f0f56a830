import { type Complaint, complaintIn, hasRateCode } from './complaint.js';
import { parseWait, unitLength } from './duration.js';
import { splitWords } from './fields.js';
import { scopeNamed } from './scope.js';
import { readSentence } from './sentence.js';
import type { Signals } from './types.js';

const MAX_DEPTH = 8;
const MAX_ENTRIES = 500;
const MAX_SENTENCES = 50;

const CODE_KEY = /^(?:code|errcode|type|reason|error|status|kind|name|id)$/;
/** Where an error repeats what was sent, or shows a record. */
const ECHO_KEY =
  /^(?:input|values?|request|params|args|payload|received|given|got|existing|record|resource|loc|field)$/;
/** A name or an id may be that of a field. */
const BARE_NOUN = /^(?:rate.?limits?|throttle)$/i;
const TRY_AGAIN = /\b(?:again|retry|wait|blocked|banned|come back)\b/i;
const RETRY = /^(?:retry|again|wait|backoff|cooldown)$/;
const RESET = /^resets?$/;
/** The other words that the key of a wait may have. Any more, as in `retry_count` or `password_reset`, rule it out. */
const FILLER =
  /^(?:x|try|after|in|at|for|to|until|before|next|delay|time|timestamp|date|epoch|unix|utc|period|duration|window|ratelimit|limit|quota|suggested|recommended)$/;

interface Entry {
  words: string[];
  value: unknown;
  parent: object;
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** The keys of a body and their values, the shallowest first. */
function flatten(body: unknown): Entry[] {
  const entries: Entry[] = [];
  let level: unknown[] = [{ body }];
  for (let depth = 0; depth <= MAX_DEPTH; depth++) {
    const start = entries.length;
    for (const parent of level.filter(isObject)) {
      for (const key of Object.keys(parent).slice(0, MAX_ENTRIES - entries.length)) {
        entries.push({ words: splitWords(key), value: parent[key], parent });
      }
    }
    level = entries.slice(start).flatMap(({ words, value }) => (isEcho(words) ? [] : [value]));
  }
  return entries;
}

function isEcho(words: readonly string[]): boolean {
  return ECHO_KEY.test(words.at(-1) ?? '');
}

function codeIn({ words, value }: Entry): string[] {
  const [key, text] = [words.at(-1) ?? '', asText(value)];
  if (key === 'body') return /<(?:\w+:)?code>([\w.]{1,80})</i.exec(text)?.slice(1) ?? [];
  const isFieldName = (key === 'name' || key === 'id') && BARE_NOUN.test(text);
  return CODE_KEY.test(key) && /^[\w.:#-]{1,120}$/.test(text) && !isFieldName ? [text] : [];
}

function waitUnder(pattern: RegExp, { words, value }: Entry, now: number): number | undefined {
  if (!words.some((word) => pattern.test(word))) return undefined;
  const units = words.filter((word) => !pattern.test(word) && !FILLER.test(word)).map(unitLength);
  if (units.includes(undefined)) return undefined;
  // A protocol buffers duration.
  if (isObject(value)) return parseWait(`${+asText(value.seconds) + +asText(value.nanos) / 1e9}`, now)?.ms;
  return parseWait(asText(value), now, units[0])?.ms;
}

function asText(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

function first<T>(entries: readonly Entry[], read: (entry: Entry) => T | undefined): T | undefined {
  return entries.map(read).find(Boolean);
}

function scopeUnder({ words, value }: Entry): Signals['scope'] {
  const key = words.join(' ');
  if (/^(?:is )?global$/.test(key) && typeof value === 'boolean') return value ? 'global' : 'route';
  const scope = scopeNamed(asText(value));
  if (/^(?:scope|(?:rate)?limit (?:scope|type))$/.test(key)) return scope;
  // A plain `type` is mostly the kind of error, which says nothing of its reach.
  return key === 'type' && scope === 'global' ? scope : undefined;
}

/** What an error's body says. */
export interface BodySignals extends Pick<Signals, 'retryAfterMs' | 'scope'> {
  /** The wait in a sentence, which may be about anything, or be a user's own text that the server repeats. */
  proseWaitMs: number | undefined;
  /** Whether a sentence speaks of trying again, and not just of a time. */
  asksToRetry: boolean;
  complaint: Complaint | undefined;
  /** Whether it is a code that says that a rate was exceeded. */
  hasRateCode: boolean;
}

/** `retryAfterMs` is a field's time to retry, or else its reset. */
export function readBody(body: unknown, now: number): BodySignals {
  const entries = flatten(body);
  // The reset of a limit that has room is not why the request failed.
  const withRoom = entries.filter(({ words, value }) => words.includes('remaining') && +asText(value) >= 1);
  const spent = entries.filter(({ parent }) => withRoom.every((entry) => entry.parent !== parent));
  const codes = entries.flatMap(codeIn);
  const texts = entries.flatMap(({ words, value }) => (typeof value === 'string' && !isEcho(words) ? value : []));
  const sentences = texts.filter((text) => text.includes(' ')).slice(0, MAX_SENTENCES);
  return {
    retryAfterMs:
      first(entries, (entry) => waitUnder(RETRY, entry, now)) ?? first(spent, (entry) => waitUnder(RESET, entry, now)),
    proseWaitMs: sentences.map((text) => readSentence(text, now)).find(Boolean),
    asksToRetry: sentences.some((text) => TRY_AGAIN.test(text)),
    complaint: complaintIn(codes, [...sentences, ...texts.filter((text) => /^throttled$/i.test(text))]),
    hasRateCode: hasRateCode(codes),
    scope: first(entries, scopeUnder),
  };
}
