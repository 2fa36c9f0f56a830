// Writes a report of each entry point's public surface to api/. With --check, it fails if one is out of date instead.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.entries(exports).filter(([, target]) => target.import);
const declarationsOf = (target) => resolve(target.require.replace(/js$/, 'd.ts'));

for (const [name, target] of entries) {
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: declarationsOf(target),
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { target: 'ES2022', module: 'ES2022', moduleResolution: 'Bundler', strict: true, types: [] },
          files: [declarationsOf(target)],
        },
      },
      // Types that users reach without importing them are part of the promise too.
      apiReport: {
        enabled: true,
        reportFileName: name.slice(2) || 'index',
        reportFolder: resolve('api'),
        reportTempFolder: resolve('temp'),
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: { default: { logLevel: 'none' } } },
    },
  });
  if (!Extractor.invoke(config, { localBuild: !process.argv.includes('--check') }).succeeded) {
    console.error(`The public surface of "${name}" has changed. If that is meant, run npm run api and commit api/.`);
    process.exitCode = 1;
  }
}
