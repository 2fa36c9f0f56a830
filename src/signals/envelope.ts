import { isObject } from '../support/checks.js';
import { memoise } from './memoise.js';

/**
 * What a key at the top of a body holds. A `note` is about the exchange itself, such as a request's id or a time to retry.
 * A `record` shows that the body is about a thing of its own, such as a job that has failed.
 */
type Role = 'flag' | 'status' | 'code' | 'message' | 'note' | 'error' | 'record';

/** The first match wins. Keys are compared in lower case and without separators. */
const ROLES: readonly (readonly [Role, RegExp])[] = [
  ['flag', /^(?:is)?(?:ok|success(?:ful)?)$/],
  ['status', /^status$/],
  ['code', /^err(?:or)?(?:no|num|number|id)$|code$/],
  ['error', /^(?:err|errors?|fault|exception)(?:msg|messages?|description|text|reason|response)?$/],
  ['message', /(?:msg|message|description|desc)$|^(?:reason|title|detail)$/],
  ['note', /^(?:type|path|jsonrpc|extensions|servedby|version|parameters|details|warnings?|\*)$/],
  ['note', /^(?:limit|remaining|reset|cost|time|timestamp|docs|docref|documentation)(?:ms|now|at|url)?$/],
  ['note', /^(?:err(?!ors|ored|(?:or)?count)|retry|ratelimit|trace)|(?:info|meta|metadata)$/],
  ['note', /(?:request|req|correlation|log|account)id$/],
  ['record', /^(?:id|uuid|name|state|(?:created|updated|started|finished|completed).*)$/],
];
/** Any other code may be a result, such as a booking's, unless a message has the same prefix. */
const USUAL_CODE = /^(?:err(?:or)?|status|http|httpstatus|sub|ret|result|response)?(?:code|no|num|number|id)$/;
const FAILING_STATUS = /^(?:false|error|fail|failure|[45]\d\d|over_query_limit|resource_exhausted)$/i;
const ALL_IS_WELL = /^(?:0+|2\d\d|ok|none|no error|succe\w+\W?|.{0,4}成功)$/i;
const MOST_KEYS = 16;
const LONGEST_KEY = 40;

interface Member {
  readonly name: string;
  readonly role: Role | undefined;
  readonly value: unknown;
}

/** What the top of a 200's body says of the request. */
export interface Envelope {
  /** Whether it says that the request failed: in words, or only by a code, which some APIs give their successes too. */
  readonly failure: 'stated' | 'coded' | undefined;
  /** Its codes, for telling one answer from another. */
  readonly codes: string;
  readonly hasMessage: boolean;
  /** What it holds beside that: nothing, plain values that may be results, or a record or list. */
  readonly rest: 'nothing' | 'values' | 'data';
}

export function readEnvelope(body: unknown): Envelope {
  const members = isObject(body) && !Array.isArray(body) ? membersOf(body) : [];
  const codes = members.filter(({ role, value }) => role === 'code' && !isObject(value));
  const others = members.filter((member) => !belongs(member, members));
  const hasData = others.some(({ role, value }) => role === 'record' || role === 'status' || isObject(value));
  return {
    failure: failureIn(members),
    codes: codes.map(({ value }) => String(value)).join(),
    hasMessage: members.some(({ role, value }) => role === 'message' && typeof value === 'string'),
    rest: hasData ? 'data' : others.length > 0 ? 'values' : 'nothing',
  };
}

/** Whether a body is nothing but an error. With any key that may be a result, a part of the request may have been done. */
export function isErrorEnvelope(body: unknown): boolean {
  // A JSON-RPC batch.
  if (Array.isArray(body))
    return body.length > 0 && body.every((it) => isObject(it) && it.jsonrpc && isErrorEnvelope(it));
  if (!isObject(body) || !mayTellOfFailure(body)) return false;
  const { failure, rest } = readEnvelope(body);
  return failure !== undefined && rest === 'nothing';
}

