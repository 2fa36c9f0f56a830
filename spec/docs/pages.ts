import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import * as library from '../../src';
import { CHECKOUT, PACKAGE } from '../support/packed';

export const read = (path: string) => readFileSync(join(CHECKOUT, path), 'utf8');

/** A page's code blocks. One whose first line is `// name.ts` is that file of a program. */
export const fencesOf = (page: string) =>
  [...read(page).matchAll(/^ *```(\w*)\n(.*?)^ *```$/gms)].map(([, language, code], index) => ({
    page,
    index,
    language,
    code,
    file: /^\/\/ (\S+\.ts)\n/.exec(code)?.[1],
  }));

interface Surroundings {
  env?: Record<string, string>;
  args?: string[];
  /** Which of the page's programs, from 0. */
  index?: number;
  /** Exports of the package to replace, as for a handler in virtual time. */
  replaced?: object;
}

const AsyncFunction = (async () => undefined).constructor as FunctionConstructor;

/** Runs a page's program in this process, against the source. Gives its exports and the arguments that it printed. */
export async function runPage(page: string, { env = {}, args = [], index = 0, replaced }: Surroundings) {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022, esModuleInterop: true };
  const { outputText } = ts.transpileModule(fencesOf(page)[index].code, { compilerOptions });
  const run = { exports: {} as Record<string, never>, logged: [], errors: [] };
  await new AsyncFunction('exports', 'require', 'process', 'console', outputText)(
    run.exports,
    (name: string) =>
      name === PACKAGE
        ? { ...library, ...replaced }
        : jest.requireActual(name.replace(`${PACKAGE}/`, `${CHECKOUT}/src/`)),
    { env, argv: ['node', page, ...args] },
    { log: (value: unknown) => run.logged.push(value), error: (text: string) => run.errors.push(text) },
  );
  return run;
}
