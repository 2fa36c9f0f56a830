import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT, PACKAGE, PACKING_MS, node, packedProject } from '../support/packed';
import { ENTRY_POINTS } from './entry-points';
import { FIRST_EXAMPLE } from './first-example';

const USES = `
${ENTRY_POINTS.map((name, index) => `export * as entry${index} from '${name}';`).join('\n')}
import { type Observable, forkJoin } from 'rxjs';
import { type Future, Limit, Throttle, ThrottledHttpHandler } from 'throttled-api-handler';
import * as light from 'throttled-api-handler/light';

export async function usesLight() {
  await using send = light.throttledFetch({ fetch, maxQueued: 5 }, new Limit(1, 1000));
  const dropIn: typeof fetch = send;
  const future: Future<number> = new light.Throttle().submit(() => 1, { priority: 1 });
  // @ts-expect-error It has no retry.
  new light.Throttle({ retry: true });
  // @ts-expect-error Nor failFast.
  send('/a', { failFast: true });
  // @ts-expect-error Nor stats.
  new light.Throttle().stats();
  return [dropIn, future];
}

export async function uses() {
  await using throttle = new Throttle(new Limit(1, 1000));
  const future: Future<number> = throttle.submit(async ({ signal }) => Number(signal.aborted));
  const promise: Promise<number> = future;
  const observable: Observable<number> = future;
  const both: Observable<[number, string]> = forkJoin([future, throttle.submit(() => 'text')]);
  const stated: Future<number> = throttle.submit<number>(async () => 1);
  const nested: Future<number> = throttle.submit(() => stated);
  const last: Future<[number]> = throttle.submit(() => forkJoin([nested]));
  const wrapped: (text: string) => Future<number> = throttle.wrap(async (text: string) => text.length, (text) => ({ scope: text }));
  const proxied: Future<string> = throttle.proxy({ users: { get: async (id: number) => String(id) } }, { only: ['users'] }).users.get(1);
  const caught: Promise<unknown> = future.catch((error) => error.name);
  // @ts-expect-error The result keeps its type.
  const wrong: Promise<string> = future;
  // @ts-expect-error Only the library settles a Future.
  future.resolve(1);

  using api = new ThrottledHttpHandler({ fetch, headers: new Headers() });
  const dropIn: typeof fetch = api.fetch;
  return [promise, observable, both, last, wrapped, proxied, caught, wrong, dropIn];
}`;

const SOURCES = {
  'uses.mts': USES,
  'uses.cts': USES,
  'using.mts': FIRST_EXAMPLE['using.mts'],
  'using.cts': FIRST_EXAMPLE['using.cts'],
};

// Each has a browser's or Node's types: without either, `AbortSignal` and RxJS's `setTimeout` are unknown.
test.each([
  { resolution: 'node16', module: 'node16', lib: ['es2022'], types: ['node'] },
  { resolution: 'node16', module: 'node16', lib: ['es2022', 'dom'], types: [] },
  { resolution: 'bundler', module: 'preserve', lib: ['es2022', 'dom'], types: ['node'] },
  { resolution: 'bundler', module: 'preserve', lib: ['es2022', 'webworker'], types: [] },
])(
  'the declarations pass a strict check under $resolution resolution, with lib $lib and types $types',
  async ({ resolution, ...settings }) => {
    const compilerOptions = {
      ...settings,
      moduleResolution: resolution,
      target: 'es2022',
      strict: true,
      exactOptionalPropertyTypes: true,
      skipLibCheck: false,
      skipDefaultLibCheck: true,
      noEmit: true,
    };
    const files = Object.keys(SOURCES).filter((name) => resolution === 'node16' || name.endsWith('.mts'));
    const project = await packedProject(
      { ...SOURCES, 'tsconfig.json': JSON.stringify({ compilerOptions, files }) },
      settings.types.map((name) => `@types/${name}`),
    );
    expect(await node(project, join(CHECKOUT, 'node_modules/typescript/bin/tsc'))).toBe('');
  },
  PACKING_MS,
);

/** Runs outside jest, whose sandbox makes the compiler several times slower. */
const FIND_ANY = `
import ts from 'typescript';
const [folder, file] = process.argv.slice(2);
const program = ts.createProgram([file], { module: ts.ModuleKind.Node16, noLib: true, types: [] });
const ours = program.getSourceFiles().filter(({ fileName }) => fileName.startsWith(folder));
const found = [];
for (const source of ours) {
  const visit = (node) => {
    if (node.kind === ts.SyntaxKind.AnyKeyword) {
      found.push(source.fileName + ':' + (source.getLineAndCharacterOfPosition(node.end).line + 1));
    }
    ts.forEachChild(node, visit);
  };
  visit(source);
}
console.log(JSON.stringify({ files: ours.length, found }));`;

test(
  'no declaration that an entry point reaches says `any`',
  async () => {
    const project = await packedProject({ 'uses.mts': USES, 'find-any.mjs': FIND_ANY }, ['typescript']);
    const folder = realpathSync(join(project, 'node_modules', PACKAGE));
    const { files, found } = JSON.parse(await node(project, 'find-any.mjs', folder, 'uses.mts'));
    expect(files).toBeGreaterThan(ENTRY_POINTS.length);
    expect(found).toEqual([]);
  },
  PACKING_MS,
);
