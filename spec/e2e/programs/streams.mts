// Streams a prompt through each SDK, and prints its text and what it was charged.
import Anthropic from '@anthropic-ai/sdk';
import { GoogleGenAI } from '@google/genai';
import OpenAI from 'openai';
import { Limit, ThrottledHttpHandler } from '../../../src/index.js';
import { anthropic, gemini, openai } from '../../../src/providers/index.js';

const [url] = process.argv.slice(2);
const messages = [{ role: 'user' as const, content: 'Name a fish' }];
const request = { model: 'm', max_tokens: 500, messages, stream: true as const };

async function play(provider, ask, textOf) {
  const parts = provider === openai ? ['inputTokens', 'outputTokens'] : ['tokens'];
  const budgets = parts.map((part) => Limit.calendar(1e6, 'day').of(part));
  const api = new ThrottledHttpHandler({ provider, retry: { baseDelay: 10 } }, ...budgets);
  let text = '';
  for await (const event of await ask({ fetch: api.fetch, baseURL: url, apiKey: 'test', maxRetries: 0 }))
    text += textOf(event) ?? '';
  const { limits, totals } = api.stats();
  const tokens = limits.filter(({ learned }) => !learned).reduce((sum, { used }) => sum + used, 0);
  return { text, tokens, retried: totals.retried };
}

const results = {
  chat: await play(
    openai,
    (options) => new OpenAI(options).chat.completions.create(request),
    (it) => it.choices[0]?.delta.content,
  ),
  responses: await play(
    openai,
    (options) => new OpenAI(options).responses.create({ model: 'm', input: 'Name a fish', stream: true }),
    (it) => it.delta,
  ),
  anthropic: await play(
    anthropic,
    (options) => new Anthropic(options).messages.create(request),
    (it) => it.delta?.text,
  ),
  gemini: await play(
    gemini,
    ({ fetch, apiKey }) =>
      new GoogleGenAI({ apiKey, httpOptions: { baseUrl: url, fetch } }).models.generateContentStream({
        model: 'm',
        contents: 'Name a fish',
      }),
    (it) => it.text,
  ),
};
console.log(JSON.stringify(results));
