import type OpenAI from 'openai';
import { closeServers, serve } from '../../support/server';
import { runPage } from '../pages';

interface Gateway {
  urgent: OpenAI;
  batch: OpenAI;
  health(): Response;
}

afterEach(closeServers);

/** One server is both OpenAI and Azure. `statusOf` may fail a model's requests. */
async function start(statusOf: (model: string) => number | undefined = () => undefined) {
  const seen: { model: string; path: string; key: unknown; text: string }[] = [];
  const { url } = await serve(async (request, response) => {
    const { model, messages } = JSON.parse(request.body);
    const { authorization, 'api-key': key = authorization } = request.headers;
    seen.push({
      model,
      path: request.url,
      key: authorization && key !== authorization ? 'both' : key,
      text: messages[0].content,
    });
    await new Promise((resolve) => setTimeout(resolve, 20));
    response.statusCode = statusOf(model) ?? 200;
    return response.statusCode === 200 ? { model, choices: [] } : { error: { code: 'DeploymentNotFound' } };
  });
  const env = { OPENAI_URL: `${url}/v1`, OPENAI_KEY: 'own-key', AZURE_URL: `${url}/azure`, AZURE_KEY: 'azure-key' };
  const { exports } = await runPage('docs/guide/keys.md', { env, index: 1 });
  const { urgent, batch, health } = exports as unknown as Gateway;
  const ask = (client: OpenAI, content = 'batch') =>
    client.chat.completions
      .create({ model: 'gpt-4o', messages: [{ role: 'user', content }] })
      .then(({ model }) => model);
  return {
    seen,
    health,
    ask: (text: string) => ask(urgent, text),
    many: (count: number) => Promise.all(Array.from({ length: count }, () => ask(batch))),
  };
}

test('the first tier shares a batch, each member with its own path, key and model, and an urgent call overtakes it', async () => {
  const { seen, ask, many, health } = await start();
  const all = many(200);
  while (seen.length === 0) await new Promise((resolve) => setTimeout(resolve, 5));
  await ask('urgent');
  await all;
  expect(new Set(seen.map(({ model, path, key }) => `${model} ${path} ${key}`))).toEqual(
    new Set([
      'gpt-4o /v1/chat/completions Bearer own-key',
      'my-deployment /azure/openai/v1/chat/completions azure-key',
    ]),
  );
  expect(seen.findIndex(({ text }) => text === 'urgent')).toBeLessThan(100);
  expect(await health().json()).toEqual({ states: ['ready', 'ready', 'ready'], queued: 0, etaMs: 0 });
});

test('a deployment that is gone costs no call, and the health endpoint shows it', async () => {
  const { many, health } = await start((model) => (model === 'my-deployment' ? 404 : undefined));
  expect(new Set(await many(60))).toEqual(new Set(['gpt-4o']));
  expect(await health().json()).toMatchObject({ states: ['ready', 'down', 'ready'] });
});

test('with the whole first tier gone, urgent calls get the cheaper model and the batch does not', async () => {
  const { ask, many } = await start((model) => (model === 'gpt-4o-mini' ? undefined : 404));
  expect(await ask('urgent')).toBe('gpt-4o-mini');
  await expect(many(1)).rejects.toMatchObject({ status: 404 });
});
