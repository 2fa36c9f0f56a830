import { runProgram } from '../support/child';
import { closeServers, serve } from '../support/server';

/** By the end of the path: the event that refuses, and then those of an answer that has used 712 tokens. */
const EVENTS = {
  '/chat/completions': [
    { error: { type: 'tokens', code: 'rate_limit_exceeded', message: 'Please try again in 20ms.' } },
    { choices: [{ delta: { content: 'Cod' } }], usage: null },
    { choices: [], usage: { prompt_tokens: 700, completion_tokens: 12, total_tokens: 712 } },
  ],
  '/responses': [
    { type: 'error', code: 'rate_limit_exceeded', message: 'Please try again in 20ms.' },
    { type: 'response.output_text.delta', delta: 'Cod' },
    { type: 'response.completed', response: { usage: { input_tokens: 700, output_tokens: 12, total_tokens: 712 } } },
  ],
  '/messages': [
    { type: 'error', error: { type: 'rate_limit_error', message: 'Slow down' } },
    {
      type: 'message_start',
      message: { usage: { input_tokens: 600, cache_creation_input_tokens: 100, output_tokens: 1 } },
    },
    { type: 'content_block_delta', delta: { text: 'Cod' } },
    { type: 'message_delta', usage: { input_tokens: null, output_tokens: 12 } },
  ],
  'alt=sse': [
    { error: { code: 429, status: 'RESOURCE_EXHAUSTED' } },
    { candidates: [{ content: { parts: [{ text: 'Cod' }] } }], usageMetadata: { promptTokenCount: 712 } },
  ],
};

afterEach(closeServers);

test('through each real SDK, a stream that begins with a refusal goes again, and is charged its usage', async () => {
  const { url, received } = await serve(({ url }, response) => {
    const [refusal, ...answer] = Object.entries(EVENTS).find(([end]) => url.endsWith(end))[1] as { type?: string }[];
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    for (const event of received.filter((it) => it.url === url).length === 1 ? [refusal] : answer)
      response.write(`${event.type ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`);
    response.end();
  });
  const result = { text: 'Cod', tokens: 712, retried: 1 };
  expect(await runProgram('spec/e2e/programs/streams.mts', [url])).toEqual({
    chat: result,
    responses: result,
    anthropic: result,
    gemini: result,
  });
}, 60_000);
