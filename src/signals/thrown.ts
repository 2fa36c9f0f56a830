import { isMarkedActed } from '../support/acted.js';
import { wrapsEarlierAttempt } from '../support/causes.js';
import { isObject } from '../support/checks.js';
import { readBody } from './body.js';
import { parseWait } from './duration.js';
import { isErrorEnvelope, readEnvelope } from './envelope.js';
import { type Field, readFields } from './fields.js';
import { dateOf } from './time.js';
import { type Answer, type Verdict, judge } from './verdict.js';

const MOST_OBJECTS = 32;
const MOST_KEYS = 64;
const LONGEST_JSON = 65_536;

const STATUS_KEY = /^(?:http_?|response_?)?(?:status(?:_?code)?|code)$/i;
const HEADERS_KEY = /^(?:http_?|response_?)?headers$/i;
const BODY_KEY = /^(?:response_?|error_?)?(?:_?data|body|text|details|info|error|\w*errors)$/i;
/** Where an error keeps the one that it wraps, or the response. Not the request, whose headers and body are ours. */
const INNER_KEY = /^\$?(?:cause|reason|original|inner|metadata|res|\w*(?:err|error|errors|exception|response))$/i;
/** Where an error keeps what the task had got so far. */
const RESULT_KEY = /^(?:_?data|body|partial\w*|results?)$/i;
/** These are often getters of a class, which no list of an object's own keys shows. */
const USUAL_KEYS = ['name', 'message', 'code', 'status', 'statusCode', 'headers', 'response', 'cause', 'errors'];

/** What an error that an SDK has thrown says. */
export interface Thrown {
  /** Unset if the error carries none, as when no answer came. */
  readonly status: number | undefined;
  readonly verdict: Verdict;
  /** Whether the account has no credit left. A request that is too large for a limit is exhausted too, but only itself. */
  readonly isOutOfCredit: boolean;
  /** Whether a handler has said that an earlier request of the call may have been applied. */
  readonly hasActed: boolean;
}

interface Found {
  readonly status: number | undefined;
  readonly headers: Map<string, string>;
  /** The fields of the error and of each that it wraps. */
  readonly body: object;
  readonly holdsResult: boolean;
  readonly hasActed: boolean;
}

export function readThrown(error: unknown, epochNow: number): Thrown {
  const { status, headers, body, holdsResult, hasActed } = answerIn(error);
  const now = dateOf(headers) ?? epochNow;
  const fields = readFields(headers);
  // Without a status, only a code or a message can show a refusal, as with a 400.
  const answer: Answer = { status: status ?? 400, headers, body, now };
  const verdict = judge(answer, fields, spentMsIn(fields, now));
  // With no failing status, the error may be an SDK's view of a 200, which shows that nothing was done only if it is bare.
  const mayHaveActed = verdict.refused && status === undefined && holdsResult;
  const isOutOfCredit =
    (status === 402 && !verdict.refused) ||
    (verdict.isExhausted === true && readBody(body, now).complaint === 'credit');
  if (mayHaveActed || hasActed) verdict.mayHaveActed = true;
  // The server has asked for its last request again, and knows nothing of those before.
  if (hasActed && verdict.shouldRetry) delete verdict.shouldRetry;
  return { status, isOutOfCredit, hasActed, verdict };
}

/** Finds them by the names of their keys, in the error and in all that it wraps. The outermost counts. */
export function answerIn(error: unknown): Found {
  let status: number | undefined;
  let [holdsResult, hasActed] = [false, false];
  const headers = new Map<string, string>();
  const body: Record<string, unknown>[] = [];
  // A Set's iterator also visits what is added on the way.
  const objects = new Set([error].filter(isObject));
  for (const object of objects) {
    const part: Record<string, unknown> = {};
    body.push(part);
    hasActed ||= isMarkedActed(object);
    for (const [key, value] of entriesOf(object)) {
      if (STATUS_KEY.test(key) && /^[45]\d\d$/.test(isObject(value) ? '' : String(value))) status ??= Number(value);
      hasActed ||= isMarkedActed(value);
      if (HEADERS_KEY.test(key)) addHeaders(headers, value);
      // An error's own name is a code, where the name in a body is a resource's.
      else if (!isObject(value)) part[key === 'name' && 'stack' in object ? 'errorName' : key] = parsedIfJson(value);
      else if (BODY_KEY.test(key) || RESULT_KEY.test(key)) part[key] = value;
      holdsResult ||= RESULT_KEY.test(key) && isResult(part[key], object);
      // Of a list of attempts, the last is the one that counts.
      const inner =
        INNER_KEY.test(key) &&
        !(key === 'cause' && wrapsEarlierAttempt(object)) &&
        (Array.isArray(value) ? (value.at(-1) as unknown) : value);
      if (isObject(inner) && objects.size < MOST_OBJECTS) objects.add(inner);
    }
  }
  return { status, headers, body: { ...body }, holdsResult, hasActed };
}

function isResult(value: unknown, owner: Record<string, unknown>): boolean {
  // JSON-RPC's errors, whose codes are negative, keep their details in `data`.
  if (!isObject(value) || (typeof owner.code === 'number' && owner.code < 0)) return false;
  return Array.isArray(value)
    ? value.length > 0 && !isErrorEnvelope(value)
    : readEnvelope(value).rest !== 'nothing' && Object.values(value).some((it) => it !== null);
}

function entriesOf(object: Record<string, unknown>): [string, unknown][] {
  const keys = new Set([...USUAL_KEYS, ...Object.getOwnPropertyNames(object).slice(0, MOST_KEYS)]);
  keys.delete('stack');
  return [...keys].flatMap((key): [string, unknown][] => {
    try {
      return object[key] === undefined || typeof object[key] === 'function' ? [] : [[key, object[key]]];
    } catch {
      // A getter that throws must not hide the error that it belongs to.
      return [];
    }
  });
}

function addHeaders(headers: Map<string, string>, source: unknown): void {
  if (!isObject(source)) return;
  const entries = Symbol.iterator in source ? [...(source as Iterable<unknown>)] : Object.entries(source);
  for (const [name, value] of entries.filter((entry) => Array.isArray(entry)) as unknown[][]) {
    const key = String(name).toLowerCase();
    if (!headers.has(key) && (!isObject(value) || Array.isArray(value))) headers.set(key, String(value));
  }
}

/** Some SDKs keep the body as text, or put it at the end of their message. */
function parsedIfJson(value: unknown): unknown {
  if (typeof value !== 'string' || value.length > LONGEST_JSON || !value.trimEnd().endsWith('}')) return value;
  try {
    return JSON.parse(value.slice(value.indexOf('{')));
  } catch {
    return value;
  }
}

/** As `spentMs` of `judge`. A `Throttle` counts no quotas, so it does without the readers that tell them apart. */
function spentMsIn(fields: readonly Field[], now: number): number | undefined {
  const resets = fields.flatMap(({ role, value, subject }) => {
    if (role === 'limit' || role === 'other')
      return value.match(/(?<=\b(?:r|remaining)=0[;,] ?(?:t|resets?)=)\d+/g)?.map((it) => 1000 * +it) ?? [];
    if (role !== 'remaining' || value.trim() !== '0') return [];
    const reset = fields.find((it) => it.role === 'reset' && it.subject.every((word) => subject.includes(word)));
    return (reset && parseWait(reset.value, now, reset.unit)?.ms) ?? 0;
  });
  return resets.length > 0 ? Math.max(...resets) : undefined;
}
