import { github, openai, shopify } from '../../../src/providers';
import { holdsOnlyQueries } from '../../../src/providers/graphql';
import { answer, failure, scripted } from '../scripted';

const reset = () => Promise.reject(new TypeError('fetch failed'));
/** How often a call is sent when its first attempt gets `first`. */
async function sends(first, send, options = {}) {
  const { api, clock, sent } = scripted((_, index) => (index === 0 ? first() : {}), options);
  await clock.run(send(api).catch(() => undefined));
  return sent.length;
}

describe.each([
  ['a 502', () => 502],
  ['a reset', reset],
])('after %s', (_, first) => {
  test.each([
    ['a POST that only reads', (api) => api.post('/rpc', { idempotent: true }), {}, 2],
    ['the same through api.fetch', (api) => api.fetch('/rpc', { method: 'POST', idempotent: true }), {}, 2],
    ['the same by callOptions', (api) => api.post('/rpc'), { callOptions: () => ({ idempotent: true }) }, 2],
    ['a GET that acts', (api) => api.get('/sms', { idempotent: false }), {}, 1],
    ['one that a provider would repeat', (api) => api.post('/chat', { idempotent: false }), { provider: openai }, 1],
    ["GitHub's query", (api) => api.post('/graphql', { json: { query: '{ me }' } }), { provider: github }, 2],
    [
      "GitHub's mutation",
      (api) => api.post('/graphql', { json: { query: 'mutation { a }' } }),
      { provider: github },
      1,
    ],
    ["Shopify's query", (api) => api.post('/graphql.json', { json: { query: '{ me }' } }), { provider: shopify }, 2],
  ])('%s', async (_, send, options, expected) => expect(await sends(first, send, options)).toBe(expected));
});

test('a refusal is repeated all the same', async () => {
  expect(
    await sends(
      () => 429,
      (api) => api.get('/sms', { idempotent: false }),
    ),
  ).toBe(2);
});

test('the GET that a write is redirected to is safe again', async () => {
  const { api, clock, sent } = scripted((_, index) => [answer(303, { location: '/done' }), 502, {}][index]);
  await clock.run(api.post('/orders', { idempotent: false }));
  expect(sent.map(({ method }) => method)).toEqual(['POST', 'GET', 'GET']);
});

test('the cache neither keeps nor shares a GET that acts', async () => {
  const { api, clock, sent } = scripted(() => ({}), { cache: true });
  await clock.run(Promise.all([1, 2].map(() => api.get('/sms', { idempotent: false }))));
  expect(sent).toHaveLength(2);
});

test('a value that is no boolean is named', async () => {
  const { api } = scripted(() => 200);
  expect((await failure(api.get('/', { idempotent: 'yes' as never }))).message).toMatch(/^idempotent must be true or/);
});

test.each([
  ['{ viewer { login } }', true],
  ['query Q($a: In = { mutation: 1 }) { mutation } fragment F on Mutation { a }', true],
  ['# mutation\nquery { search(text: "} mutation {") { id } }', true],
  ['{ a(text: """ \\""" } mutation { """) }', true],
  ['query A { a } mutation B { b }', false],
  ['fragment F on T { a },mutation{ b }', false],
  ['{ a(text: "\\\\") } mutation { b(text: "") }', false],
  ['{ a } # note\rmutation { b }', false],
  ['subscription { a }', false],
  ['{ a(text: "', false],
  ['', false],
])('%j holds only queries: %s', (document, expected) => expect(holdsOnlyQueries(document)).toBe(expected));
