// Switches off each rule of the congestion controller in turn, and lists the jobs that get worse without it.
// A rule that loses no job should go.  node spec/bench/ablation.mjs [first seed] [seeds] [pattern of rules]
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { RULES } from './rules.mjs';

const [first = '1', count = '3', pattern = ''] = process.argv.slice(2);
const seeds = Array.from({ length: Number(count) }, (_, index) => Number(first) + index);

async function load([file, from, to] = []) {
  const patch = ({ path }) => {
    if (basename(path, '.ts') !== file) return undefined;
    const source = readFileSync(path, 'utf8');
    if (!source.includes(from)) throw new Error(`${file}.ts no longer has: ${from}`);
    return { contents: source.replace(from, to), loader: 'ts' };
  };
  const { outputFiles } = await build({
    stdin: {
      contents: "export * from '../learning/field'; export { seeded } from '../stores/support/world';",
      resolveDir: fileURLToPath(new URL('.', import.meta.url)),
    },
    bundle: true,
    platform: 'node',
    write: false,
    plugins: [{ name: 'ablate', setup: ({ onLoad }) => onLoad({ filter: /src.learning.control/ }, patch) }],
  });
  const module = {};
  new Function('module', 'require', outputFiles[0].text)(module, createRequire(import.meta.url));
  return module.exports;
}

/** The mean over the seeds, for each job. */
async function measure(rule) {
  const { FIELD, runField, seeded } = await load(rule);
  const means = {};
  for (const name of Object.keys(FIELD)) {
    const mean = (means[name] = { seconds: 0, p90: 0, turnedAway: 0, lost: 0 });
    for (const seed of seeds) {
      Math.random = seeded(seed);
      const result = await runField(name, seed);
      for (const key of Object.keys(mean)) mean[key] += result[key] / seeds.length;
    }
  }
  return means;
}

const isSlower = (a, b) => a.seconds > 1.15 * b.seconds || a.p90 > 1.5 * b.p90 + 1;
const isWorse = (a, b) => a.lost > b.lost || isSlower(a, b) || a.turnedAway > 1.25 * b.turnedAway + 3;
const show = ({ seconds, p90, turnedAway, lost }) =>
  `${seconds.toFixed(seconds < 10 ? 1 : 0)} s, p90 ${p90.toFixed(1)} s, ${Math.round(turnedAway)} turned away${lost ? `, ${lost.toFixed(1)} lost` : ''}`;

const whole = await measure();
for (const [name, mean] of Object.entries(whole)) console.log(`${name}: ${show(mean)}`);
for (const [name, rule] of Object.entries(RULES)) {
  if (!new RegExp(pattern).test(name)) continue;
  const without = await measure(rule);
  const worse = Object.keys(whole).filter((job) => isWorse(without[job], whole[job]));
  const better = Object.keys(whole).filter((job) => isWorse(whole[job], without[job]));
  console.log(`\nWithout ${name}: ${worse.length} worse, ${better.length} better`);
  for (const job of worse) console.log(`  ${job}: ${show(without[job])}`);
}
