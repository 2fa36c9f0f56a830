import { setTimeout as sleep } from 'node:timers/promises';
import { Limit, StoreError, Throttle } from '../../../src';
import { redisStore } from '../../../src/stores/redis';
import { describeWith } from '../../support/programs';
import { type Library, type RedisServer, commandCounts, connect, startRedis } from '../../support/redis';

const HOUR = 3_600_000;
const dispose = (throttle) => throttle[Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')]();
const errorOf = (future) => future.then(() => undefined).catch((error) => error);

describe('redisStore', () => {
  const client = { evalsha: async () => undefined };

  test.each([
    [() => redisStore('redis://user:secret@host' as never, { key: 'k' }), /^(?!.*secret).*ioredis or node-redis/],
    [() => redisStore(Promise.resolve(client) as never, { key: 'k' }), /await its connect/],
    [() => redisStore(client, undefined), /key must be a string/],
    [() => redisStore(client, { key: ' ' }), /key must be a string/],
    [() => redisStore(client, { key: 'k', timeout: 0 }), /timeout must be/],
    [() => redisStore(client, { key: 'k', fallbackShare: 25 }), /fallbackShare must be above 0 and at most 1/],
    [() => redisStore(client, { key: 'k', prefix: 'p' } as never), /one of key, timeout, fallbackShare, lease/],
  ])('refuses bad arguments (%#)', (make, message) => expect(make).toThrow(message));
});

for (const library of ['ioredis', 'node-redis'] as Library[]) {
  describeWith('redis', `redisStore through ${library}`, () => {
    let server: RedisServer, connection;
    const throttleWith = (options, ...limits) =>
      new Throttle({ store: redisStore(connection.client, { key: 'k', timeout: 20_000, ...options }) }, ...limits);

    beforeEach(async () => {
      server = await startRedis();
      connection = await connect(library, [server.port]);
    });
    afterEach(() => (connection.close(), server.stop()));

    test('a replica is not said to be silent', async () => {
      // Its own port, so that it contacts nothing else.
      await server.command('REPLICAOF', '127.0.0.1', String(server.port));
      const error = await errorOf(throttleWith({ timeout: 500 }, new Limit(5, 1000)).submit(() => 0));
      expect(error.message).toMatch(/has answered only with errors for 500 ms: READONLY/);
    });

    test('takes a burst in one script, and gives each key of a short limit an expiry', async () => {
      const throttle = throttleWith({}, new Limit(500, 1000), Limit.concurrent(500));
      await throttle.submit(() => 0, { scope: 'warm', cost: { tokens: 1 } });
      await dispose(throttle);
      await server.command('CONFIG', 'RESETSTAT');
      const burst = throttleWith({}, new Limit(500, 1000));
      await Promise.all(Array.from({ length: 300 }, () => burst.submit(() => 0)));
      await dispose(burst);

      // One asks, one reports.
      expect((await commandCounts(server)).scripts).toBe(2);
      const keys: string[] = await server.command('KEYS', '*');
      // Nobody has a limit on the scope, or on tokens.
      expect(keys.filter((key) => !key.includes('#')).sort()).toEqual(['throttle:{k}', 'throttle:{k}:all|calls']);
      for (const key of keys) expect(await server.command('PTTL', key)).toBeGreaterThan(0);
    });

    test.each([
      ['a newer format', ['SET', 'throttle:{k}', '{"format":2}'], /"k" is in format 2.*reads format 1: upgrade/],
      ['text', ['SET', 'throttle:{k}:all|calls', 'hello'], /"k" is damaged/],
      ['other JSON', ['SET', 'throttle:{k}:all|calls', '{"a":1}'], /"k" is damaged/],
      ['a list', ['LPUSH', 'throttle:{k}', 'x'], /"k" is damaged/],
    ])('refuses %s, also with a fallbackShare, and leaves it', async (_, [command, key, value], message) => {
      await server.command(command, key, value);
      const before = await server.command('DUMP', key);
      const error = await errorOf(throttleWith({ fallbackShare: 1 }).submit(() => 0));
      expect(error).toBeInstanceOf(StoreError);
      expect(error.message).toMatch(message);
      expect([await server.command('DUMP', key), await server.command('DBSIZE')]).toEqual([before, 1]);
    });

    test('rejects while Redis hangs, or carries on under a share, and recovers', async () => {
      server.freeze(true);
      const strict = throttleWith({ timeout: 200 }, new Limit(5, HOUR));
      const lenient = throttleWith({ timeout: 200, fallbackShare: 0.5, key: 'other' }, new Limit(4, HOUR));
      expect(await errorOf(strict.submit(() => 0))).toMatchObject({ name: 'StoreError' });
      const calls = [1, 2, 3].map((n) => lenient.submit(() => n));
      expect(await calls[1]).toBe(2);
      expect(calls[2].isDone()).toBe(false);

      server.freeze(false);
      expect(await calls[2]).toBe(3);
      expect(await strict.submit(() => 'again')).toBe('again');
    });

    test('does not burst after a restart has lost the data', async () => {
      const [a, b] = [0, 1].map(() => throttleWith({}, new Limit(3, 1000)));
      await b.submit(() => 0);
      const [last] = await Promise.all([1, 2].map(() => a.submit(() => performance.now())));
      await server.restart();
      const starts = await Promise.all([1, 2].map(() => b.submit(() => performance.now())));
      expect(Math.min(...starts) - last).toBeGreaterThan(990);
    });

    test('waits while the server is a replica, and goes on after the failover', async () => {
      const primary = await startRedis('--repl-diskless-sync-delay', '0');
      try {
        await server.command('REPLICAOF', '127.0.0.1', primary.port);
        const call = throttleWith({}, new Limit(1, HOUR)).submit(() => 'done');
        await sleep(200);
        expect(call.isDone()).toBe(false);
        await server.command('REPLICAOF', 'NO', 'ONE');
        expect(await call).toBe('done');
      } finally {
        await primary.stop();
      }
    });
  });
}
