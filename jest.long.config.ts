import type { Config } from 'jest';
import all from './jest.config';

export const LONG_SPECS = [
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

/** `npm run test:long`. */
const config: Config = { ...all, testMatch: LONG_SPECS };

export default config;
