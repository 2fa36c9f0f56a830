import { luaScript } from '../../../src/stores/redis/lua/apply';
import { describeWith } from '../../support/programs';
import { connect, startRedis } from '../../support/redis';
import { learnTogether } from '../support/learners';
import { randomRun } from '../support/random-run';

/** Lua has one kind of empty table, and cjson keeps 14 digits, which for a time is a tenth of a millisecond. */
function differences(lua, typescript, path = '') {
  if (typeof lua === 'object' && typeof typescript === 'object') {
    const keys = new Set([...Object.keys(lua), ...Object.keys(typescript)]);
    return [...keys].flatMap((key) => differences(lua[key], typescript[key], `${path}.${key}`));
  }
  const isClose = typeof lua === 'number' && Math.abs(lua - typescript) < (lua > 1e12 ? 0.1 : 1e-6);
  return isClose || lua === typescript ? [] : [{ path, lua, typescript }];
}

describeWith('redis', 'the Lua script', () => {
  let server, connection;
  beforeAll(async () => {
    server = await startRedis();
    connection = await connect('ioredis', [server.port]);
  });
  afterAll(() => (connection.close(), server.stop()));

  test.each([
    ...[1, 2, 3].map(
      (seed) => [`mixed calls, seed ${seed}`, () => randomRun(seed, { faults: seed > 1, calls: 160 })] as const,
    ),
    ['a reserve', () => randomRun(4, { calls: 160, reserve: { share: 0.3, minPriority: 1 } })] as const,
    ['a learned window', () => learnTogether(4, 'aligned', 'x-ratelimit', 280)] as const,
    ['a learned bucket', () => learnTogether(4, 'bucket', 'x-ratelimit', 280)] as const,
  ])(
    'answers and stores as the TypeScript state machine does, with %s',
    async (_, run) => {
      const { client } = connection;
      const { world } = await run();
      const sha = await client.script('LOAD', luaScript('tonumber(ARGV[2])'));
      expect(world.requests.length).toBeGreaterThan(250);

      for (const { request, now, before, after, reply } of world.requests) {
        const keys = ['header', ...request.reports.flatMap(({ key, holder }) => [key, `${key}#${holder}`])];
        const stored = ({ tallies, ...header }) => [
          header,
          ...request.reports.flatMap(({ key, holder }) => {
            const { receipts, ...tally } = tallies[key] ?? {};
            return [tallies[key] && tally, receipts?.[holder]];
          }),
        ];
        // Each step starts from the same state, so that rounding cannot add up.
        const steps = client.multi().del(...keys, 'due');
        for (const [index, value] of (before ? stored(before) : []).entries()) {
          if (value) steps.set(keys[index], JSON.stringify(value));
        }
        steps.evalsha(sha, keys.length + 1, ...keys, 'due', JSON.stringify(request), now).mget(...keys);
        const [[error, answer], [, texts]] = (await steps.exec()).slice(-2);

        expect(error).toBeNull();
        expect(differences(JSON.parse(answer), reply)).toEqual([]);
        expect(
          differences(
            texts.map((text) => JSON.parse(text) ?? undefined),
            stored(after),
          ),
        ).toEqual([]);
      }
    },
    90_000,
  );
});
