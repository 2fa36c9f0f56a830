import { Readable } from 'node:stream';
import { Response as NodeResponse } from 'cross-fetch';
import { Limit, ThrottledHttpHandler } from '../../../src';
import { anthropic, gemini, openai } from '../../../src/providers';
import { regions } from '../../pool/rig';
import { BASE, failure, scripted } from '../scripted';

const headers = { 'content-type': 'text/event-stream; charset=utf-8' };
const textOf = (...events) => events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join('');
const stream = (...events) => new Response(textOf(...events), { headers });
const budget = Limit.calendar(100, 'day').of('cents');
const actualCost = ({ body }) => body.cents && { cents: body.cents };
const usedOf = (api) => api.stats().limits.find(({ limit }) => limit === budget).used;
const POST = { method: 'POST', body: '{"model":"m"}', cost: { cents: 20 } };
const overloaded = { type: 'error', error: { type: 'overloaded_error' } };

/** A stream that the test writes to. */
function live() {
  const source = { pulls: 0, cancelled: undefined, write: undefined, response: undefined };
  const start = (controller) => void (source.write = (text) => controller.enqueue(Buffer.from(text)));
  const body = new ReadableStream(
    { start, pull: () => void source.pulls++, cancel: (reason) => void (source.cancelled = reason ?? true) },
    { highWaterMark: 0 },
  );
  source.response = new Response(body, { headers });
  return source;
}

describe('actualCost', () => {
  test('follows the events as the caller reads them, and reads nothing ahead', async () => {
    const source = live();
    const { api, clock } = scripted(() => source.response, { actualCost }, budget);
    const reader = (await clock.run(api.fetch('/', POST))).body.getReader();
    expect([clock.now(), source.pulls]).toEqual([0, 0]);
    const used = [];
    for (const text of [textOf({ cents: 2 }), 'data: [DONE]\n\ndata: {"cen', 'ts":7}\n\n']) {
      source.write(text);
      expect(Buffer.from((await reader.read()).value).toString()).toBe(text);
      used.push(usedOf(api));
    }
    expect(used).toEqual([2, 2, 7]);
    await reader.cancel('enough');
    expect(source.cancelled).toBe('enough');
  });

  test('an abort reaches the reader and the server', async () => {
    const [source, controller] = [live(), new AbortController()];
    const { api, clock } = scripted(() => source.response, { actualCost });
    const response = await clock.run(api.fetch('/', { signal: controller.signal }));
    const reading = failure(response.text());
    controller.abort('stop');
    expect([await reading, source.cancelled]).toEqual(['stop', 'stop']);
  });

  test('is asked about the events of a parsed body too', async () => {
    const { api, clock } = scripted(() => stream({ cents: 3 }), { actualCost }, budget);
    await clock.run(api.post('/', { cost: POST.cost }));
    expect(usedOf(api)).toBe(3);
  });

  test("and about those of node-fetch's body", async () => {
    const body = Readable.from([Buffer.from(textOf({ cents: 3 }))]);
    const fetch = async () => new NodeResponse(body as never, { headers });
    const api = new ThrottledHttpHandler({ fetch, actualCost }, budget);
    const response = await api.fetch(BASE, POST);
    await new Promise((resolve) => setTimeout(resolve, 10));
    expect([await response.text(), usedOf(api)]).toEqual([textOf({ cents: 3 }), 3]);
  });

  test("without it, the response is the transport's own", async () => {
    const response = stream({});
    const { api, clock } = scripted(() => response);
    expect(await clock.run(api.fetch('/'))).toBe(response);
  });
});

