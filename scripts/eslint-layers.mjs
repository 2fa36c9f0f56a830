// ESLint rules that hold src/ to its layers. Both count imports of types, which the usual plugins pass over.
import { readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import ts from 'typescript';

const SRC = resolve(import.meta.dirname, '../src');
const BASICS = ['support/', 'limit/', 'future/'];
const ENGINE = [...BASICS, 'engine/index.ts'];

/** What each folder may import, beside its own files. */
const LAYERS = {
  support: [],
  limit: ['support/'],
  future: ['support/'],
  queue: ['support/', 'limit/'],
  engine: [...BASICS, 'queue/'],
  features: [...BASICS, 'queue/', 'engine/'],
  jobs: ENGINE,
  signals: ['support/', 'limit/'],
  learning: [...ENGINE, 'signals/'],
  throttle: [...ENGINE, 'features/index.ts', 'jobs/', 'signals/', 'learning/'],
  http: [...ENGINE, 'features/index.ts', 'jobs/', 'signals/', 'learning/', 'throttle/controls.ts'],
  light: [...ENGINE, 'features/index.ts', 'signals/', 'throttle/', 'http/'],
  node: [...ENGINE, 'signals/', 'http/', 'stores/file/index.ts'],
  pool: [...ENGINE, 'features/index.ts', 'signals/', 'throttle/', 'http/'],
  providers: ['limit/limit.ts', 'limit/periods.ts', 'http/options.ts', 'signals/types.ts', 'signals/network.ts'],
  riot: [...ENGINE, 'jobs/', 'signals/', 'throttle/controls.ts', 'http/'],
  stores: [...ENGINE, 'learning/sharing/'],
  testing: ['support/checks.ts'],
};
const MAY_USE_NODE = ['node/', 'stores/file/', 'stores/redis/', 'testing/'];

const nameOf = (file) => relative(SRC, file).replaceAll(sep, '/');

function importsOf(file, text = readFileSync(file, 'utf8')) {
  return ts.preProcessFile(text).importedFiles.map(({ fileName, pos }) => ({
    pos,
    specifier: fileName,
    target: fileName.startsWith('.') ? resolve(dirname(file), fileName.replace(/\.js$/, '.ts')) : undefined,
  }));
}

/** @param faultOf - Says what is wrong with one import of the named file, if anything. */
const ruleOf = (faultOf) => ({
  create: (context) => ({
    Program() {
      const { filename, sourceCode } = context;
      for (const imported of importsOf(filename, sourceCode.text)) {
        const message = faultOf(filename, imported);
        if (message) context.report({ message, loc: sourceCode.getLocFromIndex(imported.pos) });
      }
    },
  }),
});

function layerFault(file, { specifier, target }) {
  const name = nameOf(file);
  const [folder] = name.split('/');
  if (specifier.startsWith('node:') && !MAY_USE_NODE.some((start) => name.startsWith(start)))
    return `${folder} has to run in browsers`;
  if (!target || name === 'index.ts') return undefined;
  const allowed = [`${folder}/`, ...(LAYERS[folder] ?? [])];
  return allowed.some((start) => nameOf(target).startsWith(start))
    ? undefined
    : `${folder}/ may import only ${allowed.join(', ')}`;
}

const targets = new Map();

function targetsOf(file) {
  if (!targets.has(file))
    targets.set(
      file,
      importsOf(file).flatMap(({ target }) => target ?? []),
    );
  return targets.get(file);
}

function cycleFault(file, { target }) {
  // A Map's iterator also visits what is added on the way.
  const paths = new Map(target ? [[target, [file, target]]] : []);
  for (const [reached, path] of paths) {
    if (reached === file) return `Import cycle: ${path.map(nameOf).join(' → ')}`;
    for (const next of targetsOf(reached)) if (!paths.has(next)) paths.set(next, [...path, next]);
  }
  return undefined;
}

export default { rules: { 'one-way': ruleOf(layerFault), 'no-cycle': ruleOf(cycleFault) } };
