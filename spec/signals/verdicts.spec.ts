import { readThrown } from '../../src/signals/thrown';
import { waitOf } from '../../src/signals/verdict';
import { NOW, quotasOf, read } from './respond';

function nameOf({ refused, isExhausted }: { refused: boolean; isExhausted?: boolean }) {
  if (isExhausted) return 'exhausted';
  return refused ? 'refused' : 'neither';
}

const rpcError = { jsonrpc: '2.0', id: 4, error: { code: -32005, message: 'project ID request rate exceeded' } };
const limited = { code: 'rate_limit_exceeded', message: 'Rate limit exceeded' };

test.each([
  [400, { __type: 'com.amazon.coral.availability#ThrottlingException' }],
  [400, '<Response><Error><Code>RequestLimitExceeded</Code></Error></Response>'],
  [400, { errors: [{ extensions: { code: 'RATELIMITED' } }] }],
  [400, { error: { type: 'OAuthException', code: 4, message: '(#4) Application request limit reached' } }],
  [400, { error: { type: 'invalid_request_error', code: 'rate_limit' } }],
  [400, { error: 'Bad Request', message: "You've exceeded the allowed 5 requests per second" }],
  [403, { detail: 'This address is banned. Try again in 10 minutes.' }],
  [409, 'Too many API calls'],
  [422, { message: 'Validation Failed', errors: [{ message: 'was submitted too quickly' }] }],
  [
    429,
    { error: { status: 'RESOURCE_EXHAUSTED', message: 'You exceeded your current quota, check your billing details' } },
  ],
  [429, { message: 'You have run out of API credits for the current minute' }],
  [429, { message: 'Limit 30000, Used 29000, Requested 2000' }],
  [200, { error: { code: 'ratelimited', info: 'Wait', '*': 'See the docs' }, servedby: 'node-1' }],
  [200, { requestId: 'a1', success: false, errors: [{ code: '606', message: "Max rate limit '100' exceeded" }] }],
  [200, { ok: false, error: 'ratelimited' }],
  [200, { code: 429, msg: 'Slow down', data: null }],
  [200, { status: '0', message: 'NOTOK', result: 'Max rate limit reached' }],
  [200, { status: 'OVER_QUERY_LIMIT', results: [] }],
  [200, { data: { send: null }, errors: [{ path: ['send'], extensions: { code: 'THROTTLED' } }] }],
  [200, rpcError],
  [200, [rpcError, rpcError]],
])('a %i with %j is a refusal', (status, body) => {
  expect(nameOf(read(status, {}, body))).toBe('refused');
});

test.each([
  [400, { error: { code: 'invalid_parameter', message: 'Rate limit exceeded' } }],
  [400, { code: 'INVALID_RATE_LIMIT' }],
  [400, { message: 'Unexpected text "rate limit exceeded"' }],
  [400, { message: 'The rate limit must be reached by 9:00' }],
  [404, { code: 'RateLimitRuleNotFound' }],
  [422, { errors: [{ name: 'rate_limit', message: 'is too high' }] }],
  [422, { detail: [{ type: 'int_parsing', loc: ['rate_limit'], input: { status: 'rate_limited' } }] }],
  [402, { error: { type: 'card_error', decline_code: 'insufficient_funds' } }],
  [403, { code: 'invalid_token', message: 'Sign in and try again in 5 minutes' }],
  [500, { error: limited }],
  [200, { id: 7, error: limited }],
  [200, { id: 7, errors: [limited] }],
  [200, { status: 'failed', error: limited }],
  [200, { ok: true, error: limited }],
  [200, { message: 'Rate limit exceeded' }],
  [200, { imported: 3, error: limited }],
  [200, { data: { send: null }, errors: [{ ...limited, path: ['send', 'receipt'] }] }],
  [200, [rpcError, { jsonrpc: '2.0', id: 5, result: '0x1' }]],
  [200, [{ error: limited }]],
])('a %i with %j is not', (status, body) => {
  expect(nameOf(read(status, {}, body))).toBe('neither');
});

