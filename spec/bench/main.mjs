// npm run bench [-- SECTION...]
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { contenders } from './contenders.mjs';
import { figure, median, medians, table, trial } from './harness.mjs';

const here = (file) => fileURLToPath(new URL(file, import.meta.url));
const names = Object.keys(contenders);

/** bottleneck needs milliseconds a call, so it gets fewer; its figure is still per call. */
async function compare(title, measure, unit, runs, digits) {
  const variants = names
    .filter((name) => name !== 'bottleneck')
    .map((name) => ({ name, calls: name.startsWith('bottleneck') ? 2000 : 100_000 }));
  const values = (await medians('calls', measure, variants, runs)).map((result) => Object.values(result)[0]);
  const rows = variants.map(({ name, calls }, index) => [
    name,
    figure(calls, 0),
    figure(values[index], digits),
    figure(values[0] / values[index], 3),
  ]);
  table(title, ['library', 'calls', unit, 'ours ÷ theirs'], rows);
}

async function refusals(workMs) {
  const names = Object.keys(contenders).filter((name) => name !== 'ours (light)');
  const rows = names.map((name) => [name]);
  for (const kind of ['sliding', 'fixed']) {
    const runs = [];
    // These mostly wait, so the libraries run side by side.
    for (const seed of [1, 2, 3])
      runs.push(await Promise.all(names.map((name) => trial('http', 'refusals', { name, kind, seed, workMs }))));
    for (const [index, row] of rows.entries()) {
      row.push(runs.map((run) => run[index].refused).join(', '), figure(median(runs.map((run) => run[index].pace)), 3));
    }
  }
  table(
    `200 requests at 20 a second that take ${workMs} ms of work, three seeds`,
    ['Library', 'Refused, sliding', 'Pace', 'Refused, fixed', 'Pace'],
    rows,
  );
}

/** The CPU time of a trial at two sizes. */
async function growth(name, unit, sizes, runs, title) {
  const variants = sizes.map((size) => ({ [unit]: size }));
  const results = await medians('scale', name, variants, runs);
  const rows = results.map(({ ms }, at) => [figure(sizes[at], 0), figure(ms, 0), figure(ms / results[0].ms, 1)]);
  table(title, [unit, 'CPU, ms', '× the smaller'], rows);
}

