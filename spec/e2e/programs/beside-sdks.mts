// Meets each fault once with each SDK, bare and as its recipe has it, and prints which got through.
import Anthropic from '@anthropic-ai/sdk';
import { DynamoDBClient, ListTablesCommand } from '@aws-sdk/client-dynamodb';
import { GoogleGenAI } from '@google/genai';
import got from 'got';
import ky from 'ky';
import { createFetch } from 'ofetch';
import OpenAI from 'openai';
import Stripe from 'stripe';
import { HttpError, Throttle, ThrottledHttpHandler } from '../../../src/index.js';
import { anthropic, gemini, openai, stripe } from '../../../src/providers/index.js';

const [origin, ...faults] = process.argv.slice(2);
const json = { model: 'm', max_tokens: 10, messages: [{ role: 'user' as const, content: 'Hello' }] };
const fetchOf = (options = {}) => new ThrottledHttpHandler(options).fetch;
const ours = (provider) => ({ fetch: fetchOf({ provider }), maxRetries: 0 });
const submit = (when, task) => new Throttle({ retry: { when } }).submit(task);

const chat = (baseURL, more = {}) => new OpenAI({ baseURL, apiKey: 'key', ...more }).chat.completions.create(json);
const message = (baseURL, more = {}) => new Anthropic({ baseURL, apiKey: 'key', ...more }).messages.create(json);
const generate = (baseUrl, more) =>
  new GoogleGenAI({ apiKey: 'key', httpOptions: { baseUrl, ...more } }).models.generateContent({
    model: 'm',
    contents: 'Hi',
  });

function customer(url: string, more = {}) {
  const { hostname: host, port, pathname } = new URL(url);
  return new Stripe('sk_test_1', { host, port, protocol: 'http', ...more }).rawRequest('POST', `/v1${pathname}`, {});
}

async function tables(endpoint: string, more = {}) {
  const credentials = { accessKeyId: 'id', secretAccessKey: 'key' };
  const client = new DynamoDBClient({ endpoint, region: 'local', credentials, ...more });
  await client.send(new ListTablesCommand()).finally(() => client.destroy());
}

const passes = (status?: number) =>
  status === undefined || status >= 500 || status === 408 || status === 409 || undefined;
const isConflict = (error) => (error instanceof HttpError && error.status === 409) || undefined;

const SDKS = {
  openai: [chat, (url) => chat(url, ours(openai))],
  anthropic: [message, (url) => message(url, ours(anthropic))],
  gemini: [
    (url) => generate(url, { retryOptions: {} }),
    (url) => generate(url, { fetch: fetchOf({ provider: gemini }) }),
  ],
  stripe: [
    customer,
    (url) =>
      customer(url, { httpClient: Stripe.createFetchHttpClient(fetchOf({ provider: stripe })), maxNetworkRetries: 0 }),
  ],
  ky: [(url) => ky.get(url), (url) => ky.get(url, { fetch: fetchOf(), retry: 0 })],
  ofetch: [
    (url) => createFetch()(url),
    (url) => createFetch({ fetch: fetchOf({ retry: { when: isConflict } }) })(url, { retry: 0 }),
  ],
  submit: [
    chat,
    (url) =>
      submit(
        (error) => passes(error.status),
        () => chat(url, { maxRetries: 0 }),
      ),
  ],
  got: [
    (url) => got(url),
    (url) =>
      submit(
        (error) => passes(error.response?.statusCode),
        () => got(url, { retry: { limit: 0 } }),
      ),
  ],
  aws: [
    tables,
    (url) =>
      submit(
        (error) => passes(error.$metadata?.httpStatusCode),
        () => tables(url, { maxAttempts: 1 }),
      ),
  ],
};

async function survivedBy(name: string, way: number) {
  const results = await Promise.allSettled(
    faults.map(async (fault) => SDKS[name][way](`${origin}/${name}${way}/fault-${fault}`)),
  );
  return faults.filter((_, index) => results[index].status === 'fulfilled');
}

const rows = Object.keys(SDKS).map(async (name) => [
  name,
  await Promise.all([survivedBy(name, 0), survivedBy(name, 1)]),
]);
console.log(JSON.stringify(await Promise.all(rows)));
