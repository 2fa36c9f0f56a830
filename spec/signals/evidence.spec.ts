import { isErrorInPlaceOfData } from '../../src/signals/envelope';
import { readThrown } from '../../src/signals/thrown';
import { NOW, quotasOf, read } from './respond';

const limited = { message: 'Rate limit exceeded' };
const at = (...path) => [{ ...limited, path }];
const error = (fields: object, message = 'Failed') => Object.assign(new Error(message), fields);

function nameOf({ refused, isExhausted = false, mayHaveActed = false, isDoubtful = false }) {
  if (!refused) return isExhausted ? 'exhausted' : 'no refusal';
  if (mayHaveActed) return 'partial';
  return isDoubtful ? 'doubtful' : 'sure';
}

test.each([
  ['sure', 429, {}, { updated: 3500, code: 'version_conflict' }],
  ['sure', 429, {}, { errors: [limited], used: 100, count: 101, sent_today: 100, requests_processed: 100 }],
  ['sure', 429, {}, { errors: [limited], usage: { sent: 100 } }],
  ['sure', 429, {}, { errors: [limited], sent: 100, limit: 100 }],
  ['sure', 429, {}, { errors: [limited], created: NOW / 1000, success: false, result: { retry_after: 5 } }],
  ['sure', 429, {}, { imported: 0, failed: [{ row: 1 }, { row: 2 }] }],
  ['sure', 429, {}, { updated: 2, failures: [] }],
  ['sure', 429, {}, { results: [{ status: 429 }, { status: 429 }] }],
  ['sure', 429, {}, { limits: [{ ok: false }, { ok: true }] }],
  ['partial', 429, {}, [{ status: 'created' }, { status: 'throttled' }]],
  ['partial', 429, {}, { total: 4, updated: 2, failures: [{ status: 429 }] }],
  ['partial', 429, {}, { importedCount: '2', failedRows: [3, 4] }],
  ['partial', 429, {}, { created: [{ id: 1 }], errors: [limited] }],
  ['partial', 429, {}, { succeeded: { count: 3 }, rejected: 2 }],
  ['partial', 429, {}, { accepted: 100, limit: 100, errors: [{ ...limited, row: 101 }] }],
  ['partial', 429, {}, { failures: Array(2000).fill({ status: 429 }), summary: { inserted: 1 } }],
  ['partial', 429, {}, { items: [{ index: { status: 201 } }, { index: { status: 429 } }] }],
  ['partial', 429, {}, `{"updated":2,"failures":[${'{"status":429},'.repeat(10_000)}`],
  ['sure', 400, { 'retry-after': '5' }, limited],
  ['sure', 400, { 'x-ratelimit-remaining': '0' }, limited],
  ['sure', 400, {}, { message: 'Rate limit exceeded. Try again in 5 seconds' }],
  ['sure', 400, {}, { msg: `IP banned until ${NOW + 9000} for its weight` }],
  ['sure', 200, { 'retry-after': '5' }, { error: { code: 'lagging' } }],
  ['sure', 200, {}, { ok: false, error_code: 420, parameters: { retry_after: 5 } }],
  ['sure', 400, { 'x-ratelimit-limit': '1000', 'x-ratelimit-remaining': '4' }, limited],
  ['doubtful', 400, { 'x-ratelimit-limit': '1000', 'x-ratelimit-remaining': '400' }, limited],
  ['doubtful', 400, {}, limited],
  ['doubtful', 403, {}, { errors: [{ reason: 'userRateLimitExceeded' }] }],
  ['doubtful', 400, {}, { error_name: 'throttle_violation', created: 0, created_at: 5 }],
  ['doubtful', 400, {}, { name: 'ThrottlingException' }],
  [
    'doubtful',
    200,
    {},
    { retCode: 10006, retMsg: 'Exceeded the API Rate Limit.', result: {}, retExtInfo: {}, time: 1 },
  ],
  ['doubtful', 200, {}, { Success: false, ErrorMessage: 'Too many requests', RequestId: 'a' }],
  ['doubtful', 200, {}, { acme_code: 'E7', acme_msg: 'Too many requests' }],
  ['doubtful', 200, {}, { data: null, errors: [limited] }],
  ['partial', 400, {}, { created: [{ id: 1 }], errors: [limited] }],
  ['partial', 422, {}, { errors: [{ ...limited, index: 96 }] }],
  ['partial', 400, {}, { data: { create: { id: 1 } }, errors: at('notify') }],
  ['no refusal', 200, {}, { good: 95, errors: [limited] }],
  ['no refusal', 200, {}, { booking_code: 'AB12', errors: [limited] }],
  ['no refusal', 200, {}, { error_count: 5, errors: [limited] }],
  ['no refusal', 200, {}, { meta: { sent: 95 }, errors: [limited] }],
  ['no refusal', 200, {}, { message: { id: 'm1' }, errors: [limited] }],
  ['no refusal', 200, {}, { data: null, errors: at('create', 'owner') }],
  ['no refusal', 200, {}, { data: null, errors: at('second') }],
  ['no refusal', 200, {}, { data: { first: null, second: null }, errors: at('second') }],
  ['no refusal', 200, {}, { success: false, error: 'Insufficient balance' }],
  ['no refusal', 200, { 'retry-after': '5', 'x-ratelimit-remaining': '9' }, { error: 'No such city' }],
  ['no refusal', 200, { 'retry-after': '5' }, { error: { code: 'not_found' } }],
  ['no refusal', 200, { 'retry-after': '5' }, { errcode: 0, errmsg: 'ok' }],
  ['no refusal', 404, {}, { details: { type: 'ratelimit' } }],
  ['no refusal', 400, {}, { details: { name: 'envoy-ratelimit', kind: 'RateLimitPolicy', id: 'throttled' } }],
  ['no refusal', 400, {}, { resource_type: 'rate_limit', term_id: 429, area_code: 429 }],
  ['no refusal', 409, {}, { reason: 'AlreadyExists', details: { type: 'RateLimitPolicy' } }],
  ['no refusal', 402, {}, { error: { code: 'card_declined', message: 'Tried too frequently. Insufficient balance' } }],
  ['no refusal', 402, {}, { message: 'The card was tried too frequently' }],
])('%s: a %i with %j and %j', (name, status, headers, body) => {
  expect(nameOf(read(status, headers, body))).toBe(name);
});

