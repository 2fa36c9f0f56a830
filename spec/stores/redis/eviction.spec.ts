import { setTimeout as sleep } from 'node:timers/promises';
import * as current from '../../../src';
import { redisStore } from '../../../src/stores/redis';
import { luaScript } from '../../../src/stores/redis/lua/apply';
import { describeWith } from '../../support/programs';
import { connect, startRedis } from '../../support/redis';
import { RELEASES, buildRelease, hasHistory } from '../support/releases';
import { scratchPaths } from '../support/scratch';

const HOUR = 3_600_000;
const TALLY = 'throttle:{k}:all|calls';
const newPath = scratchPaths();

describeWith('redis', 'a Redis at its maxmemory, under volatile-lru', () => {
  let server, connection;
  beforeEach(async () => {
    server = await startRedis('--maxmemory', '3mb', '--maxmemory-policy', 'volatile-lru');
    connection = await connect('ioredis', [server.port]);
  });
  afterEach(() => (connection.close(), server.stop()));

  /** A new process under 5 an hour, as a function that tries five calls and gives how many started. */
  function newProcess({ Throttle, Limit, redisStore: storeOf } = { ...current, redisStore }) {
    const throttle = new Throttle({ store: storeOf(connection.client, { key: 'k' }) }, new Limit(5, HOUR));
    return async (count = 5) => {
      const ends = await Promise.allSettled(
        Array.from({ length: count }, () => throttle.submit(() => 0, { maxWait: 300 })),
      );
      await sleep(100);
      return ends.filter(({ status }) => status === 'fulfilled').length;
    };
  }

  /** Writes as a cache beside us would, until a key that was there before is gone. */
  async function evict(key: string) {
    for (let round = 0; round < 200 && (await connection.client.exists(key)); round++) {
      const writes = Array.from({ length: 200 }, (_, n) => [
        'set',
        `cache ${round} ${n}`,
        'x'.repeat(5000),
        'EX',
        9999,
      ]);
      await connection.client.pipeline(writes).exec();
    }
    expect(await connection.client.exists(key)).toBe(0);
  }

  test('keeps the count of a long limit, even for a new process', async () => {
    expect(await newProcess()()).toBe(5);
    await evict('throttle:{k}');
    expect(await newProcess()()).toBe(0);
  });

  (hasHistory() ? test : test.skip)('a process notices the loss of a count that 1.3 has given an expiry', async () => {
    const [ours, released] = [newProcess(), newProcess(jest.requireActual(buildRelease(RELEASES['1.3'], newPath())))];
    expect([await released(3), await ours(1), await released(1), await ours(1), await released(1)]).toEqual([
      3, 1, 1, 0, 0,
    ]);
    expect(await connection.client.pttl(TALLY)).toBeGreaterThan(0);
    await connection.client.del(TALLY);
    expect([await ours(), await released()]).toEqual([0, 0]);
  });

  test('under an access list without sorted sets, the key has an expiry', async () => {
    await server.command('ACL', 'SETUSER', 'default', '-@sortedset');
    expect(await newProcess()(6)).toBe(5);
    expect(await connection.client.pttl(TALLY)).toBeGreaterThan(0);
  });

  test('keys without an expiry are deleted by a later request, once they are due', async () => {
    const { client } = connection;
    const { Throttle, Limit } = current;
    const throttle = new Throttle({ store: redisStore(client, { key: 'k' }), scopes: () => [new Limit(5, HOUR)] });
    await Promise.all(Array.from({ length: 50 }, (_, scope) => throttle.submit(() => 0, { scope })));
    await sleep(100);
    const request = JSON.stringify({ serial: 1, leaseMs: 1, stampMs: 1, reports: [], asks: [] });
    const talliesAfter = async (ms) => {
      await client.eval(luaScript(`${Date.now() + ms}`), 2, 'throttle:{k}', 'throttle:{k}#due', request);
      return [(await client.keys('*|calls')).length, await client.zcard('throttle:{k}#due')];
    };
    expect([await talliesAfter(HOUR / 2), await talliesAfter(3 * HOUR)]).toEqual([
      [50, 50],
      [0, 0],
    ]);
  });
});
