// dist/esm has one file for each source file, so that bundlers can drop whole modules. Node loads a few large files
// much sooner, so it gets the same code joined: dist/node by import, and dist/cjs by require.
// Every install from git runs this, so it leaves the slow part, checking types, to `npm run typecheck`.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { rollup } from 'rollup';

/** Of these we use a little, and finding and loading their many files takes Node as long as loading all of ours. */
const JOINED_PACKAGES = ['@noble/hashes', 'json-with-bigint', 'structured-headers'];

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.values(exports).flatMap((target) => target.import?.default ?? []);

const isPackage = (name) => /^(?!\.|\/|[a-z]:[\\/])/i.test(name);
const isJoined = (name) => JOINED_PACKAGES.some((joined) => name === joined || name.startsWith(`${joined}/`));

/** Bundlers read the nearest package.json, so each repeats `sideEffects`. */
function describe(folder, fields) {
  writeFileSync(`dist/${folder}/package.json`, `${JSON.stringify({ ...fields, sideEffects: false })}\n`);
}

rmSync('dist', { recursive: true, force: true });
const flags = ['--noCheck', '--outDir', 'dist/esm', '--module', 'ES2022', '--moduleResolution', 'Bundler'];
execFileSync(process.execPath, [tsc, ...flags], { stdio: 'inherit' });
cpSync('dist/esm', 'dist/cjs', { recursive: true, filter: (path) => !path.endsWith('.js') });

// The entry points share chunks, and so their classes.
const joined = await rollup({
  input: Object.fromEntries(entries.map((path) => [path.slice('./dist/esm/'.length, -'.js'.length), path])),
  external: (name) => isPackage(name) && !isJoined(name),
  plugins: [
    { name: 'packages', resolveId: (name) => (isJoined(name) ? fileURLToPath(import.meta.resolve(name)) : null) },
  ],
  treeshake: { moduleSideEffects: false },
});
const common = { chunkFileNames: 'chunks/[name].js', hoistTransitiveImports: false };
await joined.write({ ...common, dir: 'dist/node', format: 'es' });
// Jest cannot run an `import()` in CommonJS.
await joined.write({ ...common, dir: 'dist/cjs', format: 'cjs', dynamicImportInCjs: false, esModule: true });

const licences = JOINED_PACKAGES.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licences.join('\n\n'));

// Every browser has its own `fetch`.
describe('esm', { type: 'module', browser: { 'cross-fetch': false } });
describe('node', { type: 'module' });
describe('cjs', { type: 'commonjs' });