test.each([
  ['doubtful', error({ name: 'SlowDown' })],
  ['doubtful', error({ data: { ok: false, error: 'ratelimited' } })],
  ['doubtful', error({ data: { send: null }, errors: at('send') })],
  ['doubtful', error({ code: -32005, data: { rate: { allowed: 1 } } }, 'Request rate exceeded')],
  ['partial', error({ data: { create: { id: 1 }, notify: null }, errors: at('notify') })],
  ['partial', error({ response: { status: 200, data: null, errors: at('create', 'owner') } })],
  ['partial', error({ graphQLErrors: at('create', 'owner') }, limited.message)],
  ['partial', error({ response: { status: 200, data: { good: 95, errors: [limited] } } })],
  ['partial', error({ response: { status: 429, data: { updated: 2, failures: [limited] } } })],
  ['doubtful', error({ response: { status: 200, data: null, errors: [limited] } })],
  ['partial', error({ partialResults: [1, 2] }, limited.message)],
  ['partial', error({ status: 400, result: { insertedCount: 3 } }, limited.message)],
  ['no refusal', error({ status: 400, error: { name: 'envoy-ratelimit' } })],
])('%s: an error with %j', (name, thrown) => {
  expect(nameOf(readThrown(thrown, NOW).verdict)).toBe(name);
});

test.each([NOW + 90_000, NOW / 1000 + 90])('a ban until %i names its wait', (epoch) => {
  const text = `418 {"code":-1003,"msg":"Too much weight used; IP banned until ${epoch}. Use a stream."}`;
  expect([read(418, {}, text), readThrown(new Error(text), NOW).verdict]).toMatchObject([
    { refused: true, retryAfterMs: 90_000 },
    { refused: true, retryAfterMs: 90_000 },
  ]);
});

test.each([
  [true, { success: false, error: 'Try later' }],
  [true, { error_code: 'Expired', status_code: 200, error_message: 'Expired', seller: 1 }],
  [true, { retCode: 10002, retMsg: 'Bad timestamp', result: {} }],
  [false, { id: 7, status: 'failed', error: 'Out of memory' }],
  [false, { data: [1], errors: [{ message: 'One id is unknown' }] }],
  [false, { code: 'FR', title: 'France', population: 68 }],
  [false, { code: 1, msg: 'Success', data: [] }],
  [false, { error: { code: 'ok', message: '' }, total: 3 }],
])('an error in place of data is %s of %j', (isError, body) => {
  expect(isErrorInPlaceOfData(body)).toBe(isError);
});

test('a window that is run together with another word is read, but not in "admin"', () => {
  const lines = ['X-MinLimit-Remaining: 50', 'X-AppMinLimit-Remaining: 9', 'X-AdminLimit-Remaining: 1'];
  expect(quotasOf(...lines)).toEqual([
    { name: 'app-minute', remaining: 9, windowMs: 60_000 },
    { name: 'minute', remaining: 50, windowMs: 60_000 },
  ]);
});
