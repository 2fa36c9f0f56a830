import { runProgram } from '../support/child';
import { closeServers, serve } from '../support/server';

const SDKS = ['openai', 'openai-stream', 'anthropic', 'anthropic-stream', 'octokit', 'stripe', 'axios', 'ky', 'ofetch'];
const each = (names: string[], result: object) => Object.fromEntries(names.map((name) => [name, result]));

const ONLY_THROWN = ['got', 'aws', 'ai', 'genai', 'slack', 'octokit-403'];
const STATUSES = { aws: 400, 'octokit-403': 403 };
/** Each SDK finds the text in its own place. */
const ANSWER = {
  ok: true,
  text: 'ab',
  TableNames: ['ab'],
  choices: [{ index: 0, message: { role: 'assistant', content: 'ab' } }],
  candidates: [{ content: { parts: [{ text: 'ab' }] } }],
};

afterEach(closeServers);

/** Refuses each SDK's first request, and counts the rest. */
async function play(mode: string) {
  const { url, received } = await serve(({ url }, response) => {
    if (received.filter((it) => it.url === url).length <= (url.startsWith('/ai/') ? 2 : 1)) {
      response.statusCode = STATUSES[url.split('/')[1]] ?? 429;
      // Google's SDK keeps no headers.
      if (url.startsWith('/genai')) return { error: { code: 429, details: [{ retryDelay: '1s' }] } };
      response.setHeader('retry-after', '1');
      if (url.startsWith('/aws')) return { __type: 'ProvisionedThroughputExceededException' };
      return { error: { message: 'Slow down' } };
    }
    if (!url.includes('-stream')) return ANSWER;
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    response.write('event: content_block_delta\ndata: {"text":"a"}\n\n');
    setImmediate(() => response.end('event: content_block_delta\ndata: {"text":"b"}\n\n'));
  });
  const results = await runProgram('spec/e2e/programs/sdks.mts', [url, mode]);
  expect(received).toHaveLength(2 * Object.keys(results).length + Number('ai' in results));
  return results;
}

test('over api.fetch, each SDK shows its body to callOptions and never sees a refusal', async () => {
  expect(await play('fetch')).toEqual(each(SDKS, { text: 'ab', model: 'm', retried: 1 }));
}, 60_000);

test("a Throttle with retry knows each SDK's refusal and its wait", async () => {
  expect(await play('throttle')).toEqual(each([...SDKS, ...ONLY_THROWN], { text: 'ab', waitMs: 1000 }));
}, 60_000);

test('whatever an SDK survives alone, it survives as its recipe has it', async () => {
  const { url, received } = await serve(({ url }, response) => {
    if (received.filter((it) => it.url === url).length > 1) return ANSWER;
    const [, fault, wait] = /fault-(reset|\d+)(\+wait)?/.exec(url);
    if (fault === 'reset') return void response.destroy();
    response.statusCode = Number(fault);
    if (wait) response.setHeader('retry-after', '1');
    return { error: { message: 'Failed' } };
  });
  const faults = ['reset', '408', '409', '413+wait', '425', '429', '500', '502', '503+wait', '504', '529'];
  const rows = await runProgram('spec/e2e/programs/beside-sdks.mts', [url, ...faults]);
  for (const [name, [alone, withUs]] of rows) {
    expect([name, alone]).toEqual([name, expect.arrayContaining(['429', '500'].slice(Number(name === 'stripe')))]);
    expect([name, withUs]).toEqual([name, expect.arrayContaining(alone)]);
  }
}, 60_000);
