import { spawn } from 'node:child_process';
import { once } from 'node:events';
import OpenAI from 'openai';
import { ThrottledHttpHandler, pool } from '../../src';
import { openai } from '../../src/providers';

/** Answers prompts, streamed or not, and prints its port and then the credential of each request. */
const SERVER = `
  const server = require('node:http').createServer(async (request, response) => {
    let text = '';
    for await (const chunk of request) text += chunk;
    const { stream, messages: [{ content }] } = JSON.parse(text);
    console.log(request.headers.authorization);
    await new Promise((resolve) => setTimeout(resolve, 40));
    response.setHeader('content-type', stream ? 'text/event-stream' : 'application/json');
    const event = 'data: ' + JSON.stringify({ choices: [{ delta: { content } }] }) + '\\n\\ndata: [DONE]\\n\\n';
    response.end(stream ? event : JSON.stringify({ choices: [{ message: { content } }] }));
  });
  server.listen(0, '127.0.0.1', () => console.log(server.address().port));`;

async function startServer() {
  const child = spawn(process.execPath, ['-e', SERVER], { stdio: ['ignore', 'pipe', 'inherit'] });
  const [port] = await once(child.stdout, 'data');
  let output = '';
  child.stdout.on('data', (data) => (output += data));
  return { child, url: `http://127.0.0.1:${Number(port)}/v1`, keys: () => output.trim().split('\n') };
}

test('under the OpenAI SDK, a job of plain and streamed prompts outlives one of two servers', async () => {
  const servers = await Promise.all([startServer(), startServer()]);
  const members = servers.map(
    ({ url }, index) => new ThrottledHttpHandler({ provider: openai, baseUrl: url, auth: { bearer: `key-${index}` } }),
  );
  const all = pool(members);
  try {
    const client = new OpenAI({ baseURL: servers[0].url, apiKey: 'key-0', fetch: all.fetch, maxRetries: 0 });
    const ask = async (content: string, index: number) => {
      const request = { model: 'm', messages: [{ role: 'user' as const, content }] };
      if (index % 2) return (await client.chat.completions.create(request)).choices[0].message.content;
      let text = '';
      for await (const { choices } of await client.chat.completions.create({ ...request, stream: true }))
        text += choices[0].delta.content;
      return text;
    };
    const prompts = Array.from({ length: 400 }, (_, index) => `Prompt ${index}`);
    const answers = prompts.map(ask);
    await answers[60];
    servers[0].child.kill('SIGKILL');
    expect(await Promise.all(answers)).toEqual(prompts);
    expect(servers.map(({ keys }) => [...new Set(keys())])).toEqual([['Bearer key-0'], ['Bearer key-1']]);
    expect(all.stats().members.map(({ state }) => state)).toEqual(['down', 'ready']);
  } finally {
    all.close();
    for (const { child } of servers) child.kill('SIGKILL');
  }
}, 60_000);
