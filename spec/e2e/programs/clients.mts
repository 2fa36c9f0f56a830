// Every client calls one server through one handler, which is told no limit.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { DynamoDBClient, ListTablesCommand } from '@aws-sdk/client-dynamodb';
import axios from 'axios';
import express from 'express';
import { rateLimit } from 'express-rate-limit';
import got from 'got';
import nodeFetch from 'node-fetch';
import Stripe from 'stripe';
import { ThrottledHttpHandler } from 'throttled-api-handler';
import { throttledAgent, throttledInterceptor } from 'throttled-api-handler/node';
import * as undici6 from 'undici';
import * as undici7 from 'undici7';

const statuses: number[] = [];
const server = express()
  .use((_, response, next) => {
    response.on('finish', () => statuses.push(response.statusCode));
    next();
  })
  .use(rateLimit({ limit: 10, windowMs: 1000, standardHeaders: 'draft-8' }), (_, response) =>
    response.json({ data: [] }),
  )
  .listen(0, '127.0.0.1');
await once(server, 'listening');
const { port } = server.address() as AddressInfo;
const baseUrl = `http://127.0.0.1:${port}`;
const url = `${baseUrl}/items`;

const api = new ThrottledHttpHandler({ baseUrl, retry: false });
const agent = throttledAgent(api);
const dispatchers = [undici6, undici7].map(({ Agent }) => new Agent().compose(throttledInterceptor(api)));
undici6.setGlobalDispatcher(dispatchers[0] as undici6.Dispatcher);
const stripe = new Stripe('sk_test_a', {
  host: '127.0.0.1',
  port,
  protocol: 'http',
  httpAgent: agent,
  maxNetworkRetries: 0,
});
const dynamo = new DynamoDBClient({
  ...{ endpoint: baseUrl, region: 'test', credentials: { accessKeyId: 'a', secretAccessKey: 'b' } },
  ...{ requestHandler: { httpAgent: agent }, maxAttempts: 1 },
});

const clients = [
  () => api.get('/items'),
  async () => (await fetch(url)).json(),
  async () => (await undici6.request(url)).body.json(),
  async () => (await undici7.request(url, { dispatcher: dispatchers[1] as undici7.Dispatcher })).body.json(),
  () => axios.get(url, { httpAgent: agent, proxy: false, timeout: 2000 }),
  () => api.submit(({ signal }) => axios.get(url, { signal, proxy: false, timeout: 2000 }), { method: 'GET', url }),
  () => got(url, { agent: { http: agent }, retry: { limit: 0 } }),
  async () => (await nodeFetch(url, { agent })).json(),
  () => stripe.customers.list(),
  () => dynamo.send(new ListTablesCommand()),
];
await Promise.all(Array.from({ length: 60 }, (_, index) => clients[index % clients.length]()));
await api.drain();
const { totals, limits } = api.stats();
const quotas = limits.map(({ capacity }) => capacity);
console.log(
  JSON.stringify({
    served: statuses.filter((status) => status === 200).length,
    sent: statuses.length,
    calls: totals.submitted,
    quotas,
  }),
);
server.close().closeAllConnections();
