import { closeServers, serve } from '../../support/server';
import { runPage } from '../pages';

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
// eslint-disable-next-line @typescript-eslint/no-explicit-any
const program = async (index: number, url: string): Promise<any> =>
  (await runPage('docs/guide/costs.md', { index, env: { API_URL: url, API_KEY: 'test' } })).exports;

afterEach(closeServers);

test('streamed prompts of 2 cents are charged that, and not their estimate of 20', async () => {
  const events = [
    { type: 'response.output_text.delta', delta: 'Cod' },
    { type: 'response.completed', response: { usage: { input_tokens: 4000, output_tokens: 1000 } } },
  ];
  const { url } = await serve((_, response) => {
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    response.end(events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join(''));
  });
  const { api, ask } = await program(0, url);
  for (let count = 0; count < 10; count++) expect(await ask('Name a fish')).toBe('Cod');
  expect(api.stats().limits.find(({ learned }) => !learned).used).toBe(20);
});

test("Graph's refused items go again, and no other", async () => {
  const asked = [];
  const itemFor = ({ id, url }) => {
    const isFirst = !asked.includes(url);
    asked.push(url);
    if (url === '/users/3') return { id, status: 404, body: {} };
    return url.endsWith('5') && isFirst
      ? { id, status: 429, headers: { 'Retry-After': '0.05' }, body: {} }
      : { id, status: 200, body: url };
  };
  const { url } = await serve(({ body }) => ({ responses: JSON.parse(body).requests.map(itemFor).reverse() }));
  const { get } = await program(1, url);
  const urls = upTo(30).map((id) => `/users/${id}`);
  const results = await Promise.all(urls.map((it) => get(it).catch(({ status }) => status)));
  expect(results).toEqual(urls.map((it) => (it === '/users/3' ? 404 : it)));
  expect(asked).toHaveLength(33);
});

test('JSON-RPC reads keep to their units, and get past a 502 and a refused item', async () => {
  const { url, received } = await serve(({ body }, response) => {
    if (received.length === 1) return void response.writeHead(502).end();
    const error = { code: 429, message: 'Your app has exceeded its compute units per second capacity' };
    return JSON.parse(body).map(({ id, params }) =>
      received.length === 2 && id === 0 ? { id, error } : { id, result: params[0] },
    );
  });
  const { read } = await program(2, url);
  expect(await Promise.all(upTo(20).map((it) => read({ method: 'eth_getBalance', params: [it] })))).toEqual(upTo(20));
  expect(Math.max(...received.map(({ body }) => 19 * JSON.parse(body).length))).toBe(323);
});
