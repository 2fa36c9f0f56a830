import type { Config } from 'jest';

const config: Config = {
  roots: ['<rootDir>/spec', '<rootDir>/src'],
  testMatch: ['**/*.spec.ts'],
  testTimeout: 30_000,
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

export default config;
