import { isObject } from '../support/checks.js';
import { type Complaint, complaintIn, hasRateCode } from './complaint.js';
import { parseWait, unitLength } from './duration.js';
import { type Entry, entriesIn } from './entries.js';
import { showsMixedOutcome, showsPartialWork } from './partial-work.js';
import { scopeNamed } from './scope.js';
import { readSentence } from './sentence.js';
import type { Signals } from './types.js';

const MAX_SENTENCES = 50;

/** A name, a kind or an id is a resource's, unless its key says that it is the error's. */
const CODE_KEY = /(?:code|reason|error)$|^(?:type|status)$|\berr(?:or)? (?:type|status|kind|name|id)$/;
/** A number under any other key, such as `area_code`, is no status. */
const STATUS_KEY = /^(?:(?:err|error|http|ret|response|result|status) ?)*(?:code)?$/;
const NAME_KEY = /^(?:name|kind|id)$/;
const ERROR_CLASS = /^[A-Z]\w+(?:Error|Exception)$/;
const TRY_AGAIN = /\b(?:again|retry|wait|blocked|banned|come back|resets? in)\b/i;
const RETRY = /^(?:retry|again|wait|backoff|cooldown)$/;
const RESET = /^resets?$/;
/** The other words that the key of a wait may have. Any more, as in `retry_count` or `password_reset`, rule it out. */
const FILLER =
  /^(?:x|try|after|in|at|for|to|until|before|next|delay|time|timestamp|date|epoch|unix|utc|period|duration|window|ratelimit|limit|quota|suggested|recommended)$/;

function codeIn({ words, value }: Entry): string[] {
  const [key, text] = [words.join(' '), asText(value)];
  if (words.at(-1) === 'body') return /<(?:\w+:)?code>([\w.]{1,80})</i.exec(text)?.slice(1) ?? [];
  if (!/^[\w.:#-]{1,120}$/.test(text)) return [];
  const isCode = /^\d+$/.test(text) ? STATUS_KEY.test(key) : CODE_KEY.test(key);
  return isCode || (key === 'name' && ERROR_CLASS.test(text)) ? [text] : [];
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
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint' ? String(value) : '';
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
export interface BodySignals extends Pick<Signals, 'scope'> {
  /** A field's time to retry, and the reset of a limit that has no room. */
  retryAfterMs: number | undefined;
  resetMs: number | undefined;
  /** The wait in a sentence, which may be about anything, or be a user's own text that the server repeats. */
  proseWaitMs: number | undefined;
  /** Whether a sentence speaks of trying again, and not just of a time. */
  asksToRetry: boolean;
  complaint: Complaint | undefined;
  /** Whether it is a code that says that a rate was exceeded. */
  hasRateCode: boolean;
  showsPartialWork: boolean;
  showsMixedOutcome: boolean;
}

export function readBody(body: unknown, now: number): BodySignals {
  const entries = entriesIn(body);
  // The reset of a limit that has room is not why the request failed.
  const withRoom = entries.filter(({ words, value }) => words.includes('remaining') && +asText(value) >= 1);
  const spent = entries.filter(({ parent }) => withRoom.every((entry) => entry.parent !== parent));
  const codes = entries.flatMap(codeIn);
  const texts = entries.flatMap(({ words, value }) =>
    typeof value === 'string' && !NAME_KEY.test(words.at(-1) ?? '') ? value : [],
  );
  const sentences = texts.filter((text) => text.includes(' ')).slice(0, MAX_SENTENCES);
  return {
    retryAfterMs: first(entries, (entry) => waitUnder(RETRY, entry, now)),
    resetMs: first(spent, (entry) => waitUnder(RESET, entry, now)),
    proseWaitMs: sentences.map((text) => readSentence(text, now)).find(Boolean),
    asksToRetry: sentences.some((text) => TRY_AGAIN.test(text)),
    complaint: complaintIn(codes, [...sentences, ...texts.filter((text) => /^throttled$/i.test(text))]),
    hasRateCode: hasRateCode(codes),
    showsPartialWork: showsPartialWork(entries),
    showsMixedOutcome: showsMixedOutcome(entries),
    scope: first(entries, scopeUnder),
  };
}
