import type { Config } from 'jest';
import all from './jest.config';
import { LONG_SPECS } from './jest.long.config';

/** `npm test`: every spec that is not long. */
const config: Config = {
  ...all,
  testMatch: ['**/*.spec.ts', ...LONG_SPECS.map((glob) => `!${glob}`)],
  // Jest leaves one core free, which is half of a small machine.
  maxWorkers: '100%',
};

export default config;