/** Whether a body tells of a failure and holds no record or list, so that asking again may give another answer. */
export function isErrorInPlaceOfData(body: unknown): boolean {
  if (!isObject(body) || !mayTellOfFailure(body)) return Array.isArray(body) && isErrorEnvelope(body);
  const { failure, hasMessage, rest } = readEnvelope(body);
  return failure === 'stated' ? rest !== 'data' : failure === 'coded' && hasMessage && rest === 'nothing';
}

export function isEmpty(value: unknown): boolean {
  if (!isObject(value)) return value === undefined || value === null || value === '' || value === false;
  for (const _ in value) return false;
  return true;
}

const meaningOf = /* @__PURE__ */ memoise((key) => {
  const name = key.toLowerCase().replace(/[^a-z\d*]/g, '');
  return { name, role: ROLES.find(([, pattern]) => pattern.test(name))?.[0] };
});

/** Every success comes through here, so most are ruled out before anything is built. */
function mayTellOfFailure(body: Record<string, unknown>): boolean {
  if (Array.isArray(body) || ArrayBuffer.isView(body)) return false;
  let [count, mayTell] = [0, false];
  for (const key in body) {
    if (++count > MOST_KEYS) return false;
    const role = key.length <= LONGEST_KEY && meaningOf(key).role;
    mayTell ||= role === 'flag' || role === 'status' || role === 'code' || role === 'error';
  }
  return mayTell;
}

function membersOf(body: Record<string, unknown>): Member[] {
  const members = Object.keys(body).map((key) => ({ ...meaningOf(key.slice(0, LONGEST_KEY)), value: body[key] }));
  const prefixes = new Set(
    members.map(({ name, role }) => role === 'message' && name.replace(/(?:msg|message|desc\w*)$/, '')),
  );
  const isResult = ({ name, role }: Member): boolean =>
    role === 'code' && !USUAL_CODE.test(name) && !prefixes.has(name.replace(/code$/, ''));
  return members.map((member) => (isResult(member) ? { ...member, role: undefined } : member));
}

function failureIn(members: readonly Member[]): Envelope['failure'] {
  const has = (role: Role, test: (value: unknown) => boolean): boolean =>
    members.some((member) => member.role === role && test(member.value));
  const isErrorCode = ({ name, role, value }: Member): boolean =>
    role === 'code' && name.startsWith('err') && isFailingCode(value);
  if (has('flag', (value) => value === true)) return undefined;
  if (has('flag', (value) => value === false) || has('status', isFailingStatus)) return 'stated';
  if (has('error', isError) || members.some(isErrorCode)) return 'stated';
  if (has('message', isAllWell)) return undefined;
  return has('code', isFailingCode) || has('status', isZero) ? 'coded' : undefined;
}

function belongs({ name, role, value }: Member, members: readonly Member[]): boolean {
  const valueOf = (key: string): unknown => members.find((member) => member.name === key)?.value;
  if (isEmpty(value)) return true;
  if (name === 'id') return valueOf('jsonrpc') !== undefined;
  if (role === 'status') return isFailingStatus(value) || isZero(value);
  if (role === 'message') return !isObject(value);
  // The fields of a GraphQL operation, none of which has a value.
  if (name === 'data')
    return isObject(value) && !Array.isArray(value) && Object.values(value).every((it) => it === null);
  // Some APIs put the message where the result would be.
  if (name === 'result')
    return typeof value === 'string' && [isFailingStatus, isZero].some((is) => is(valueOf('status')));
  return role !== undefined && role !== 'record';
}

const isAllWell = (value: unknown): boolean => !isObject(value) && ALL_IS_WELL.test(String(value));
const isZero = (value: unknown): boolean => value === 0 || value === '0';
const isFailingStatus = (value: unknown): boolean => !isObject(value) && FAILING_STATUS.test(String(value));
const isFailingCode = (value: unknown): boolean => !isObject(value) && isError(value);

/** Some APIs have an `error` in every answer, with a code that says that there is none. */
function isError(value: unknown): boolean {
  return !isEmpty(value) && !isAllWell(isObject(value) ? value.code : value);
}
