import * as providers from '../../src/providers';
import { scripted, simulated } from '../learning/rig';

beforeEach(() => jest.spyOn(Math, 'random').mockReturnValue(0.5));
afterEach(() => jest.restoreAllMocks());

const { anthropic, discord, gemini, github, openai, shopify, stripe } = providers;
const range = (length: number) => Array.from({ length }, (_, index) => index);
const chat = { model: 'm', max_tokens: 10, messages: [{ role: 'user', content: 'Hello' }] };

/** Calls that each provider spreads over many of its scopes, or lets go fast. */
const CALLS: Record<keyof typeof providers, (id: number) => [path: string, json: object]> = {
  airtable: (id) => [`/v0/app${id % 30}x9/Tasks`, {}],
  anthropic: () => ['/v1/messages', chat],
  discord: (id) => [`/api/v10/channels/${1000 + id}/messages`, {}],
  gemini: () => ['/v1beta/models/flash:generateContent', { contents: [] }],
  github: () => ['/graphql', { query: '{ viewer { login } }' }],
  hubspot: (id) => [`/crm/v3/objects/contacts/${id}`, {}],
  openai: () => ['/v1/chat/completions', chat],
  shopify: () => ['/admin/api/graphql.json', { query: '{ shop { name } }' }],
  slack: (id) => ['/api/chat.postMessage', { channel: `U${id}` }],
  stripe: () => ['/v1/customers', {}],
};

test.each(Object.keys(providers))('%s does as well as none against a limit that it does not know', async (name) => {
  const job = async (provider) => {
    const server = { limits: [{ count: 40, windowMs: 10_000 }], headers: 'retry-after', workMs: 100 } as const;
    const { api, finish, sim, elapsed } = simulated(server, { provider, retry: true });
    const lost = await finish(
      range(600)
        .map(CALLS[name])
        .map(([path, json]) => api.post(path, { json })),
    );
    return { lost, refused: sim.refused, tookMs: elapsed() };
  };
  const [without, provided] = [await job(undefined), await job(providers[name])];
  expect(provided.lost).toBe(0);
  expect(provided.refused).toBeLessThan(1.5 * without.refused + 60);
  expect(provided.tookMs).toBeLessThan(1.15 * without.tookMs + 10_000);
});

describe.each(Object.entries({ openai, anthropic, gemini, stripe }))('%s', (_, provider) => {
  test.each([
    [{ status: 500 }, 2],
    [{ status: 503, headers: { 'retry-after': 2 } }, 2],
    [{ error: new TypeError('fetch failed') }, 2],
    [{ status: 500, headers: { 'x-should-retry': 'false' } }, 1],
    [{ status: 400 }, 1],
  ])('sends a POST that meets %j %i times', async (first, sends) => {
    const { api, finish, sent } = scripted((index) => index === 0 && first, { provider, retry: true });
    await finish(api.post('/a', { json: chat }));
    expect(sent).toHaveLength(sends);
  });
});

test("your `when` is asked before the provider's", async () => {
  const sendsWith = async (answer) => {
    const retry = { when: () => answer };
    const { api, finish, sent } = scripted((index) => index === 0 && { error: new TypeError('x') }, {
      provider: openai,
      retry,
    });
    await finish(api.post('/a'));
    return sent.length;
  };
  expect([await sendsWith(false), await sendsWith(undefined)]).toEqual([1, 2]);
});