describe('a failure before any output', () => {
  test.each([
    [anthropic, textOf(overloaded), 2],
    [anthropic, `: waiting\n\n${textOf({ type: 'error', error: { type: 'rate_limit_error' } })}`, 2],
    [anthropic, textOf({ type: 'error', error: { type: 'invalid_request_error' } }), 1],
    [anthropic, textOf({ type: 'message_start' }, { type: 'ping' }, overloaded), 2],
    [anthropic, textOf({ type: 'content_block_start', content_block: { type: 'text' } }, overloaded), 2],
    [anthropic, textOf({ type: 'content_block_start', content_block: { type: 'server_tool_use' } }, overloaded), 1],
    [anthropic, textOf({ type: 'message_start' }, { type: 'content_block_delta' }, overloaded), 1],
    [anthropic, textOf({ type: 'error', error: { type: 'something_new' } }), 2],
    [anthropic, textOf({ type: 'message_start' }), 2],
    [openai, textOf({ type: 'response.created', response: { instructions: 'x'.repeat(200_000) } }, overloaded), 2],
    [openai, textOf({ type: 'response.created' }, { type: 'response.output_text.delta' }, overloaded), 1],
    [openai, textOf({ type: 'response.failed', response: { error: { code: 'invalid_prompt' } } }), 1],
    [
      openai,
      textOf({ choices: [] }, { choices: [{ delta: { role: 'assistant', content: '' } }] }, { error: { code: '502' } }),
      2,
    ],
    [openai, textOf({ choices: [{ delta: {}, finish_reason: 'stop' }] }), 1],
    [openai, textOf({ error: { code: 400 } }), 1],
    [openai, ': ping\n\ndata: [DONE]\n\n', 2],
    [openai, 'data: {"choices":[{"delta":{"content":"A"}}]}', 1],
    [gemini, textOf({ event_type: 'interaction.created' }, { event_type: 'error', error: { code: 'internal' } }), 2],
    [openai, textOf({ type: 'error', error: { type: 'service_unavailable_error', code: 'server_is_overloaded' } }), 2],
    [openai, textOf({ type: 'error', code: 'rate_limit_exceeded' }), 2],
    [openai, textOf({ type: 'response.failed', response: { error: { code: 'server_error' } } }), 2],
    [openai, textOf({ error: { code: 'insufficient_quota' } }), 1],
    [openai, textOf({ choices: [{ delta: { content: 'server_is_overloaded' } }] }), 1],
    [gemini, textOf({ error: { code: 503 } }), 2],
    [gemini, '{"error":{"code":429}}', 2],
    [undefined, textOf(overloaded), 1],
  ])('case %#', async (provider, text, sends) => {
    const { api, clock, sent } = scripted((_, index) => (index ? stream({}) : new Response(text, { headers })), {
      provider,
    });
    const response = await clock.run(api.fetch('/v1/messages', POST));
    expect([sent.length, await response.text()]).toEqual([sends, sends > 1 ? textOf({}) : text]);
  });

  test('a stream that breaks off goes again', async () => {
    const broken = () =>
      new Response(new ReadableStream({ pull: (controller) => controller.error(new TypeError('terminated')) }), {
        headers,
      });
    const { api, clock } = scripted((_, index) => (index ? stream({}) : broken()), { provider: openai });
    expect(await (await clock.run(api.fetch('/v1/responses', POST))).text()).toBe(textOf({}));
  });

  test('without a provider, a POST whose stream ends is not repeated', async () => {
    const { api, clock, sent } = scripted(() => stream(), { statusOfEvent: () => undefined });
    expect([(await clock.run(api.fetch('/v1/messages', POST))).status, sent.length]).toEqual([200, 1]);
  });

  test.each([
    ['a stream that is read whole', () => stream({ type: 'response.created' }, overloaded), 2],
    ['a plain 200 that holds only an error', () => ({ error: { code: 502 }, user_id: 'u' }), 2],
    ['a stored response that has failed', () => ({ id: 'r', status: 'failed', error: { code: 'server_error' } }), 1],
  ])('%s', async (_, first, sends) => {
    for (const send of [(api) => api.post('/v1/responses', { json: {} }), (api) => api.fetch('/v1/responses', POST)]) {
      const { api, clock, sent } = scripted((_, index) => (index ? {} : first()), { provider: openai });
      await clock.run(send(api));
      expect(sent).toHaveLength(sends);
    }
  });

  test('in a pool, it moves on', async () => {
    const { all, clock, log } = regions([() => stream({ type: 'message_start' }, overloaded), () => stream({})], {
      handler: () => ({ provider: anthropic, retry: false }),
    });
    const response = await clock.run(all.fetch('https://r0.test/v1/messages', POST));
    expect([await response.text(), log.length]).toEqual([textOf({}), 2]);
  });

  test("the last attempt gives the server's own response", async () => {
    const { api, clock, sent } = scripted(() => stream(overloaded), { provider: anthropic });
    const response = await clock.run(api.fetch('/v1/messages', POST));
    expect([sent.length, response.status, await response.text()]).toEqual([4, 200, textOf(overloaded)]);
  });

  test.each([
    [undefined, 2000],
    [1000, 500],
  ])('with a timeout of %s, it is awaited for %d ms, and nothing is repeated after that', async (timeout, waitMs) => {
    const source = live();
    const { api, clock, sent } = scripted(() => source.response, { provider: anthropic, timeout });
    const response = await clock.run(api.fetch('/v1/messages', POST));
    expect(clock.now()).toBe(waitMs);
    source.write(textOf(overloaded));
    expect(Buffer.from((await response.body.getReader().read()).value).toString()).toBe(textOf(overloaded));
    expect(sent).toHaveLength(1);
  });

  test('a stream that is given up for a retry is closed', async () => {
    const source = live();
    source.write(textOf(overloaded));
    const { api, clock } = scripted((_, index) => (index ? stream({}) : source.response), { provider: anthropic });
    await clock.run(api.fetch('/v1/messages', POST));
    expect(source.cancelled).toBe(true);
  });
});
