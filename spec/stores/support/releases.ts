import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';

export const RELEASES = { '1.0': 'c594c94', '1.1': 'b0fbd11', '1.2': '65d3256', '1.3': '271d843' };
const CHECKOUT = resolve(__dirname, '../../..');
const MODULES = ['index', 'stores/file/index', 'stores/redis/index', 'stores/state/apply', 'stores/state/check-state'];

export const hasHistory = () => spawnSync('git', ['cat-file', '-e', RELEASES['1.0']], { cwd: CHECKOUT }).status === 0;

/** Bundles a commit of this repository in `folder`, and gives the file. */
export function buildRelease(commit: string, folder: string) {
  mkdirSync(folder, { recursive: true });
  const archive = execFileSync('git', ['archive', commit, 'src'], { cwd: CHECKOUT, maxBuffer: 2 ** 26 });
  execFileSync('tar', ['-x', '-C', folder], { input: archive });
  return buildSource(join(folder, 'released.js'), folder);
}

export function buildSource(outfile: string, resolveDir = CHECKOUT) {
  const stdin = { contents: MODULES.map((name) => `export * from './src/${name}';`).join(''), resolveDir };
  buildSync({ stdin, outfile, bundle: true, platform: 'node', nodePaths: [join(CHECKOUT, 'node_modules')] });
  return outfile;
}
