// dist/esm has one file for each source file, so that bundlers can drop whole modules. Node loads a few large files
// much sooner, so dist/cjs has the same code joined. dist/node only re-exports that, so `import` and `require` share classes.
// Every install from git runs this, so it leaves the slow part, checking types, to `npm run typecheck`.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { rollup } from 'rollup';

/** Of these we use a little, and finding and loading their many files takes Node as long as loading all of ours. */
const JOINED_PACKAGES = ['@noble/hashes', 'json-with-bigint', 'structured-headers'];

const { resolve } = createRequire(import.meta.url);
const tsc = resolve('typescript/bin/tsc');
/** Only a list of re-exports. Joining it leaves imports of the few files of RxJS that we use. */
const RXJS_INDEX = resolve('rxjs/package.json').replace(/package\.json$/, 'dist/esm/index.js');
const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.values(exports).flatMap((target) => target.import?.default ?? []);

const isPackage = (name) => /^(?!\.|\/|[a-z]:[\\/])/i.test(name);
const isJoined = (name) => JOINED_PACKAGES.some((joined) => name === joined || name.startsWith(`${joined}/`));

function locate(name, importer) {
  if (name === 'rxjs') return RXJS_INDEX;
  if (importer === RXJS_INDEX) return { id: posix.join('rxjs', name), external: true };
  if (isJoined(name)) return fileURLToPath(import.meta.resolve(name));
  return isPackage(name) ? { id: name, external: true } : null;
}

/** Bundlers read the nearest package.json, so each repeats `sideEffects`. */
function describe(folder, fields) {
  writeFileSync(`dist/${folder}/package.json`, `${JSON.stringify({ ...fields, sideEffects: false })}\n`);
}

rmSync('dist', { recursive: true, force: true });
const folders = ['--outDir', 'dist/esm', '--declarationDir', 'dist/cjs'];
const flags = ['--noCheck', ...folders, '--module', 'ES2022', '--moduleResolution', 'Bundler'];
execFileSync(process.execPath, [tsc, ...flags], { stdio: 'inherit' });

// The entry points share chunks, and so their classes.
const joined = await rollup({
  input: Object.fromEntries(entries.map((path) => [path.slice('./dist/esm/'.length, -'.js'.length), path])),
  plugins: [{ name: 'packages', resolveId: locate }],
  treeshake: { moduleSideEffects: false },
});
const { output } = await joined.write({
  dir: 'dist/cjs',
  format: 'cjs',
  esModule: true,
  chunkFileNames: 'chunks/[name].js',
  hoistTransitiveImports: false,
  // Jest cannot run an `import()` in CommonJS.
  dynamicImportInCjs: false,
});
for (const { fileName, exports: names } of output.filter(({ isEntry }) => isEntry)) {
  const file = `dist/node/${fileName}`;
  const from = posix.relative(posix.dirname(file), `dist/cjs/${fileName}`);
  mkdirSync(dirname(file), { recursive: true });
  // Node scans an imported CommonJS file for its exports, which takes as long as running it. So a small one is between.
  writeFileSync(file.replace(/js$/, 'cjs'), `exports.entry = require('${from}');\n`);
  writeFileSync(file, `import { entry } from './index.cjs';\nexport const { ${names.join(', ')} } = entry;\n`);
  writeFileSync(file.replace(/js$/, 'd.ts'), `export * from '${from}';\n`);
}

const licences = JOINED_PACKAGES.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licences.join('\n\n'));

// Every browser has its own `fetch`.
describe('esm', { type: 'module', browser: { 'cross-fetch': false } });
describe('node', { type: 'module' });
describe('cjs', { type: 'commonjs' });
