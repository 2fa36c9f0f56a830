// Calls a server through each SDK, over `api.fetch` or under a `Throttle`, and prints what each got.
import Anthropic from '@anthropic-ai/sdk';
import { DynamoDBClient, ListTablesCommand } from '@aws-sdk/client-dynamodb';
import { createOpenAI } from '@ai-sdk/openai';
import { GoogleGenAI } from '@google/genai';
import { LogLevel, WebClient } from '@slack/web-api';
import { generateText } from 'ai';
import { Octokit } from '@octokit/core';
import axios from 'axios';
import got from 'got';
import ky from 'ky';
import { createFetch } from 'ofetch';
import OpenAI from 'openai';
import Stripe from 'stripe';
import { Throttle, ThrottledHttpHandler } from '../../../src/index.js';
import { anthropic, github, openai, stripe } from '../../../src/providers/index.js';

const [url, mode] = process.argv.slice(2);
const { hostname: host, port } = new URL(url);
const json = { model: 'm', max_tokens: 10, messages: [{ role: 'user' as const, content: 'Hello' }] };
const openAi = (name, fetch) => new OpenAI({ baseURL: `${url}/${name}`, apiKey: 'key', fetch, maxRetries: 0 });
const claude = (name, fetch) => new Anthropic({ baseURL: `${url}/${name}`, apiKey: 'key', fetch, maxRetries: 0 });

async function textOf(stream: AsyncIterable<unknown>) {
  let text = '';
  for await (const event of stream) text += event['text'];
  return { text };
}

const SDKS = {
  openai: [openai, (fetch) => openAi('openai', fetch).chat.completions.create(json)],
  'openai-stream': [
    openai,
    async (fetch) => textOf(await openAi('openai-stream', fetch).chat.completions.create({ ...json, stream: true })),
  ],
  anthropic: [anthropic, (fetch) => claude('anthropic', fetch).messages.create(json)],
  'anthropic-stream': [
    anthropic,
    async (fetch) => textOf(await claude('anthropic-stream', fetch).messages.create({ ...json, stream: true })),
  ],
  octokit: [
    github,
    async (fetch) => (await new Octokit({ baseUrl: url, request: { fetch } }).request('POST /octokit', json)).data,
  ],
  stripe: [
    stripe,
    (fetch) => {
      const httpClient = fetch && Stripe.createFetchHttpClient(fetch);
      return new Stripe('sk_test_1', {
        host,
        port,
        protocol: 'http',
        httpClient,
        maxNetworkRetries: 0,
      }).customers.create({ name: 'm' });
    },
  ],
  axios: [
    undefined,
    async (fetch) =>
      (await axios.post(`${url}/axios`, json, fetch ? { adapter: 'fetch', env: { fetch } } : { proxy: false })).data,
  ],
  ky: [undefined, (fetch) => ky.post(`${url}/ky`, { json, retry: 0, ...(fetch && { fetch }) }).json()],
  ofetch: [
    undefined,
    (fetch) => createFetch({ fetch })(`${url}/ofetch`, { method: 'POST', body: json, retry: 0, timeout: 0 }),
  ],
} as const;

const credentials = { accessKeyId: 'id', secretAccessKey: 'key' };
const dynamo = new DynamoDBClient({ endpoint: `${url}/aws`, region: 'local', credentials, maxAttempts: 1 });
const SLACK_OPTIONS = { rejectRateLimitedCalls: true, retryConfig: { retries: 0 }, logLevel: LogLevel.ERROR };
const WITHOUT_FETCH = {
  got: () => got.post(`${url}/got`, { json, retry: { limit: 0 } }).json(),
  // Its own retry wraps the error.
  ai: () =>
    generateText({
      model: createOpenAI({ baseURL: `${url}/ai`, apiKey: 'key' }).chat('m'),
      prompt: 'Hello',
      maxRetries: 1,
    }),
  genai: () =>
    new GoogleGenAI({ apiKey: 'key', httpOptions: { baseUrl: `${url}/genai` } }).models.generateContent({
      model: 'm',
      contents: 'Hello',
    }),
  slack: () => new WebClient('key', { slackApiUrl: `${url}/slack/`, ...SLACK_OPTIONS }).apiCall('api.test'),
  'octokit-403': async () => (await new Octokit({ baseUrl: url }).request('POST /octokit-403', json)).data,
  aws: async () => ({ text: (await dynamo.send(new ListTablesCommand())).TableNames[0] }),
};

async function overFetch([name, [provider, call]]) {
  let model;
  const callOptions = ({ json, form }) => void (model = json?.model ?? form?.get('name'));
  const api = new ThrottledHttpHandler({
    provider,
    callOptions,
    holdUntil: name.endsWith('stream') ? 'body' : 'headers',
  });
  const { text } = await call(api.fetch);
  await api.drain();
  return [name, { text, model, retried: api.stats().totals.retried }];
}

async function underThrottle([name, call]) {
  const throttle = new Throttle({ retry: true });
  let waitMs;
  throttle.events$.subscribe((event) => event.type === 'refused' && (waitMs = event.retryAfterMs));
  const { text } = await throttle.submit<{ text: string }>(() => call(undefined));
  return [name, { text, waitMs }];
}

const calls = [...Object.entries(SDKS).map(([name, [, call]]) => [name, call]), ...Object.entries(WITHOUT_FETCH)];
const results = mode === 'fetch' ? Object.entries(SDKS).map(overFetch) : calls.map(underThrottle);
console.log(JSON.stringify(Object.fromEntries(await Promise.all(results))));
dynamo.destroy();
