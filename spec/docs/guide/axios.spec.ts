import { Agent } from 'node:http';
import axios, { type AxiosInstance } from 'axios';
import NodeForm from 'form-data';
import { closeServers, serve } from '../../support/server';
import { runPage } from '../pages';

afterEach(closeServers);

async function start(respond: Parameters<typeof serve>[0] = () => 'ok') {
  const server = await serve((request, response) => (request.url === '/items' ? [] : respond(request, response)));
  const { exports, logged } = await runPage('docs/guide/clients.md', { env: { API_URL: server.url } });
  expect(logged).toEqual([[]]);
  server.received.length = 0;
  return { ...server, client: exports.client as AxiosInstance };
}

function refuseOnce(): Parameters<typeof serve>[0] {
  let requests = 0;
  return (_, response) => (requests++ > 0 ? 'ok' : void response.writeHead(429, { 'retry-after': '0.05' }).end());
}

test('calls that wait for longer than their timeout are all answered', async () => {
  const { client } = await start();
  const started = performance.now();
  const responses = await Promise.all(Array.from({ length: 35 }, () => client.get('/a')));
  expect(responses.map(({ data }) => data)).toEqual(Array(35).fill('ok'));
  expect(performance.now() - started).toBeGreaterThan(client.defaults.timeout);
});

test("a request that gets no answer ends with axios's own timeout", async () => {
  const { client, received } = await start(() => undefined);
  await expect(client.post('/a', {}, { timeout: 500 })).rejects.toMatchObject({ code: 'ECONNABORTED' });
  expect(received).toHaveLength(1);
});

test('an agent carries the request', async () => {
  const { client } = await start();
  const httpAgent = new Agent();
  const connect = jest.spyOn(httpAgent as Agent & { createConnection(): never }, 'createConnection');
  await client.get('/a', { httpAgent });
  expect(connect).toHaveBeenCalledTimes(1);
});

test('a FormData is sent whole, and again after a refusal', async () => {
  const { client, received } = await start(refuseOnce());
  const form = new FormData();
  form.append('file', new Blob(['the contents']), 'a.txt');
  await client.post('/upload', form);
  expect(received.map(({ body }) => body)).toEqual(Array(2).fill(expect.stringContaining('the contents')));
});

test('a form that is a stream is sent whole, and only once', async () => {
  const { client, received } = await start(refuseOnce());
  const form = new NodeForm();
  form.append('file', Buffer.from('the contents'), 'a.txt');
  await expect(client.post('/upload', form)).rejects.toMatchObject({ isAxiosError: true, status: 429 });
  expect(received.map(({ body }) => body)).toEqual([expect.stringContaining('the contents')]);
});

test("a call that is aborted in the queue is not sent, and ends with axios's own error", async () => {
  const { client, received } = await start();
  await Promise.all(Array.from({ length: 9 }, () => client.get('/a')));
  const error = await client.get('/b', { signal: AbortSignal.timeout(1) }).catch((error) => error);
  expect(axios.isCancel(error)).toBe(true);
  expect(received).toHaveLength(9);
});
