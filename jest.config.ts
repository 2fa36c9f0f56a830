import type { Config } from 'jest';

const LONG_SPECS = [
  // These pack the package, or run other programs and servers in real time.
  '{browser,e2e,package}/*',
  'docs/docs',
  'docs/guide/{batch,job-queue,sync}',
  'http/transport/{fetch,like-fetch}',
  'stores/{conformance,processes,released,redis/eviction,tabs/tab-store}',
  // These make thousands of calls in virtual time.
  '{jobs,riot}/pace',
  'docs/guide/keys',
  'learning/{additions,bad-days,reserve}',
  'pool/trouble',
  'providers/never-worse',
  'stores/{handlers,learned,properties,redis/lua}',
].map((name) => `**/spec/${name}.spec.ts`);

const common: Config = {
  roots: ['<rootDir>/spec', '<rootDir>/src'],
  globalSetup: '<rootDir>/spec/support/packed-setup.ts',
  setupFiles: ['<rootDir>/spec/support/no-collection.ts'],
  transform: {
    '\\.ts$': [
      'ts-jest',
      { tsconfig: { target: 'ES2022', module: 'CommonJS', esModuleInterop: true, isolatedModules: true } },
    ],
  },
  // Sources import each other by their built names.
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
};

/** `npm test` and `npm run test:long` each select one project. */
const config: Config = {
  testTimeout: 30_000,
  projects: [
    { ...common, displayName: 'short', testMatch: ['**/*.spec.ts', ...LONG_SPECS.map((glob) => `!${glob}`)] },
    { ...common, displayName: 'long', testMatch: LONG_SPECS },
  ],
};

export default config;
