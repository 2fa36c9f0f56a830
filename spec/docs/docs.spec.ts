import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { CHECKOUT, PACKING_MS, node, packedProject } from '../support/packed';
import { closeServers, serve } from '../support/server';
import { fencesOf, read } from './pages';

const filesIn = (folder: string, ending: string, recursive = false) =>
  (readdirSync(join(CHECKOUT, folder), { recursive }) as string[])
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

const pages = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  ...['guide', 'reference', 'internals'].flatMap((part) => filesIn(`docs/${part}`, '.md')),
];
const fences = pages.flatMap(fencesOf);
const examples = filesIn('docs/examples', '.ts', true);
const WORKER = 'docs/examples/bullmq-worker.ts';
const LIBRARIES = [
  '@types/node',
  '@types/react',
  'zod',
  'bullmq',
  'robots-parser',
  'ioredis',
  'redis',
  '@octokit/core',
  ...[
    '@google/genai',
    'openai',
    'ai',
    '@ai-sdk/openai',
    '@anthropic-ai/sdk',
    'stripe',
    'axios',
    'ky',
    'ofetch',
    'got',
    '@aws-sdk/client-dynamodb',
  ],
  ...['@angular/common', '@angular/compiler', '@angular/core'],
  '@opentelemetry/api',
  '@opentelemetry/sdk-metrics',
  '@opentelemetry/sdk-trace-node',
];

let project: string;

beforeAll(async () => {
  const blocks = fences
    .filter(({ language }) => language === 'ts')
    .map(({ page, index, code }) => [`blocks/${page}.${index}.ts`, code]);
  // What the guide's programs import from beside them.
  const named = fences.filter(({ file }) => file).map(({ file, code }) => [`blocks/docs/guide/${file}`, code]);
  named.push(['blocks/docs/guide/bullmq-worker.ts', read(WORKER)]);
  const compilerOptions = {
    ...{ strict: true, noEmit: true, skipLibCheck: true, moduleDetection: 'force' },
    ...{ target: 'ES2022', module: 'ES2022', moduleResolution: 'Bundler' },
  };
  const files = [...blocks, ...named, ...examples.map((path) => [path, read(path)])];
  project = await packedProject(
    { ...Object.fromEntries(files), 'tsconfig.json': JSON.stringify({ compilerOptions }) },
    LIBRARIES,
  );
}, PACKING_MS);

test(
  'every code block and example compiles against the packed package',
  async () => {
    const others = fences.filter(
      ({ language }) => !['ts', 'js', 'sh', 'json', 'http', 'text', 'mermaid'].includes(language),
    );
    expect(others).toEqual([]);
    const compiled = await node(project, require.resolve('typescript/bin/tsc'), '--listFiles');
    expect(compiled.match(/\/blocks\/.*\.md\./g)).toHaveLength(
      fences.filter(({ language }) => language === 'ts').length,
    );
  },
  PACKING_MS,
);

// The demo, the playground and the worker have suites of their own.
test.each(filesIn('docs/examples', '.ts').filter((path) => path !== WORKER))(
  '%s runs and prints something',
  async (path) => expect(await node(project, require.resolve('tsx/cli'), path)).toMatch(/\w/),
  PACKING_MS,
);

test(
  "the OpenTelemetry example has each wait as a span under its caller's",
  async () => {
    const printed = await node(project, require.resolve('tsx/cli'), 'docs/examples/opentelemetry.ts');
    const waits = [...printed.matchAll(/^(.*) waited for: (.*)$/gm)].map(([, parent, reason]) => `${parent} ${reason}`);
    expect(waits).toEqual(Array.from({ length: 30 }, (_, index) => `load ${20 + index} limit`));
  },
  PACKING_MS,
);

test(
  "the README's first example prints what it says, when pasted into a .mjs file",
  async () => {
    const { code } = fences.find(({ page, language }) => page === 'README.md' && language !== 'sh');
    writeFileSync(join(project, 'first.mjs'), code);
    expect(await node(project, 'first.mjs')).toBe(`${/\/\/ (.*)\n$/.exec(code)[1]}\n`);
  },
  PACKING_MS,
);

