import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PACKING_MS, packedProject } from '../../support/packed';
import { closeServers, serve } from '../../support/server';
import { fencesOf } from '../pages';

const [withOpenAi, batch, withVercel] = fencesOf('docs/guide/batch.md').map(({ code }) => code);
const prompts = Array.from({ length: 80 }, (_, id) => `Prompt ${id}`);

afterEach(closeServers);

const responseWith = (text: string) => ({
  ...{ id: 'resp_1', object: 'response', created_at: 1, model: 'gpt-4o-mini' },
  output: [{ type: 'message', id: 'm', role: 'assistant', content: [{ type: 'output_text', text, annotations: [] }] }],
  usage: { input_tokens: 5, output_tokens: 5 },
});

function start(project: string, url: string) {
  const env = { ...process.env, OPENAI_API_KEY: 'test', OPENAI_BASE_URL: url };
  const child = spawn(process.execPath, ['--import', 'tsx', 'batch.ts'], { cwd: project, env });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (data) => (output.stdout += data));
  child.stderr.on('data', (data) => (output.stderr += data));
  return { child, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

test.each([
  ['OpenAI', withOpenAi],
  ['Vercel', withVercel],
])(
  "with %s's SDK, the batch stops on Ctrl-C, resumes through an outage, and has no prompt served twice",
  async (_, ask) => {
    const files = { 'ask.ts': ask, 'batch.ts': batch, 'prompts.txt': `${prompts.join('\r\n')}\r\n\r\n` };
    const project = await packedProject(files, ['tsx', 'openai', 'ai', '@ai-sdk/openai']);
    const served: string[] = [];
    let downUntil = 0;
    const { url } = await serve(async ({ body }, response) => {
      if (served.length === 40) downUntil ||= performance.now() + 4000;
      if (performance.now() < downUntil) return void response.writeHead(503).end();
      const [prompt] = /Prompt \d+/.exec(body);
      if (served.push(prompt) === 20) first.child.kill('SIGINT');
      response.setHeader('ratelimit-policy', '"requests";q=15;w=1');
      response.setHeader('ratelimit', '"requests";r=14;t=1');
      await sleep(100);
      return responseWith(`Answer to ${prompt}`);
    });
    const saved = () => readFileSync(join(project, 'answers.jsonl'), 'utf8').trim().split('\n');

    const first = start(project, url);
    expect(await first.ended).toMatchObject({ code: 0, stderr: '' });
    expect(served.length).toBeLessThan(40);
    expect(saved()).toHaveLength(served.length);

    const second = await start(project, url).ended;
    expect(second).toMatchObject({ code: 0, stderr: '' });
    expect(second.stdout).toMatch(/^\d+ of 80, [1-9]\d* s left$/m);
    expect(second.stdout).toMatch(/80 of 80, 0 s left\n$/);
    expect(served.sort()).toEqual([...prompts].sort());
    expect(saved().sort()).toEqual(prompts.map((text, id) => JSON.stringify({ id, text: `Answer to ${text}` })).sort());
  },
  PACKING_MS,
);
