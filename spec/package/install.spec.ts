import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ModuleKind, ScriptTarget, transpileModule } from 'typescript';
import { PACKING_MS, copyWorkingTree, newProject, node, npm, packedProject, run } from '../support/packed';
import { readJson } from '../support/packed-registry';
import { FIRST_EXAMPLE, FIRST_EXAMPLE_PRINTS } from './first-example';

/** Only compiled here: types.spec.ts checks the same sources. */
const compile = (fileName: 'using.mts' | 'using.cts') =>
  transpileModule(FIRST_EXAMPLE[fileName], {
    fileName,
    compilerOptions: { target: ScriptTarget.ES2022, module: ModuleKind.Node16 },
  }).outputText;

const programs = {
  'import.mjs': FIRST_EXAMPLE['import.mjs'],
  'require.cjs': FIRST_EXAMPLE['require.cjs'],
  'using.mjs': compile('using.mts'),
  'using.cjs': compile('using.cts'),
};

/** npm installs a git dependency's development tools before it builds. These are kept; the rest would take minutes. */
const BUILD_TOOLS = ['typescript', '@types/node', 'rollup'];

async function gitProject() {
  const source = copyWorkingTree();
  const manifest = readJson(source, 'package.json');
  const devDependencies = Object.fromEntries(BUILD_TOOLS.map((name) => [name, manifest.devDependencies[name]]));
  writeFileSync(join(source, 'package.json'), JSON.stringify({ ...manifest, devDependencies }));
  rmSync(join(source, 'package-lock.json'));

  // Without the user's signing and hooks, or the repository of a hook that is running the tests.
  const git = (...args: string[]) => run(source, 'git', args, { PATH: process.env.PATH });
  await git('init');
  await git('add', '.');
  await git('-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '--quiet', '-m', 'Snapshot');

  const project = newProject(programs);
  await npm(project, 'install', `git+${pathToFileURL(source)}`);
  return project;
}

describe.each([
  ['npm pack', () => packedProject(programs)],
  ['a git URL', gitProject],
])('installed from %s', (_source, install) => {
  let project: string;
  beforeAll(async () => void (project = await install()), PACKING_MS);

  test.each(Object.keys(programs))('the Riot example runs as %s', async (file) => {
    expect(JSON.parse(await node(project, file))).toEqual(FIRST_EXAMPLE_PRINTS);
  });

  test('it has its build, manual and licence, and no sources or tests', () => {
    const has = (name: string) => existsSync(join(project, 'node_modules/throttled-api-handler', name));
    const names = [
      'dist/node/index.d.ts',
      'dist/cjs/index.d.ts',
      'dist/THIRD-PARTY-LICENSES.txt',
      'README.md',
      'LICENSE',
      'CONTRIBUTING.md',
      'docs/reference/http.md',
    ];
    expect([...names, 'src', 'spec', 'scripts'].filter(has)).toEqual(names);
  });
});
