import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { Limit, StoreError, Throttle } from '../../../src';
import { fileStore } from '../../../src/stores/file';
import { Lock } from '../../../src/stores/file/lock';
import { scratchPaths } from '../support/scratch';
import { Workers } from '../support/workers';

const DAY = 86_400_000;
const newPath = scratchPaths();
const throttleOn = (path, count = 2) => new Throttle({ store: fileStore(path) }, new Limit(count, DAY));
const outcome = (future) => future.then(() => 'started').catch((error) => error);
const tallyOf = (file: string) => JSON.parse(fs.readFileSync(file, 'utf8')).tallies['all|calls'];
const logged = ({ log }) => log.reduce((sum, value, index) => sum + (index % 2) * value, 0);

async function spend(path: string) {
  await using throttle = throttleOn(path);
  await throttle.submit(() => 0);
}

/** A file in which one call is spent. */
async function usedFile() {
  const file = newPath();
  await spend(file);
  return file;
}

describe('fileStore', () => {
  test('touches nothing until the first call, then makes its folders and leaves only the file', async () => {
    const folder = newPath();
    const throttle = throttleOn(pathToFileURL(join(folder, 'é x', 'quota.json')));
    expect(fs.existsSync(folder)).toBe(false);
    await throttle.submit(() => 0);
    expect(fs.readdirSync(join(folder, 'é x'))).toEqual(['quota.json']);
  });

  test('keeps a symbolic link and the mode of the file', async () => {
    const [file, link] = [newPath(), newPath()];
    fs.symlinkSync(file, link);
    await spend(link);
    fs.chmodSync(file, 0o600);
    await spend(link);
    expect([fs.lstatSync(link).isSymbolicLink(), fs.statSync(file).mode & 0o777]).toEqual([true, 0o600]);
    expect(logged(tallyOf(file))).toBe(2);
  });

  test.each([
    ['a byte-order mark', (text) => `\ufeff${text}`],
    ['indentation and CRLF', (text) => JSON.stringify(JSON.parse(text), null, '\t').replaceAll('\n', '\r\n')],
  ])('reads a file that an editor saved with %s', async (_, save) => {
    const file = await usedFile();
    fs.writeFileSync(file, save(fs.readFileSync(file, 'utf8')));
    await spend(file);
    expect(logged(tallyOf(file))).toBe(2);
  });

  test.each([
    ['empty', () => '', /is damaged: it is empty/],
    ['cut short', (text) => text.slice(0, 80), /is damaged: it is not valid JSON/],
    ['in UTF-16', (text) => text.replace(/./g, '$&\0'), /not valid JSON in UTF-8/],
    ['a secret', () => 'TOKEN=secret', /^(?!.*secret).*not valid JSON/],
    ['null', () => 'null', /holds no object/],
    ['other JSON', () => '{"name":"app"}', /format is missing or wrong/],
    ['deeply nested', () => `${'['.repeat(1e5)}${']'.repeat(1e5)}`, /is damaged/],
    ['wrong inside', (text) => text.replace('"log":[', '"log":["x",1,'), /tallies\["all\|calls"\]\.log is missing/],
    ['in a newer format', () => '{"format":2}', /is in format 2.*reads format 1: upgrade/],
  ])('names a file that is %s, and leaves it as it is', async (_, damage, message) => {
    const file = await usedFile();
    const text = damage(fs.readFileSync(file, 'utf8'));
    fs.writeFileSync(file, text);
    const error = await outcome(throttleOn(file).submit(() => 0));
    expect(error).toBeInstanceOf(StoreError);
    expect(error.message).toContain(file);
    expect(error.message).toMatch(message);
    expect(fs.readFileSync(file, 'utf8')).toBe(text);
  });

  test('goes on once a damaged file has been deleted', async () => {
    const file = newPath();
    fs.writeFileSync(file, '?');
    const throttle = throttleOn(file);
    expect(await outcome(throttle.submit(() => 0))).toBeInstanceOf(StoreError);
    fs.rmSync(file);
    expect(await outcome(throttle.submit(() => 0))).toBe('started');
  });

  test('names a path that cannot be a file', async () => {
    const [folder, file] = [newPath(), await usedFile()];
    fs.mkdirSync(folder);
    expect((await outcome(throttleOn(folder).submit(() => 0))).message).toMatch(/is not a regular file/);
    expect((await outcome(throttleOn(join(file, 'x')).submit(() => 0))).message).toMatch(/cannot be used: ENOTDIR/);
    expect(() => fileStore('')).toThrow(/path must be a string/);
  });

  test('takes over a stale lock, whose owner can then no longer write', async () => {
    const file = await usedFile();
    const sleeper = Lock.tryToTake(file);
    expect(Lock.tryToTake(file)).toBeUndefined();
    const [claim] = fs.readdirSync(`${file}.lock`);
    fs.utimesSync(join(`${file}.lock`, claim), 1, 1);
    await spend(file);
    expect(sleeper.commit('stale')).toBe(false);
    expect(logged(tallyOf(file))).toBe(2);
  });
});

describe('fileStore between processes', () => {
  let workers: Workers;
  beforeAll(() => (workers = new Workers()));
  afterAll(() => workers.close());

  test.each([false, true])('a script records its last call and ends (process.exit: %s)', async (exits) => {
    const file = newPath();
    expect(await workers.start({ store: { file }, limit: [3, DAY], calls: 3, exits }).ended).toBe(0);
    expect(logged(tallyOf(file))).toBe(3);
    expect(Object.values(tallyOf(file).receipts)).toMatchObject([{ unstamped: 0, calls: 0 }]);
    expect(await outcome(throttleOn(file, 3).submit(() => 0, { maxWait: 200 }))).toMatchObject({
      name: 'TimeoutError',
    });
  });

  test('processes that write at once lose no count', async () => {
    const file = newPath();
    const all = [1, 2, 3].map(() => workers.start({ store: { file }, limit: [1e6, DAY], calls: 40 }));
    expect(await Promise.all(all.map(({ ended }) => ended))).toEqual([0, 0, 0]);
    expect(logged(tallyOf(file))).toBe(120);
  });

  test('kills at any moment leave the file readable, and never under-count', async () => {
    const file = newPath();
    let made = 0;
    for (let round = 0; round < 4; round++) {
      const kills = [0, 1, 2].map(async (n) => {
        const worker = workers.start({ store: { file }, limit: [1e6, DAY], calls: 1e6 });
        await worker.hasOutput;
        await sleep(7 * round + 13 * n);
        await worker.kill();
        made += worker.output.length;
      });
      await Promise.all(kills);
      const tally = tallyOf(file);
      const counted = logged(tally) + tally.holders.reduce((sum, { unstamped }) => sum + unstamped, 0);
      expect(counted).toBeGreaterThanOrEqual(made);
      expect(counted).toBeLessThanOrEqual(made + 3 * (round + 1));
    }
  }, 60_000);
});
