import { Limit, type Provider, ThrottledHttpHandler } from '../../src';
import { summaryOf } from '../../src/http/request/summary';
import * as providers from '../../src/providers';
import { answer, scripted } from '../http/scripted';

const { airtable, anthropic, discord, github, hubspot, openai, shopify, slack, stripe } = providers;
const IMAGE = 'iVBORw0KGgo'.repeat(100_000);
const words = (characters: number) => 'abc '.repeat(characters / 4);
const range = (length: number) => Array.from({ length }, (_, index) => index);

function optionsFor(provider: Provider, line: string, body?: unknown, headers = {}) {
  const [method, path] = line.split(' ');
  const isJson = body?.constructor === Object || Array.isArray(body);
  const request = { method, url: new URL(path, 'https://api.example.com'), headers, ownHeaders: {} };
  return provider.callOptions(summaryOf({ ...request, body: (isJson ? JSON.stringify(body) : body) as string })) as {
    scope: string | string[];
    cost: Record<string, number>;
  };
}

/** When each request left a handler whose server takes 10 ms. */
async function timesOf(provider: Provider, calls: [path: string, init?: object][], respond = (_, __): unknown => ({})) {
  const rig = scripted(async (request, index) => (await rig.sleep(10), respond(request, index)), { provider });
  await rig.clock.run(Promise.all(calls.map(([path, init]) => rig.api.fetch(path, init))));
  return rig.times();
}
const post = (json: object) => ({ method: 'POST', body: JSON.stringify(json) });
const mostWithin = (times: number[], ms: number) =>
  Math.max(...times.map((from) => times.filter((time) => time >= from && time < from + ms).length));

describe.each(Object.entries(providers))('%s', (_, provider) => {
  test('is made of options that a handler takes', () => {
    expect(new ThrottledHttpHandler({ ...provider }).stats().queued).toBe(0);
  });

  test('lets endpoints and bodies that it does not know pass unharmed', async () => {
    const form = new FormData();
    form.set('file', new Blob(['abc']));
    const odd = { model: 7, messages: null, max_tokens: -1, n: 'x', query: 5, channel: {}, input: [[[null]]] };
    const bodies = ['{"broken', '[1]', 'null', JSON.stringify(odd), form, new Uint8Array([255, 0]), new Blob(['x'])];
    const paths = ['/', '/v1/messages', '/graphql', '/api/chat.postMessage', '/%E0/constructor', '/webhooks/1'];
    const { api, clock, sent } = scripted(() => ({}), { provider });
    const calls = paths.flatMap((path) => bodies.map((body) => api.fetch(path, { method: 'POST', body })));
    const responses = await clock.run(Promise.all(calls));
    expect(responses.map(({ status }) => status)).toEqual(calls.map(() => 200));
    expect(sent.filter(({ body }) => body === '{"broken')).toHaveLength(paths.length);
  });
});

describe('openai', () => {
  const tokensOf = (body: object) =>
    optionsFor(openai, 'POST /v1/chat/completions', { model: 'm', ...body }).cost.tokens;

  test.each([
    ['several messages', { messages: [{ role: 'system', content: words(400) }, { content: words(800) }] }, 300],
    ['parts', { messages: [{ content: [{ type: 'text', text: words(400) }] }] }, 100],
    ['tools', { messages: [], tools: [{ type: 'function', function: { description: words(400) } }] }, 100],
    ['an image', { messages: [{ content: [{ image_url: { url: `data:image/png;base64,${IMAGE}` } }] }] }, 1000],
    ['audio', { messages: [{ content: [{ input_audio: { data: IMAGE, format: 'wav' } }] }] }, 1000],
    ['a file', { input: [{ content: [{ type: 'input_file', file_data: IMAGE }] }] }, 1000],
    ['text that looks like base64', { input: 'x'.repeat(8000) }, 2000],
    ['the Responses API', { instructions: words(400), input: words(400), max_output_tokens: 50 }, 200],
    ['token ids', { input: [range(30), range(20)] }, 50],
    ['the most output, if that is more', { input: 'Hi', max_completion_tokens: 500, n: 2 }, 1000],
  ])('counts %s', (_, body, tokens) => expect(tokensOf(body)).toBe(tokens));

  test('reads a body of any depth', () => {
    const body = `{"input":${'['.repeat(100_000)}"abcd"${']'.repeat(100_000)}}`;
    expect(optionsFor(openai, 'POST /v1/responses', body).cost.tokens).toBe(1);
  });

  test('finds the model of an upload', () => {
    const form = new FormData();
    form.set('model', 'whisper-1');
    expect(optionsFor(openai, 'POST /v1/audio/transcriptions', form)).toEqual({ scope: 'whisper-1' });
  });

  test.each([
    ['a minute', '1m0s', 600],
    ['a day', '24h0m0s', 864_000],
  ])('refills a spent quota of %s', async (_, reset, gapMs) => {
    const headers = { 'x-ratelimit-limit-requests': '100', 'x-ratelimit-remaining-requests': '0' };
    const times = await timesOf(
      openai,
      range(2).map(() => ['/v1/responses', post({ model: 'm' })]),
      () => answer(200, { ...headers, 'x-ratelimit-reset-requests': reset }),
    );
    expect(times[1]).toBeCloseTo(gapMs + 10, -1);
  });

  test('sends a request whose estimate is above a given limit', async () => {
    const { api, clock, times } = scripted(() => ({}), { provider: openai }, new Limit(100, 1000).of('tokens'));
    await clock.run(Promise.all(range(2).map(() => api.post('/v1/responses', { json: { input: words(4000) } }))));
    expect(times()).toEqual([0, 1000]);
  });
});

