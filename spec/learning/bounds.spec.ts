import { quota, scripted } from './rig';

const range = (length: number) => Array.from({ length }, (_, index) => index);

describe('a quota whose reset has passed', () => {
  const setUp = () => scripted((_, path) => path === '/told' && { headers: quota(10, 9, 1) });
  type Rig = ReturnType<typeof setUp>;

  /** 5,100 scopes are passed, by few calls so that it is quick. */
  async function passScopes({ api, finish }: Rig, keyOf: (call: number, place: number) => string) {
    for (const call of range(102)) await finish(api.get('/a', { scope: range(50).map((place) => keyOf(call, place)) }));
  }

  async function isRemembered({ api, finish, clock }: Rig) {
    await finish(api.get('/told'));
    await clock.advance(60_000);
    return api.stats().limits.some(({ capacity }) => capacity === 10);
  }

  test('is remembered however often the same scopes were used', async () => {
    const rig = setUp();
    await passScopes(rig, (_, place) => `${place}`);
    expect(await isRemembered(rig)).toBe(true);
  });

  test('is not remembered in a flood of new scopes, and is again ten minutes later', async () => {
    const rig = setUp();
    await passScopes(rig, (call, place) => `${call} ${place}`);
    expect(await isRemembered(rig)).toBe(false);
    await rig.clock.advance(600_000);
    expect(await isRemembered(rig)).toBe(true);
  });
});

test('a server that names a new quota in every response has 16 of them kept', async () => {
  const { api, many, finish } = scripted((index) => ({ headers: { ratelimit: `"n${index}";r=500;t=3600` } }));
  await finish(many(30));
  expect(api.stats().limits).toHaveLength(16);
});
