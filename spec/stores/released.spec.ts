import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import * as current from '../../src';
import { fileStore } from '../../src/stores/file';
import { redisStore } from '../../src/stores/redis';
import { describeWith } from '../support/programs';
import { connect, startRedis } from '../support/redis';
import { busiest } from './support/busiest';
import { handlerIn, range, serverIn } from './support/learners';
import { RELEASES, buildRelease, buildSource, hasHistory } from './support/releases';
import { scratchPaths } from './support/scratch';
import { World } from './support/world';

const newPath = scratchPaths();
const reserve = { share: 0.2, minPriority: 1 };

const describeWithHistory = hasHistory() || process.env.REQUIRE_PROGRAMS === '1' ? describe : describe.skip;

describeWithHistory.each(Object.entries(RELEASES))('beside release %s', (_, commit) => {
  let released;
  beforeAll(() => void (released = jest.requireActual(buildRelease(commit, newPath()))));

  /** Two of each take turns under a rate and a cap, ours with a reserve. */
  async function expectLimitsKept(storeOf: (isReleased: boolean) => unknown) {
    const starts = [];
    let [running, most] = [0, 0];
    const task = async () => {
      starts.push(Date.now());
      most = Math.max(most, ++running);
      await new Promise((resolve) => setTimeout(resolve, 10));
      running--;
    };
    const all = [released, current, released, current].map((version) => {
      const { Throttle, Limit } = version;
      return new Throttle(
        { store: storeOf(version === released), maxTransit: 1000, ...(version === current && { reserve }) },
        new Limit(10, 500),
        Limit.concurrent(3),
      );
    });
    await Promise.all(all.flatMap((throttle) => range(10).map(() => throttle.submit(task))));
    await Promise.all(all.map((throttle) => throttle[Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')]()));
    expect(starts).toHaveLength(40);
    expect(busiest(starts, 500)).toBeLessThanOrEqual(10);
    expect(most).toBeLessThanOrEqual(3);
  }

  test('a file keeps both to one limit', () => {
    const file = newPath();
    return expectLimitsKept((isReleased) => (isReleased ? released.fileStore : fileStore)(file, { timeout: 20_000 }));
  });

  describeWith('redis', 'Redis', () => {
    test('keeps both to one limit', async () => {
      const server = await startRedis();
      const { client, close } = await connect('ioredis', [server.port]);
      const options = { key: 'k', timeout: 20_000 };
      await expectLimitsKept((isReleased) => (isReleased ? released.redisStore : redisStore)(client, options)).finally(
        () => (close(), server.stop()),
      );
    });
  });

  test("the release opens a file's or a tab's state with notes and receipts, and keeps them", async () => {
    const world = new World();
    await world.settle(handlerIn(world, serverIn(world, 'fixed', 'standard')).get('/a'));
    const request = { serial: 1, leaseMs: 1000, stampMs: 1000, reports: [], asks: [] };
    const stored = released.checkState('The store', structuredClone(world.state));
    expect(released.applyRequest(stored, request, world.clock.now())[0].tallies).toEqual(world.state.tallies);
  });
});

describeWithHistory('a process of the last release beside one of this source', () => {
  /** Prints when each of its calls started. */
  const PROGRAM = `
    const [bundle, file, port] = process.argv.slice(1);
    const { Limit, Throttle, fileStore, redisStore } = require(bundle);
    const options = { timeout: 20_000 };
    const store = port ? redisStore(new (require('ioredis'))(port), { key: 'k', ...options }) : fileStore(file, options);
    const throttle = new Throttle({ store, maxTransit: 1000 }, new Limit(10, 500));
    Promise.all(Array.from({ length: 30 }, () => throttle.submit(async () => Date.now()))).then((starts) =>
      process.stdout.write(JSON.stringify(starts), () => process.exit()));`;

  async function expectOneLimit(...place: string[]) {
    const bundles = [buildRelease(RELEASES['1.3'], newPath()), buildSource(`${newPath()}.js`)];
    const runs = bundles.map((bundle) => promisify(execFile)(process.execPath, ['-e', PROGRAM, bundle, ...place]));
    const starts = (await Promise.all(runs)).flatMap(({ stdout }) => JSON.parse(stdout));
    expect(starts).toHaveLength(60);
    expect(busiest(starts, 500)).toBeLessThanOrEqual(10);
  }

  test('keeps to one limit in a file', () => expectOneLimit(newPath()));

  describeWith('redis', 'Redis', () => {
    test('keeps them to one limit', async () => {
      const server = await startRedis();
      await expectOneLimit('', String(server.port)).finally(() => server.stop());
    });
  });
});