test.each([
  [429, { error: { code: 'rate_limit_exceeded', message: 'On tokens per min: Limit 30,000, Requested 30,601.' } }],
  [413, { error: { code: 'rate_limit_exceeded', message: 'Request too large for this model' } }],
  [429, { error: { status: 'RESOURCE_EXHAUSTED', message: 'Quota exceeded for metric: free_tier, limit: 0' } }],
  [429, { error: { code: 'organization_usage_limit_exceeded' } }],
  [429, { error: { status: 'RESOURCE_EXHAUSTED', message: 'Your prepayment credits are depleted.' } }],
  [400, { error: { type: 'invalid_request_error', message: 'Your credit balance is too low to use the API.' } }],
  [402, { error: { message: 'Insufficient Balance' } }],
  [403, 'The team has reached its monthly spending limit'],
])('no wait lifts a %i with %j', (status, body) => {
  expect(nameOf(read(status, {}, body))).toBe('exhausted');
});

describe('a thrown error', () => {
  const error = (fields: object, message = 'Failed') => Object.assign(new Error(message), fields);
  const answer = { status: 429, headers: { 'Retry-After': '7' } };

  test.each([
    ['its own fields', error(answer)],
    ['a response', error({ response: { statusCode: 429, headers: new Headers(answer.headers) } })],
    ['other names', error({ code: 429, responseHeaders: answer.headers })],
    ['a cause', new Error('Failed', { cause: new Error('Failed', { cause: error(answer) }) })],
    ['the last of its attempts', error({ errors: [error({ status: 500 }), error(answer)] })],
    ['JSON in its message', error({ status: 429 }, 'Failed: {"error":{"details":[{"retryDelay":"7s"}]}}')],
    ['a code and a field', error({ code: 'rate_limited_error', retryAfter: 7 })],
    ['its message alone', error({ code: 8 }, '8 RESOURCE_EXHAUSTED: retry in 7 seconds')],
    [
      'a spent quota',
      error({ status: 403, headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': NOW / 1000 + 7 } }),
    ],
  ])('tells of a refusal and its wait in %s', (_, thrown) => {
    const { verdict } = readThrown(thrown, NOW);
    expect([verdict.refused, waitOf(verdict)]).toEqual([true, 7000]);
  });

  test('is not read for what was sent, and may be anything', () => {
    const loop = error({});
    Object.assign(loop, { cause: loop });
    const hostile = Object.defineProperty(error({}), 'status', { get: () => JSON.parse('') });
    const sent = error({ status: 400, request: answer, config: { data: '{"text":"rate limit exceeded"}' } });
    const tooLong = error({ code: 8 }, '8 RESOURCE_EXHAUSTED: Received message larger than max');
    expect([loop, hostile, sent, tooLong, null, 'text'].filter((it) => readThrown(it, NOW).verdict.refused)).toEqual(
      [],
    );
  });
});

test.each([
  [
    ['X-RateLimit-Limit: 10', 'X-RateLimit-Remaining: 3', 'X-RateLimit-FillRate: 4', 'X-RateLimit-Interval-Seconds: 2'],
    { limit: 10, remaining: 3, windowMs: 6000, resetMs: 2000 },
  ],
  [
    ['X-RateLimit-Burst-Capacity: 20', 'X-RateLimit-Remaining: 3', 'X-RateLimit-Replenish-Rate: 5'],
    { limit: 20, remaining: 3, windowMs: 4000, resetMs: 1000 },
  ],
  [
    ['Acme-RateLimit-Exports: total=10; remaining=3; resets=40'],
    { name: 'acme-exports', limit: 10, remaining: 3, resetMs: 40_000 },
  ],
  [
    ['X-RateLimit-ClientLimit: 10', 'X-RateLimit-ClientRemaining: 3', 'X-RateLimit-ClientReset: 40'],
    { name: 'client', limit: 10, remaining: 3, resetMs: 40_000 },
  ],
  [['x-amzn-RateLimit-Limit: 0.5'], { name: 'amzn', limit: 1, windowMs: 2000, scope: 'route' }],
  [['x-amzn-RateLimit-Limit: 5'], { name: 'amzn', limit: 5, windowMs: 1000, scope: 'route' }],
  [['X-RateLimit-Limit: 2.5'], { limit: 2, windowMs: 800, scope: 'route' }],
])('%j is a quota', (lines, quota) => {
  expect(quotasOf(...lines)).toEqual([quota]);
});

test('a whole number by itself, and a header without a role, are none', () => {
  expect([quotasOf('X-RateLimit-Limit: 60'), quotasOf('X-RateLimit-Plan: 60')]).toEqual([[], []]);
});
