import { Limit } from '../../src';
import { anthropic, discord, gemini, github, hubspot, openai, stripe } from '../../src/providers';
import { failure, scripted } from '../http/scripted';

const MINUTE = 60_000;
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
const answer = (body: unknown, status = 200, headers = {}) => Response.json(body, { status, headers });
const optionsOf = (provider, path: string, json?: unknown, headers = {}) =>
  provider.callOptions({
    method: 'POST',
    url: new URL(path, 'https://a.test'),
    headers: new Headers(headers),
    json,
    form: undefined,
  });
const usedOf = (api, part: string) => api.stats().limits.find(({ limit }) => limit?.part === part).used;

describe('anthropic', () => {
  test("Priority Tier's capacity is no limit, and the standard tier's is", async () => {
    const family = (name: string) => ({
      [`anthropic-${name}-limit`]: '5000',
      [`anthropic-${name}-remaining`]: '0',
      [`anthropic-${name}-reset`]: '30',
    });
    const headers = { ...family('priority-input-tokens'), ...family('ratelimit-output-tokens') };
    const { api, clock } = scripted(() => answer({}, 200, headers), { provider: anthropic });
    await clock.run(api.post('/v1/messages', { json: { model: 'm' } }));
    expect(api.stats().limits.map(({ name }) => name)).toEqual(['anthropic-output-tokens']);
  });

  const text = (tokens: number, more = {}) => ({ type: 'text', text: 'x'.repeat(3.3 * tokens), ...more });
  const cached = (tokens: number) => text(tokens, { cache_control: { type: 'ephemeral' } });
  const turns = (...contents: unknown[]) => contents.map((content) => ({ role: 'user', content }));

  test.each([
    ['no breakpoint', { system: [text(5000)], messages: turns([text(100)]) }, 5100],
    ['a cached system prompt', { system: [cached(5000)], messages: turns([text(100)]) }, 100],
    ['one too short to be cached', { system: [cached(500)], messages: turns([text(100)]) }, 600],
    ['a cached document before the question', { messages: turns([cached(5000), text(100)]) }, 100],
    ['a first turn that is written to the cache', { messages: turns([cached(5000)]) }, 5000],
    ['a later turn', { messages: turns([text(5000)], [cached(100)]) }, 100],
    ['automatic caching', { cache_control: {}, messages: turns('x'.repeat(16_500), [text(100)]) }, 100],
  ])('the input with %s', (_, json, tokens) =>
    expect(optionsOf(anthropic, '/v1/messages', json).cost.inputTokens).toBeCloseTo(tokens, -1),
  );
});

describe('openai', () => {
  const limits = ['tokens', 'inputTokens', 'outputTokens'].map((part) => new Limit(10_000, MINUTE).of(part));
  const usage = { prompt_tokens: 30, completion_tokens: 20, total_tokens: 50 };
  const events = () =>
    new Response(`data: ${JSON.stringify({ usage })}\n\n`, { headers: { 'content-type': 'text/event-stream' } });

  test.each([
    ['a plain answer', () => ({ usage })],
    ['a stream', events],
  ])("%s keeps the limiter's charge, and its usage goes to budgets once", async (_, respond) => {
    const { api, clock } = scripted(respond, { provider: openai }, ...limits);
    await clock.run(api.post('/v1/responses', { json: { model: 'm', max_tokens: 2000 } }));
    await clock.run(api.get('/v1/responses/1'));
    expect(limits.map(({ part }) => usedOf(api, part))).toEqual([2000, 30, 20]);
  });

  test.each([
    ['CERT_HAS_EXPIRED', 1],
    ['ECONNRESET', 4],
  ])('a request that fails with %s is sent %i times', async (code, sends) => {
    const { api, clock, sent } = scripted(() => Promise.reject(new TypeError('fetch failed', { cause: { code } })), {
      provider: openai,
    });
    await clock.run(failure(api.post('/v1/responses', { json: {} })));
    expect(sent).toHaveLength(sends);
  });
});

test('gemini: an interaction costs its input, until its usage corrects that', async () => {
  const json = { model: 'm', input: 'x'.repeat(4000) };
  const { api, clock } = scripted(
    () => ({ usage: { total_input_tokens: 700 } }),
    { provider: gemini },
    new Limit(9000, MINUTE).of('tokens'),
  );
  await clock.run(api.post('/v1beta/interactions', { json }));
  expect([optionsOf(gemini, '/v1beta/interactions', json).cost, usedOf(api, 'tokens')]).toEqual([
    { tokens: 1000 },
    700,
  ]);
});

describe('discord', () => {
  test.each([
    ['shared', 0],
    ['user', 591_000],
  ])('after a refused rename with the scope %s, a message to that channel goes at %i', async (scope, at) => {
    const refusal = () => answer({ global: false }, 429, { 'retry-after': '591', 'x-ratelimit-scope': scope });
    const { api, clock, sent } = scripted(({ method }) => (method === 'PATCH' ? refusal() : {}), { provider: discord });
    await clock.run(api.post('/channels/1/messages'));
    await clock.run(failure(api.patch('/channels/1', { retry: false })));
    await clock.run(api.post('/channels/1/messages'));
    expect(sent.at(-1).at).toBe(at);
  });

  test.each([
    [200, {}, 0],
    [404, {}, 0],
    [401, {}, 1],
    [403, {}, 1],
    [429, {}, 1],
    [429, { 'x-ratelimit-scope': 'shared' }, 0],
  ])('a %i with %j counts %i towards the ban, beside your own actualCost', async (status, headers, count) => {
    const { api, clock } = scripted(() => answer({}, status, headers), {
      provider: discord,
      retry: false,
      actualCost: () => 1,
    });
    await clock.run(api.fetch('/channels/1/messages'));
    expect(usedOf(api, 'invalid')).toBe(count);
  });
});