const sections = {
  unreached: () => compare('Time per call, limit not reached', 'unreached', 'µs', 5),
  queued: () => compare('CPU per call, 95% of calls queued', 'queued', 'µs', 3),
  heap: () => compare('Heap per queued call', 'heap', 'bytes', 1, 0),

  async interfaces() {
    const { INTERFACES } = await import('./trials/interfaces.mjs');
    const rows = [];
    for (const [name, { peer = '', unit, sizes = [undefined] }] of Object.entries(INTERFACES)) {
      const variants = sizes.map((size) => ({ name, size }));
      const results = await medians('interfaces', 'compare', variants, 1);
      const each = (cellOf) => results.map(cellOf).join('; ');
      const sizeCell = unit ? `${sizes.map((size) => figure(size, 0)).join('; ')} ${unit}` : '';
      const ratios = peer && each(({ ours, theirs }) => figure(ours / theirs, 1));
      rows.push([name, sizeCell, each(({ ours }) => figure(ours, 0)), peer, ratios]);
    }
    table('CPU time of each interface', ['Interface', 'Sizes', 'µs', 'Peer', '÷ the peer'], rows);
  },

  async scale() {
    const variants = [
      { calls: 100_000 },
      { calls: 1_000_000 },
      { calls: 100_000, scopes: 1000 },
      { calls: 1_000_000, scopes: 10_000 },
    ];
    const results = await medians('scale', 'queue', variants, 3);
    const rows = results.map(({ ms, leftKb }, index) => {
      const { calls, scopes = 0 } = variants[index];
      return [
        figure(calls, 0),
        figure(scopes, 0),
        figure(ms, 0),
        figure(ms / results[index & ~1].ms, 1),
        figure(leftKb, 0),
      ];
    });
    table('Enqueue, cancel half, drain', ['calls', 'scopes', 'ms', '× the smaller', 'heap left, KB'], rows);
  },

  fair: () => growth('fair', 'tenants', [5000, 50_000], 3, 'Fair turns, ten calls for each tenant'),

  overflow: () => growth('overflow', 'waiting', [10_000, 100_000], 3, 'Dropping 100,000 calls'),

  async pool() {
    await growth('pooled', 'waiting', [10_000, 100_000], 3, 'A pool of three, with 1,000 tenants');
    await growth('pooled', 'tenants', [1000, 10_000], 3, 'A pool of three, with 20,000 calls');
    await growth('pooled', 'members', [3, 30], 3, 'A pool with 20,000 calls');
  },

  async pipeline() {
    const sizes = [100_000, 1_000_000];
    const times = await medians(
      'scale',
      'chain',
      sizes.map((calls) => ({ calls })),
      3,
    );
    const heaps = await medians(
      'scale',
      'chain',
      sizes.map((calls) => ({ calls, watchHeap: true })),
      1,
    );
    const rows = sizes.map((calls, index) => {
      const [{ ms }, { peakMb }] = [times[index], heaps[index]];
      return [
        figure(calls, 0),
        figure(ms, 0),
        figure(ms / times[0].ms, 1),
        figure(peakMb, 1),
        figure(peakMb / heaps[0].peakMb),
      ];
    });
    table('Three-stage pipeline', ['calls', 'ms', '× the smaller', 'peak live heap, MB', '× the smaller'], rows);
  },

  async paths() {
    const sizes = [30_000, 300_000];
    const results = await medians(
      'scale',
      'paths',
      sizes.map((calls) => ({ calls })),
      1,
    );
    const rows = results.map(({ done, ms, leftKb }) => [
      figure(done, 0),
      figure(ms, 0),
      figure(ms / results[0].ms, 1),
      figure(leftKb, 0),
    ]);
    table('A path for each call', ['calls', 'ms', '× the smaller', 'heap left, KB'], rows);
  },

  breaker: () => growth('breaker', 'origins', [1000, 10_000], 3, 'An open circuit for each origin'),

  learning: () => execFileSync(process.execPath, ['--import', 'tsx', here('learning.ts')], { stdio: 'inherit' }),

  async http() {
    const [rates] = await medians('http', 'throughput', [{ rounds: 9, requests: 2000 }], 3);
    const clients = {
      ours: '`api.get`',
      provided: '`api.get` with a provider',
      bare: '`fetch` and `json()`',
      abortable: 'The same with an `AbortSignal`',
    };
    const rows = Object.entries(clients).map(([name, title]) => [
      title,
      figure(rates[name], 0),
      figure(rates[name] / rates.abortable),
    ]);
    table('Requests per second on loopback', ['Client', 'Requests/s', '÷ `fetch` with a signal'], rows);
  },

  async adapters() {
    const [micros] = await medians('http', 'adapters', [{ rounds: 5, requests: 1500 }], 1);
    const pairs = {
      '`api.fetch`': ['fetch', 'ours'],
      Interceptor: ['undici', 'interceptor'],
      Agent: ['http', 'agent'],
    };
    const rows = Object.entries(pairs).map(([title, [bare, ours]]) => [
      title,
      ...[micros[bare], micros[ours] - micros[bare]].map((value) => figure(value, 0)),
    ]);
    table('CPU per request on loopback', ['Under the handler by', 'The client alone, µs', 'Added, µs'], rows);
  },

  async refusals() {
    for (const workMs of [0, 400]) await refusals(workMs);
  },

  async import() {
    const variants = ['import', 'require'].flatMap((way) =>
      ['rxjs', 'throttled-api-handler'].map((name) => ({ way, name })),
    );
    const times = (await medians('load', 'load', variants, 15)).map(({ ms }) => ms);
    const rows = [0, 2].map((at) => [
      `\`${variants[at].way}\``,
      figure(times[at], 0),
      figure(times[at + 1], 0),
      figure(times[at + 1] / times[at]),
    ]);
    table('Time to load', ['By', 'RxJS alone, ms', 'Ours with RxJS, ms', 'Ratio'], rows);
  },

  async bundle() {
    const rows = [];
    const bundles = [
      ...['Throttle', 'rateLimit', 'throttledFetch'].map((name) => ['/light', `Limit, ${name}`]),
      ...['Limit, Throttle', 'Limit, ThrottledHttpHandler', 'Shard, ThrottledApiHandler'].map((names) => ['', names]),
    ];
    for (const [entry, imports] of bundles) {
      const stdin = { contents: `export { ${imports} } from 'throttled-api-handler${entry}';`, resolveDir: here('.') };
      const sizeWithout = async (external) => {
        const { outputFiles } = await build({
          stdin,
          external,
          bundle: true,
          minify: true,
          format: 'esm',
          write: false,
        });
        return figure(gzipSync(outputFiles[0].contents, { level: 9 }).length / 1000, 1);
      };
      rows.push([`\`${imports}\`${entry && ` from \`${entry}\``}`, await sizeWithout([]), await sizeWithout(['rxjs'])]);
    }
    table('Browser bundle, minified and gzipped', ['Imports', 'KB', 'Without RxJS'], rows);
  },

  async file() {
    const variants = [1, 100, 1000, 10_000].map((scopes) => ({ scopes }));
    const results = await medians('file-store', 'calls', variants, 3);
    const rows = results.map(({ ms }, at) => [figure(variants[at].scopes, 0), figure(ms, 0)]);
    table('A file store', ['Live scopes', 'ms a call'], rows);
  },

  redisCost: () => execFileSync(process.execPath, ['--import', 'tsx', here('redis-cost.ts')], { stdio: 'inherit' }),

  redis: () => execFileSync(process.execPath, ['--import', 'tsx', here('redis.ts')], { stdio: 'inherit' }),
};

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(sections, name));
if (unknown) throw new Error(`There is no section "${unknown}"; there are ${Object.keys(sections).join(', ')}`);
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}. Medians, each trial in a fresh process.`);
for (const name of asked.length > 0 ? asked : Object.keys(sections)) await sections[name]();