describe('anthropic', () => {
  test('counts an image as one, and not all of a large max_tokens', () => {
    const content = [{ type: 'image', source: { type: 'base64', media_type: 'image/png', data: IMAGE } }];
    const body = { model: 'm', max_tokens: 64_000, system: words(3300), messages: [{ role: 'user', content }] };
    const cost = { inputTokens: 2000, outputTokens: 1000, tokens: 3000 };
    expect(optionsFor(anthropic, 'POST /v1/messages', body)).toEqual({ scope: 'm', cost });
    expect(optionsFor(anthropic, 'POST /v1/messages/count_tokens', body)).toBeUndefined();
  });

  test('corrects the cost by the usage, without what was read from the cache', () => {
    const usage = { input_tokens: 5, cache_creation_input_tokens: 10, cache_read_input_tokens: 900, output_tokens: 7 };
    const cost = anthropic.actualCost({ status: 200, headers: new Headers(), body: { usage } });
    expect(cost).toEqual({ inputTokens: 15, outputTokens: 7, tokens: 22 });
  });
});

describe('github', () => {
  test.each([
    ['GET /repos/a/b/issues', undefined, { secondaryPoints: 1 }],
    ['DELETE /repos/a/b/labels/x', undefined, { secondaryPoints: 5 }],
    ['POST /api/v3/repos/a/b/issues', {}, { secondaryPoints: 5, content: 1 }],
    ['POST /graphql', { query: '{ viewer { login } }' }, { secondaryPoints: 1 }],
    ['POST /api/graphql', { query: '# Adds\n mutation { addStar }' }, { secondaryPoints: 5, content: 1 }],
  ])('knows the cost of %s', (line, body, cost) => expect(optionsFor(github, line, body).cost).toEqual(cost));

  test('creates 80 things a minute', async () => {
    expect(
      mostWithin(
        await timesOf(
          github,
          range(100).map(() => ['/repos/a/b/issues', post({})]),
        ),
        60_000,
      ),
    ).toBe(80);
  });

  test('sends the first request of a quota alone, although rates are given', async () => {
    expect(
      await timesOf(
        github,
        range(3).map((id) => [`/users/name-${'abc'[id]}`]),
      ),
    ).toEqual([0, 10, 10]);
  });

  test('waits a minute after a secondary refusal that names no wait', async () => {
    const refusal = Response.json({ message: 'You have exceeded a secondary rate limit.' }, { status: 403 });
    expect(await timesOf(github, [['/user']], (_, index) => (index ? {} : refusal))).toEqual([0, 60_010]);
  });
});

describe('discord', () => {
  const bucketOf = (line: string) => optionsFor(discord, line).scope[0];

  test('tells channels apart, and not their messages or emoji', () => {
    expect(bucketOf('GET /api/v10/channels/1/messages/5')).toBe(bucketOf('GET /api/channels/1/messages/6'));
    expect(bucketOf('GET /api/v10/channels/1/messages/5')).not.toBe(bucketOf('GET /api/v10/channels/2/messages/5'));
    expect(bucketOf('PUT /api/v10/channels/1/messages/5/reactions/a/@me')).toBe(
      bucketOf('DELETE /api/v10/channels/1/messages/6/reactions/b/7'),
    );
  });

  test('keeps tokens out of its keys', () => {
    const lines = [
      'POST /api/webhooks/1/secret-a',
      'POST /api/webhooks/1/secret-b',
      'POST /api/interactions/1/secret/callback',
    ];
    expect(new Set(lines.map(bucketOf)).size).toBe(3);
    expect(lines.map(bucketOf).join()).not.toContain('secret');
  });

  test('keeps to the global limit', async () => {
    expect(
      mostWithin(
        await timesOf(
          discord,
          range(120).map((id) => [`/api/channels/${id}`]),
        ),
        1000,
      ),
    ).toBe(50);
  });
});