describe('github', () => {
  test('the waits double while secondary refusals go on, and start anew after a success', async () => {
    const refusal = () => answer({ message: 'You have exceeded a secondary rate limit' }, 403);
    const { api, clock, times } = scripted((_, index) => ([0, 4, 6].includes(index) ? {} : refusal()), {
      provider: github,
    });
    for (const id of upTo(3)) await clock.run(api.get(`/users/${id}`));
    expect(times().map((at) => Math.round(at / MINUTE))).toEqual([0, 0, 1, 3, 7, 7, 8]);
  });

  test.each([
    [4, true],
    [4000, false],
  ])('a GraphQL refusal with %i points left waits for the reset: %s', async (remaining, waits) => {
    const headers = {
      'x-ratelimit-limit': '5000',
      'x-ratelimit-remaining': `${remaining}`,
      'x-ratelimit-reset': '300',
    };
    const refusal = () => answer({ errors: [{ type: 'RATE_LIMITED' }] }, 200, headers);
    const { api, clock, sent } = scripted((_, index) => (index ? { data: {} } : refusal()), { provider: github });
    await clock.run(api.post('/graphql', { json: { query: '{ a }' } }));
    expect(sent[1].at >= 5 * MINUTE).toBe(waits);
  });
});

test.each([
  ['DAILY', 1],
  ['TEN_SECONDLY_ROLLING', 4],
])('hubspot: a call that meets the policy %s is sent %i times', async (policyName, sends) => {
  const { api, clock, sent } = scripted(() => answer({ policyName }, 429), { provider: hubspot });
  expect([(await clock.run(failure(api.get('/a')))).name, sent.length]).toEqual(['RateLimitError', sends]);
});

test.each([
  ['/v1/charges', 'Bearer sk_live_a', ['25 per s', '100 per s', '50 at once']],
  ['/v1/charges', `Basic ${btoa('sk_test_a:')}`, ['25 per s', '25 per s']],
  ['/v1/charges', `Basic ${btoa('rk_live_a:')}`, ['25 per s', '100 per s', '50 at once']],
  ['/v1/payouts', 'Bearer sk_live_a', ['15 per s', '30 at once', '100 per s', '50 at once']],
  ['/v1/accounts', 'Bearer sk_test_a', ['5 per s', '25 per s']],
])('stripe: a POST to %s with %s passes %j', (path, authorization, expected) => {
  const limits = optionsOf(stripe, path, undefined, { authorization }).scope.flatMap(stripe.scopes);
  expect(limits.map(({ kind, count }) => `${count} ${kind === 'concurrent' ? 'at once' : 'per s'}`)).toEqual(expected);
});

describe('any API', () => {
  const deno = (text: string) => () =>
    Promise.reject(new TypeError(`error sending request for url (https://a.test/): client error (Connect): ${text}`));

  test.each([
    ['a 402 that names a wait', 'POST', () => answer({}, 402, { 'retry-after': '5' }), 2],
    ['one that names none', 'POST', () => answer({}, 402), 1],
    [
      'a declined card that does',
      'POST',
      () => answer({ error: { code: 'card_declined' } }, 402, { 'retry-after': '5' }),
      1,
    ],
    [
      'a 200 of errors that says when to try again',
      'POST',
      () => ({ errors: [{ message: 'Try again in 20 seconds.' }] }),
      2,
    ],
    ['or when its budget resets', 'POST', () => ({ errors: [{ message: 'Budget used up, reset in 13 seconds' }] }), 2],
    [
      'such errors beside data',
      'POST',
      () => ({ data: { a: 1 }, errors: [{ message: 'Try again in 20 seconds.' }] }),
      1,
    ],
    ['a 502', 'QUERY', () => 502, 2],
    ['a 502', 'PROPFIND', () => 502, 2],
    ['a 502', 'PROPPATCH', () => 502, 1],
    ["Deno's refused connection", 'POST', deno('tcp connect error: Connection refused (os error 111)'), 2],
    ["Deno's broken one", 'POST', deno('connection closed before message completed'), 1],
    ["Deno's bad certificate", 'GET', deno('invalid peer certificate: Expired'), 1],
  ])('after %s, a %s is sent so often', async (_, method, first, sends) => {
    const { api, clock, sent } = scripted((_, index) => (index ? {} : first()));
    await clock.run(Promise.allSettled([api.fetch('/a', { method })]));
    expect(sent).toHaveLength(sends);
  });

  test("if a batch's values throws, the keys' error holds the answer", async () => {
    const { api, clock } = scripted(() => ({ error: 'No such table' }));
    const own = new RangeError('Mine');
    const errorOf = (values) => clock.run(failure(api.batch('/rows', { request: (json) => ({ json }), values })(1)));
    expect(await errorOf((body) => body.rows.map(String))).toMatchObject({
      body: { error: 'No such table' },
      cause: { name: 'TypeError' },
    });
    const thrown = await errorOf(() => {
      throw own;
    });
    expect([thrown === own, thrown.cause.body]).toEqual([true, { error: 'No such table' }]);
  });
});
