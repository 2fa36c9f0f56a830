import { ThrottledHttpHandler, pool } from '../../src';
import { failure } from '../http/scripted';
import { NO_CREDIT, refusal, regions } from './rig';

const init = {
  method: 'POST',
  body: '{}',
  headers: { Authorization: 'Bearer key-0', 'X-Trace': 't', 'X-Team': 'sdk' },
};
const twice = (handler) => regions([() => refusal(), undefined], { handler });

test("a request moves to each member's address, credential and headers", async () => {
  const handler = (index) =>
    [
      { baseUrl: 'https://r0.test/v1?version=1', auth: { apiKey: 'key-0', query: 'code' } },
      {
        baseUrl: 'https://r1.test/deployments/b',
        auth: { apiKey: 'key-1', header: 'Sub' },
        headers: { 'x-team': 'b' },
      },
    ][index];
  const { all, clock, log } = twice(handler);
  const response = await clock.run(
    all.fetch('https://r0.test/v1/chat?version=1&code=key-0&q=a%20b', {
      ...init,
      headers: { ...init.headers, sub: 'key-1' },
    }),
  );
  expect(response.status).toBe(200);
  expect(log.map(({ url, headers }) => [url, headers])).toEqual([
    ['https://r0.test/v1/chat?q=a%20b&version=1&code=key-0', { 'x-trace': 't', 'x-team': 'sdk' }],
    ['https://r1.test/deployments/b/chat?q=a%20b', { 'x-trace': 't', 'x-team': 'b', sub: 'key-1' }],
  ]);
});

test.each([
  [
    'no member has a credential, so they share that of the SDK',
    [undefined, undefined],
    ['Bearer key-0', 'Bearer key-0'],
  ],
  [
    'only the first has one, which a local fallback must not see',
    [{ bearer: 'key-0' }, undefined],
    ['Bearer key-0', undefined],
  ],
  [
    "only the second has one, so the SDK's is the first's",
    [undefined, { bearer: 'key-1' }],
    ['Bearer key-0', 'Bearer key-1'],
  ],
])('%s', async (_, auths, seen) => {
  const { all, clock, log } = twice((index) => ({ auth: auths[index] }));
  await clock.run(all.fetch('https://r0.test/v1/chat', init));
  expect(log.map(({ headers }) => headers.authorization)).toEqual(seen);
});

test("a Request's body goes to each member", async () => {
  const { all, clock, log } = twice(() => ({}));
  await clock.run(all.fetch(new Request('https://r1.test/v1/chat', init)));
  expect(log.map(({ body }) => Buffer.from(body).toString())).toEqual(['{}', '{}']);
});

test.each([
  ['a revoked key', [() => 401, undefined], 200],
  ['no credit', [NO_CREDIT, undefined], 200],
  ['a fault of the request', [() => 422, undefined], 422],
  ['two revoked keys', [() => 401, () => 401], 401],
])('after %s, it gives the last response', async (_, servers, status) => {
  const { all, clock } = regions(servers);
  expect((await clock.run(all.fetch('https://r0.test/v1/chat', init))).status).toBe(status);
});

test.each([
  'https://r0.test/v10/chat',
  'https://r0.test/v1/../admin',
  'https://other.test/v1/chat?key=secret',
  '/chat',
])('%s rejects unsent', async (url) => {
  const { all, log } = regions([undefined]);
  const error = await failure(all.fetch(url));
  expect([error.name, error.message.includes('secret'), log]).toEqual(['TypeError', false, []]);
});

test('a streamed body waits in the pool unharmed, and is closed if its call ends there', async () => {
  const { all, members, clock, log } = regions([
    async (entry) => void (entry.text = await new Response(entry.body).text()),
  ]);
  members[0].pause(1000);
  const cancel = jest.fn();
  const calls = [new Blob(['a']).stream(), new ReadableStream({ cancel })].map((body) =>
    all.fetch('https://r0.test/v1/files', { method: 'POST', body }),
  );
  calls[1].cancel();
  await clock.run(calls[0]);
  expect([log[0].text, cancel.mock.calls.length]).toEqual(['a', 1]);
});

test('a PUT that moves to another member is not overtaken by a later one to the same URL', async () => {
  const { all, settle, log } = regions([({ body }) => (body === 'old' ? refusal() : undefined), undefined]);
  await settle(['old', 'new'].map((body) => all.fetch('https://r0.test/v1/doc', { method: 'PUT', body })));
  const written = log.filter(({ status }) => status === 200);
  expect(written.map(({ body }) => body)).toEqual(['old', 'new']);
  expect(written[1].at).toBeGreaterThanOrEqual(written[0].at + 50);
});

test("a key in the query and the account's headers go to no other member, and a cursor does", async () => {
  const { all, clock, log } = twice(() => ({}));
  const headers = { 'OpenAI-Organization': 'org-0', 'Stripe-Account': 'acct' };
  await clock.run(all.fetch('https://r0.test/v1/chat?key=key-0&sync_token=7', { headers }));
  expect(
    log.map(({ url, headers }) => [new URL(url).search, headers['openai-organization'], headers['stripe-account']]),
  ).toEqual([
    ['?key=key-0&sync_token=7', 'org-0', 'acct'],
    ['?sync_token=7', undefined, 'acct'],
  ]);
});

test('it takes affinity and spillAfter, and passes neither on', async () => {
  const { all, clock, log } = twice(() => ({ retry: false }));
  const { status } = await clock.run(all.fetch('https://r0.test/v1/chat', { spillAfter: Infinity, affinity: 'a' }));
  expect([status, log.length, 'affinity' in log[0], 'spillAfter' in log[0]]).toEqual([429, 1, false, false]);
});

test('it can replace the global fetch', async () => {
  const original = jest.spyOn(globalThis, 'fetch').mockResolvedValue(new Response('sent'));
  const all = pool([new ThrottledHttpHandler({ baseUrl: 'https://r0.test' })]);
  globalThis.fetch = all.fetch;
  const text = await (await fetch('https://r0.test/a')).text();
  original.mockRestore();
  expect([text, all.stats().totals.submitted]).toEqual(['sent', 1]);
});