describe('the recipes', () => {
  const recipes = fences.filter(({ page }) => page === 'docs/reference/recipes.md');
  const titles = read('docs/reference/recipes.md').match(/(?<=^## ).*/gm);
  const KEYS =
    'GEMINI_API_KEY OPENAI_API_KEY ANTHROPIC_API_KEY STRIPE_SECRET_KEY SLACK_TOKEN HUBSPOT_TOKEN AIRTABLE_TOKEN AWS_REGION AWS_ACCESS_KEY_ID AWS_SECRET_ACCESS_KEY';
  /** Sends whatever a recipe asks for to a local server. */
  const prelude = (url: string) => `
    for (const key of '${KEYS}'.split(' ')) process.env[key] = 'test';
    process.env.API_URL = process.env.AWS_ENDPOINT_URL = '${url}';
    const { fetch } = globalThis;
    globalThis.fetch = (input, init) => fetch('${url}' + new URL(input.url ?? input).pathname, init);`;
  /** The interceptor is no program by itself. */
  const ANGULAR_APP = `
    import { HttpClient, withFetch } from '@angular/common/http';
    import * as core from '@angular/core';
    const zone = { provide: core.NgZone, useClass: core.ɵNoopNgZone };
    const root = [{ provide: core.ɵINJECTOR_SCOPE, useValue: 'root' }, { provide: core.DOCUMENT, useValue: {} }];
    const all = [...root, core.provideZonelessChangeDetection(), zone, provideHttpClient(withFetch()), providers];
    const { FetchBackend, HttpBackend } = await import('@angular/common/http');
    const injector = core.createEnvironmentInjector([...all, { provide: HttpBackend, useExisting: FetchBackend }], null);
    injector.get(HttpClient).get('https://api.example.com/items').subscribe(console.log);`;

  afterEach(closeServers);

  test.each(recipes.map(({ index, code }) => [titles[index], index, code] as const))(
    '%s gets past a refusal, and past failures if it turns retries off',
    async (_, index, code) => {
      const replacesRetries = /(maxRetries|maxNetworkRetries|retry|limit): 0|maxAttempts: 1/.test(code);
      const { url, received } = await serve(({ body }, response) => {
        if (replacesRetries && received.length === 2) return void response.writeHead(500).end('{}');
        if (replacesRetries && received.length === 3) return void response.destroy();
        if (received.length === 1) return (response.writeHead(429, { 'retry-after': '0.01' }).end('{}'), undefined);
        if (!body.includes('"stream":true'))
          return {
            ok: true,
            output_text: 'true',
            TableNames: ['true'],
            candidates: [{ content: { parts: [{ text: 'true' }] } }],
          };
        response
          .writeHead(200, { 'content-type': 'text/event-stream' })
          .end('event: message_stop\ndata: {"ok":true}\n\n');
      });
      const program = code.includes('@angular') ? `import '@angular/compiler';\n${code}${ANGULAR_APP}` : code;
      writeFileSync(join(project, `recipe-${index}.mts`), program);
      writeFileSync(join(project, `run-${index}.mjs`), `${prelude(url)}\nawait import('./recipe-${index}.mts');`);
      expect(await node(project, require.resolve('tsx/cli'), `run-${index}.mjs`)).toContain('true');
      expect(received.length).toBeGreaterThan(1);
    },
    PACKING_MS,
  );
});

test('every npm script that the docs name exists', () => {
  const named = pages.flatMap((page) => [...read(page).matchAll(/npm run ([\w:-]+)/g)].map(([, name]) => name));
  expect(Object.keys(JSON.parse(read('package.json')).scripts)).toEqual(expect.arrayContaining(named));
});

test('every link leads to a file and a heading, and the README links to every page', () => {
  const anchorsOf = (page: string) =>
    [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const linksOf = (page: string) =>
    [
      ...read(page)
        .replace(/```.*?```/gs, '')
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
    ].map(([, path, anchor]) => ({
      page,
      target: path ? relative(CHECKOUT, join(CHECKOUT, dirname(page), path)) : page,
      anchor,
    }));
  const broken = pages
    .flatMap(linksOf)
    .filter(
      ({ target, anchor }) => !existsSync(join(CHECKOUT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
    );
  expect(broken).toEqual([]);
  expect(linksOf('README.md').map(({ target }) => target)).toEqual(expect.arrayContaining(pages.slice(1)));
});
