import { isObject } from '../support/checks.js';

/** What an error's envelope holds beside the error. */
const ENVELOPE_KEY =
  /^(?:ok|success|status|type|title|reason|info|path|jsonrpc|extensions|servedby|version|docref|\*)$|^(?:err|retry|warning|detail|doc|trace|time)|(?:code|msg|message|description|meta(?:data)?|(?:request|req|correlation|log)_?id)$/i;
/** What shows that a body is about a thing of its own, such as a job that has failed. */
const RECORD_KEY = /^(?:id|uuid|name|state|status|(?:created|updated|started|finished|completed).*)$/i;
const FAILING_STATUS = /^(?:error|fail|failure|0|[45]\d\d|over_query_limit|resource_exhausted)$/i;
const MOST_KEYS = 16;

/**
 * Whether the body of a 200 is nothing but an error. With anything of a result in it, a part of the request may have been
 * carried out, or the error may be what a record tells of.
 */
export function isErrorEnvelope(body: unknown): boolean {
  // A JSON-RPC batch.
  if (Array.isArray(body)) return body.length > 0 && body.every((it) => isObject(it) && it.jsonrpc && isEnvelope(it));
  return isObject(body) && isEnvelope(body);
}

function isEnvelope(body: Record<string, unknown>): boolean {
  if (!saysItFailed(body)) return false;
  const entries = Object.entries(body);
  return entries.length <= MOST_KEYS && entries.every(([key, value]) => belongs(key, value, body));
}

function saysItFailed({
  error,
  errors,
  ok,
  success,
  status,
  code,
  errcode,
  error_code,
}: Record<string, unknown>): boolean {
  if (ok === true || success === true) return false;
  const anyCode = code ?? errcode ?? error_code;
  const isFailingCode = Boolean(anyCode) && !isObject(anyCode) && !/^(?:0|2\d\d|ok)$/i.test(String(anyCode));
  return !isEmpty(error) || !isEmpty(errors) || ok === false || success === false || isFailing(status) || isFailingCode;
}

function belongs(key: string, value: unknown, body: Record<string, unknown>): boolean {
  if (isEmpty(value)) return true;
  if (key === 'id') return 'jsonrpc' in body;
  if (key === 'status') return isFailing(value);
  if (key === 'data') return hasFailedWhole(value, body.errors);
  // Some APIs put the message where the result would be.
  if (key === 'result') return typeof value === 'string' && isFailing(body.status);
  return ENVELOPE_KEY.test(key) || (Array.isArray(body.errors) && !isObject(value) && !RECORD_KEY.test(key));
}

/** In GraphQL, a field that is null because of an error at that very field was not carried out. */
function hasFailedWhole(data: unknown, errors: unknown): boolean {
  if (!isObject(data) || !Array.isArray(errors)) return false;
  const paths = new Set(
    errors.map((error) => (isObject(error) && Array.isArray(error.path) ? error.path.join('.') : '')),
  );
  return Object.entries(data).every(([field, value]) => value === null && paths.has(field));
}

function isFailing(status: unknown): boolean {
  return status === false || (!isObject(status) && FAILING_STATUS.test(String(status)));
}

function isEmpty(value: unknown): boolean {
  if (!isObject(value)) return value === undefined || value === null || value === '' || value === false;
  for (const _ in value) return false;
  return true;
}
