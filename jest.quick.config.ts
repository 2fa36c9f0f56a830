import { readFileSync, readdirSync } from 'node:fs';
import type { Config } from 'jest';
import all from './jest.config';

/** The helpers through which a spec starts a process, a browser, a build or the compiler. */
const SLOW = /\b(runProgram|child_process|describeWith|packedProject|typeErrors|typescript)\b|support\/workers/;

/** These need none of that, but take long: most make thousands of calls. */
const LONG =
  /^e2e|^stores\/(handlers|learned|short-lived)\.|(pace|properties|unconfigured|bad-days|additions|refusals|drift|like-fetch|linters)\.spec/;

const specs = readdirSync('spec', { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.spec.ts'));
const quick = specs.filter((name) => !LONG.test(name) && !SLOW.test(readFileSync(`spec/${name}`, 'utf8')));

const config: Config = { ...all, maxWorkers: '100%', testMatch: quick.map((name) => `<rootDir>/spec/${name}`) };

export default config;