describe('discord', () => {
  const bucket = (left: number) => ({
    'x-ratelimit-limit': 10,
    'x-ratelimit-remaining': left,
    'x-ratelimit-reset-after': 10,
    'x-ratelimit-bucket': 'b1',
  });

  test.each([
    (id) => `/api/v10/interactions/${id}/token/callback`,
    (id) => `/webhooks/1/aW50ZXJhY3Rpb246${id}/messages/@original`,
  ])('holds answers to interactions for no global limit (%#)', async (pathOf) => {
    const refusal = { status: 429, headers: { 'retry-after': 60, 'x-ratelimit-global': 'true' } };
    const { api, finish, elapsed } = scripted((index) => index === 0 && refusal, { provider: discord });
    await finish(api.get('/api/v10/channels/1'));
    expect([await finish(range(200).map((id) => api.post(pathOf(id)))), elapsed()]).toEqual([0, 200]);
  });

  test('counts routes with one bucket together, within a guild', async () => {
    const left = [10, 10];
    const { api, clock, times } = scripted((_, path) => ({ headers: bucket(--left[+path.split('/')[2]]) }), {
      provider: discord,
    });
    for (const id of range(60))
      api[id % 4 < 2 ? 'put' : 'delete'](`/guilds/${id % 2}/members/${id}/roles/2`).catch(() => {});
    await clock.advance(9000);
    expect([times().length, left]).toEqual([20, [0, 0]]);
    api.close();
  });
});

describe('github', () => {
  const message = 'You have exceeded a secondary rate limit';
  const spent = {
    'x-ratelimit-limit': 5000,
    'x-ratelimit-remaining': 0,
    'x-ratelimit-reset': 300,
    'x-ratelimit-resource': 'core',
  };

  test.each([
    [{ body: { errors: [{ message }] } }, 60_100],
    [{ status: 403, body: { message }, headers: spent }, 300_100],
    [{ status: 422, body: { errors: [{ code: 'abuse' }] } }, 60_100],
    [{ body: { data: { createIssue: null }, errors: [{ message: 'was submitted too quickly' }] } }, 60_100],
    [{ body: { data: { first: { id: 1 }, second: null }, errors: [{ message }] } }, undefined],
    [{ body: { sha: 'a1', message } }, undefined],
  ])('repeats a request that meets %j at %s ms', async (first, at) => {
    const { api, finish, times } = scripted((index) => index === 0 && first, { provider: github, retry: true });
    await finish(api.post('/a'));
    expect(times()[1]).toBe(at);
  });

  test('does not hold /rate_limit for a spent quota', async () => {
    const answer = (_, path) => ({ headers: spent, body: path === '/rate_limit' ? { resources: { core: {} } } : {} });
    const { api, finish, elapsed } = scripted(answer, { provider: github });
    for (const path of ['/user', '/rate_limit', '/rate_limit']) await finish(api.get(path));
    expect(elapsed()).toBe(300);
  });
});

test('shopify runs many queries at once whose readings show them to be cheap', async () => {
  const throttleStatus = { maximumAvailable: 2000, restoreRate: 100 };
  let [left, at] = [2000, 0];
  const { api, finish, elapsed } = scripted(
    () => {
      [left, at] = [Math.min(2000, left + (elapsed() - at) / 10) - 25, elapsed()];
      const cost = { actualQueryCost: 25, throttleStatus: { ...throttleStatus, currentlyAvailable: left } };
      return { afterMs: 1000, body: { data: {}, extensions: { cost } } };
    },
    { provider: shopify },
  );
  await finish(range(200).map(() => api.post('/graphql.json', { json: { query: '{ products(first: 250) { id } }' } })));
  expect(elapsed()).toBeLessThan(55_000);
});

test("stripe does not hold the meter event stream to an endpoint's rate", async () => {
  const { api, finish, elapsed } = scripted(() => undefined, { provider: stripe });
  await finish(range(500).map(() => api.post('/v2/billing/meter_event_stream')));
  expect(elapsed()).toBeLessThan(1000);
});

test('gemini holds only the model that is spent', async () => {
  const refusal = { status: 429, body: { error: { status: 'RESOURCE_EXHAUSTED', details: [{ retryDelay: '50s' }] } } };
  const { api, finish, elapsed } = scripted((_, path) => path.includes('pro') && refusal, { provider: gemini });
  for (const model of ['pro', 'flash'])
    await finish(api.post(`/v1beta/models/2.5-${model}:generateContent`, { json: {} }));
  expect(elapsed()).toBe(200);
});