describe('slack', () => {
  test('finds the channel in JSON, a form or the query', () => {
    const type = { 'content-type': 'application/x-www-form-urlencoded' };
    const scopes = [
      optionsFor(slack, 'POST /api/chat.postMessage', { channel: 'C1' }),
      optionsFor(slack, 'POST /api/chat.postMessage', 'text=a+b&channel=C1', type),
      optionsFor(slack, 'POST /api/chat.postMessage', new URLSearchParams({ channel: 'C1' })),
      optionsFor(slack, 'GET /api/chat.postMessage?channel=C1'),
    ];
    expect(scopes).toEqual(range(4).map(() => ({ scope: 'slack channel C1' })));
    expect(optionsFor(slack, 'POST /services/T1/B1/secret', {})).toEqual({
      scope: 'slack channel T1/B1',
      secrets: ['secret'],
    });
  });

  test("keeps to a method's tier", async () => {
    expect(
      mostWithin(
        await timesOf(
          slack,
          range(30).map(() => ['/api/users.list']),
        ),
        60_000,
      ),
    ).toBe(20);
  });
});

describe('shopify', () => {
  test.each([
    ['{ shop { name } }', 10],
    ['query($first: Int) { products(first: $first) { nodes { id } } }', 90],
    ['{ orders(last: 5) { nodes { lineItems(first: 10) { nodes { id } } } } shops(first: 1) { id } }', 234],
    ['{ orders(first: 250) { nodes { lineItems(first: 250) { nodes { id } } } } }', 1000],
  ])('estimates %s', (query, points) => {
    const body = { query, variables: { first: 20 } };
    expect(optionsFor(shopify, 'POST /admin/api/2026-07/graphql.json', body).cost).toEqual({ points });
  });

  test('reads the bucket in a body that an SDK fetches', async () => {
    const throttleStatus = { maximumAvailable: 1000, currentlyAvailable: 0, restoreRate: 50 };
    const calls = range(2).map((): [string, object] => ['/graphql.json', post({ query: '{ shop { name } }' })]);
    const times = await timesOf(shopify, calls, () => ({
      data: { shop: {} },
      extensions: { cost: { throttleStatus } },
    }));
    expect(times).toEqual([0, 210]);
  });
});

test('stripe gives a test key the rate of a sandbox', async () => {
  const startsWith = async (key: string) => {
    const init = { headers: { authorization: `Bearer ${key}` } };
    const times = await timesOf(
      stripe,
      range(60).map((id) => [`/v1/${['customers', 'invoices'][id % 2]}/x_${id}`, init]),
    );
    return times.filter((time) => time === 0).length;
  };
  expect([await startsWith('sk_live_1'), await startsWith('sk_test_1')]).toEqual([50, 25]);
});

test('hubspot disbelieves the limit per second, and keeps searches to five', async () => {
  const headers = { 'x-hubspot-ratelimit-secondly': '10', 'x-hubspot-ratelimit-secondly-remaining': '0' };
  const reads = await timesOf(
    hubspot,
    range(30).map(() => ['/crm/v3/objects/contacts']),
    () => answer(200, headers),
  );
  expect(reads.at(-1)).toBeLessThan(500);
  const searches = await timesOf(
    hubspot,
    range(12).map(() => ['/crm/v3/objects/deals/search', post({})]),
  );
  expect(mostWithin(searches, 1000)).toBe(5);
});

test('airtable counts each base apart, and sits out a lockout', async () => {
  const times = await timesOf(
    airtable,
    range(12).map((id) => [`/v0/app${id % 2}/Tasks`]),
  );
  expect(times.filter((time) => time === 0)).toHaveLength(10);
  expect(await timesOf(airtable, [['/v0/app1/Tasks']], (_, index) => (index ? {} : 429))).toEqual([0, 30_010]);
});

describe.each(['openai', 'anthropic', 'gemini'])('%s', (name) => {
  async function sendsFor(answerMs: number, options = {}, init = {}) {
    const rig = scripted(async (_, index) => (await rig.sleep(index ? 0 : answerMs), {}), {
      provider: providers[name],
      ...options,
    });
    await rig.clock.run(rig.api.fetch('/v1/messages', { ...post({ model: 'm' }), ...init }));
    return rig.sent.length;
  }

  test('allows an attempt ten minutes', async () => {
    expect([await sendsFor(599_000), await sendsFor(601_000)]).toEqual([1, 2]);
  });

  test("leaves the deadline to a caller with a signal, and to the handler's own timeout", async () => {
    expect(await sendsFor(900_000, {}, { signal: new AbortController().signal })).toBe(1);
    expect(await sendsFor(90_000, { timeout: 60_000 })).toBe(2);
  });
});
