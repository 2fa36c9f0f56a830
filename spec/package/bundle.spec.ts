import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { PACKAGE, PACKING_MS, packedProject } from '../support/packed';

let project: string;
beforeAll(async () => void (project = await packedProject()), PACKING_MS);

/** esbuild has no Node polyfills, so it fails on any import of Node's. */
async function bundleForBrowser(contents: string) {
  const { outputFiles, metafile, warnings } = await build({
    stdin: { contents, resolveDir: project },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    target: 'es2022',
    logLevel: 'silent',
    metafile: true,
    write: false,
  });
  const { inputs } = Object.values(metafile.outputs)[0];
  const parts = Object.keys(inputs)
    .filter((path) => inputs[path].bytesInOutput > 0)
    .map((path) => /.*node_modules\/(?:throttled-api-handler\/dist\/esm\/)?([^/]+)/.exec(path)?.[1] ?? path);
  return {
    paths: Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0),
    text: outputFiles[0].text,
    parts: [...new Set(parts)].sort(),
    warnings,
  };
}

describe('the browser bundle of Throttle and Limit', () => {
  const source = `export { Throttle, Limit } from '${PACKAGE}';`;

  test('has no HTTP, Riot, store or Node code', async () => {
    const { parts } = await bundleForBrowser(source);
    expect(parts.filter((part) => part !== 'tslib')).toEqual([
      'engine',
      'features',
      'future',
      'jobs',
      'learning',
      'limit',
      'queue',
      'rxjs',
      'signals',
      'support',
      'throttle',
    ]);
  });

  test('has no code for quotas or routes', async () => {
    const { paths } = await bundleForBrowser(source);
    expect(paths.filter((path) => /quota|ietf|ownership|hot-urls/.test(path))).toEqual([]);
  });

  test('does not grow past 60 KB, minified and gzipped, RxJS included', async () => {
    expect(gzipSync((await bundleForBrowser(source)).text, { level: 9 }).length).toBeLessThanOrEqual(60_000);
  });
});

test.each([
  ['Throttle', 30],
  ['rateLimit', 30],
  ['throttledFetch', 38],
])('the light %s with Limit takes at most %d KB, and brings no feature that it lacks', async (name, kilobytes) => {
  const { text, paths } = await bundleForBrowser(`export { Limit, ${name} } from '${PACKAGE}/light';`);
  expect(gzipSync(text, { level: 9 }).length).toBeLessThanOrEqual(kilobytes * 1000);
  expect(
    paths.filter((path) =>
      /learning|jobs|stores|monitor|fair|fail-fast|steerable|reserv|dropping|availability/.test(path),
    ),
  ).toEqual([]);
});

test('the bundle of the HTTP handler has no Riot code, pool or cross-fetch', async () => {
  const { parts, text } = await bundleForBrowser(`export { ThrottledHttpHandler } from '${PACKAGE}';`);
  expect(parts).toContain('http');
  expect(parts).not.toContain('riot');
  expect(parts).not.toContain('pool');
  expect(text).not.toContain('new XMLHttpRequest');
});

test('the bundle of the HTTP handler does not grow past 116 KB', async () => {
  const { text } = await bundleForBrowser(`export { Limit, ThrottledHttpHandler } from '${PACKAGE}';`);
  expect(gzipSync(text, { level: 9 }).length).toBeLessThanOrEqual(116_000);
});

test("a store's part of learning comes with the store, and not with the handler", async () => {
  const hasIt = async (source: string) => (await bundleForBrowser(source)).paths.some((path) => /sharing\//.test(path));
  expect(await hasIt(`export { ThrottledHttpHandler } from '${PACKAGE}';`)).toBe(false);
  expect(await hasIt(`export { tabStore } from '${PACKAGE}/browser';`)).toBe(true);
});

test('a provider brings no other with it, and the handler brings none', async () => {
  const { text } = await bundleForBrowser(`export { stripe } from '${PACKAGE}/providers';`);
  expect(text.match(/stripe|github|discord|slack|shopify|hubspot|airtable|max_tokens/g)).toEqual(text.match(/stripe/g));
  expect((await bundleForBrowser(`export * from '${PACKAGE}';`)).parts).not.toContain('providers');
});

test.each(['', '/light', '/providers', '/testing', '/browser'])(
  `all of ${PACKAGE}%s bundles for browsers`,
  async (entry) => {
    const { parts, warnings } = await bundleForBrowser(`export * from '${PACKAGE}${entry}';`);
    expect(warnings).toEqual([]);
    expect(parts).not.toContain('node-fetch');
  },
);
