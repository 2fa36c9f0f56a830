import { Limit } from '../../../src';
import { throttledFetch } from '../../../src/light';
import { airtable } from '../../../src/providers';
import { BASE, answer, scripted } from '../scripted';

/** The versions in the order in which a server applied them, which fails the first write of version 2. */
async function applied(status: number, send, options = {}, ...limits: Limit[]) {
  const versions = [];
  let hasFailed = false;
  const respond = async ({ body }) => {
    const version = await new Response(body).text();
    if (version === '2' && !hasFailed) return ((hasFailed = true), status);
    return [versions.push(version)];
  };
  const { api, clock } = scripted(respond, options, ...limits);
  await clock.run(Promise.all([1, 2, 3, 4].map((version) => send(api, `${version}`))));
  return versions.join('');
}

/** How many of six calls were in flight at once. */
async function mostAtOnce(send, options = {}) {
  let [now, most] = [0, 0];
  const rig = scripted(
    async () => ((most = Math.max(most, ++now)), await rig.sleep(5000), [now--]),
    options,
    Limit.concurrent(100),
  );
  await rig.clock.run(Promise.all([0, 1, 2, 3, 4, 5].map((index) => send(rig.api, index))));
  return most;
}

test.each([
  ['put', 503],
  ['delete', 503],
  ['patch', 429],
])('%s to one URL is applied in order, although one meets a %d', async (verb, status) => {
  expect(await applied(status, (api, body) => api[verb]('/doc', { body, priority: +body }))).toBe('1234');
});

test('so it is when callOptions waits for the body of a Request, and a later call has none to read', async () => {
  const slowly = (text) =>
    new ReadableStream({ pull: async (it) => void (await null, it.enqueue(Buffer.from(text)), it.close()) });
  const send = (api, body) =>
    +body % 2
      ? api.fetch(new Request(`${BASE}/doc`, { method: 'PUT', body: slowly(body), duplex: 'half' } as RequestInit))
      : api.put('/doc', { body });
  expect(await applied(503, send, { callOptions: () => ({ scope: 'ann' }) })).toBe('1234');
});

test('a Request whose body never comes holds no call once it is cancelled', async () => {
  const { api, clock, sent } = scripted(() => 200, { callOptions: () => ({}) });
  const stuck = api.fetch(
    new Request(`${BASE}/doc`, { method: 'PUT', body: new ReadableStream(), duplex: 'half' } as RequestInit),
  );
  const later = api.put('/doc');
  await clock.run(api.post('/doc'));
  expect(sent).toHaveLength(1);
  stuck.cancel();
  await clock.run(later);
});

test('a key orders any requests, from the call or from callOptions, and a read with one skips the cache', async () => {
  expect(await applied(429, (api, body) => api.post(`/${body}`, { body, sequence: 'chat' }))).toBe('1234');
  const callOptions = () => ({ sequence: 'chat' });
  expect(await applied(429, (api, body) => api.fetch(`/${body}`, { method: 'POST', body }), { callOptions })).toBe(
    '1234',
  );
  const { api, clock } = scripted((_, index) => index + 1000 + '', { cache: true });
  const read = () => api.get('/list', { sequence: 'chat' });
  expect(await clock.run(Promise.all([read(), api.post('/add', { sequence: 'chat' }), read()]))).toEqual([
    '1000',
    '1001',
    '1002',
  ]);
});

test.each([
  ['to other URLs', (api, id) => api.put('/doc', { query: { id } })],
  ['of other tenants', (api, scope) => api.put('/me', { scope })],
  ['with other credentials', (api, id) => api.put('/me', { headers: { authorization: `Bearer ${id}` } })],
  ['that are POSTs', (api) => api.post('/doc')],
  ['with sequence: false', (api) => api.fetch('/doc', { method: 'PUT', sequence: false })],
  ['that callOptions frees', (api) => api.put('/doc'), { callOptions: () => ({ sequence: false }) }],
  [
    'of a batch',
    (api, id) => api.batch('/doc', { method: 'PUT', request: (json) => ({ json }), values: () => [0] })(id),
  ],
  ['to a whole table of Airtable', (api) => api.patch('/v0/appA1/Tasks'), { provider: airtable }],
])('writes %s go side by side', async (_, send, options = {}) => {
  expect(await mostAtOnce(send, options)).toBeGreaterThan(3);
});

test.each([
  ['that differ in their signature', (api, id) => api.put('/doc', { headers: { 'x-signature': id } })],
  ['to one record of Airtable', (api) => api.patch('/v0/appA1/Tasks/recB2'), { provider: airtable }],
])('writes %s do not', async (_, send, options = {}) => {
  expect(await mostAtOnce(send, options)).toBe(1);
});

test('the turn passes on with the response, and does not wait for its body', async () => {
  const { api, clock, times } = scripted(
    () => new Response(new ReadableStream()),
    { holdUntil: 'body' },
    Limit.concurrent(5),
  );
  await clock.run(Promise.all([1, 2].map(() => api.fetch('/doc', { method: 'PUT' }))));
  expect(times()).toEqual([0, 0]);
});

test('writes that wait for their turn are a backlog, which sits out a restart', async () => {
  const rig = scripted(() => (rig.clock.now() < 20_000 ? 502 : 200));
  await rig.clock.run(Promise.all(Array.from({ length: 20 }, () => rig.api.put('/doc'))));
  expect(rig.api.stats().totals.done).toBe(20);
});

test('under Limit.concurrent(1), a request to another route does not overtake a retry', async () => {
  expect(await applied(429, (api, body) => api.post(`/${'.abcd'[body]}`, { body }), {}, Limit.concurrent(1))).toBe(
    '1234',
  );
});

test('but the login that the retry waits for does', async () => {
  const auth = { login: () => rig.api.post<string>('/login', { auth: false }) };
  const respond = ({ path }, index) => (path === '/login' ? 'made-up-token' : index === 1 ? 401 : 200);
  const rig = scripted(respond, { auth }, Limit.concurrent(1));
  await rig.clock.run(Promise.all([rig.api.post('/a'), rig.api.post('/b')]));
  expect(rig.sent.map(({ path }) => path).join('')).toBe('/login/a/login/a/b');
});

test.each([
  ['PUTs to one URL', 'PUT', []],
  ['any calls under Limit.concurrent(1)', 'POST', [Limit.concurrent(1)]],
])('throttledFetch keeps %s in order', async (_, method, limits) => {
  const { clock: scheduler } = scripted(() => 200);
  const bodies = [];
  const send = throttledFetch(
    { scheduler, fetch: async (_, { body }) => answer(bodies.push(body) === 1 ? 429 : 200) },
    ...limits,
  );
  await scheduler.run(
    Promise.all(
      [1, 2, 3].map((priority) => send(BASE, { method, body: `${priority}`, priority: Number(priority > 1) })),
    ),
  );
  expect(bodies.join('')).toBe('1123');
});
