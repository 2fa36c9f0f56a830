import { ThrottledHttpHandler } from '../../../src';
import { simulateApi, VirtualClock } from '../../../src/testing';
import { closeServers, serve } from '../../support/server';
import { runPage } from '../pages';

const PAGE = 'docs/guide/keys.md';
const NO_CREDIT = { error: { code: 'insufficient_quota', message: 'You exceeded your current quota' } };
const idsUpTo = (count: number) => Array.from({ length: count }, (_, id) => id);
const idOf = (url: string) => Number(url.split('/').at(-1));
const sorted = (ids: number[]) => [...ids].sort((a, b) => a - b);

afterEach(closeServers);

describe('against a local server', () => {
  async function run(credits: Record<string, number>, missing?: number) {
    const { url } = await serve(({ url, headers }, response) => {
      const key = headers.authorization.replace('Bearer ', '');
      if (!(key in credits)) return void response.writeHead(401).end();
      if (idOf(url) === missing) return void response.writeHead(404).end();
      if (credits[key]-- > 0) return idOf(url);
      response.statusCode = 429;
      return NO_CREDIT;
    });
    return runPage(PAGE, { env: { API_URL: url, API_KEYS: 'revoked,a,b' }, args: idsUpTo(200).map(String) });
  }

  test('each item is done once, although one key is revoked and one runs out of credit', async () => {
    const { logged, errors } = await run({ a: 20, b: Infinity }, 7);
    expect(sorted(logged)).toEqual(idsUpTo(200).filter((id) => id !== 7));
    expect(errors).toEqual(['Item 7 failed:']);
  });

  test('it names each item that is left when every key is spent', async () => {
    const { logged, errors } = await run({ a: 20, b: 30 });
    expect([logged.length, errors.length]).toEqual([50, 150]);
  });
});

describe('with quotas of 1:2:4, in virtual time', () => {
  const SHARES = { a: 1, b: 2, c: 4 };

  // Backoffs are shortened at random.
  beforeEach(() => void jest.spyOn(Math, 'random').mockReturnValue(0.5));
  afterEach(() => void jest.restoreAllMocks());

  async function run(calls: number, [count, windowMs]: number[], trouble?: (key: string, now: number) => Response) {
    const clock = new VirtualClock();
    const keyOf = ({ headers }: Request) => headers.get('authorization').replace('Bearer ', '');
    const served = [];
    const server = simulateApi({
      scheduler: clock,
      latency: [5, 25],
      limits: Object.entries(SHARES).map(([name, share]) => ({
        count: share * count,
        windowMs,
        key: (request) => (keyOf(request) === name ? name : null),
      })),
      respond: (request) => trouble?.(keyOf(request), clock.now()) ?? served.push(idOf(request.url)),
    });
    class Virtual extends ThrottledHttpHandler {
      constructor(options) {
        super({ ...options, fetch: server, scheduler: clock });
      }
    }
    const env = { API_URL: 'https://api.example.com', API_KEYS: 'c,b,a' };
    const args = idsUpTo(calls).map(String);
    const { errors } = await clock.run(runPage(PAGE, { env, args, replaced: { ThrottledHttpHandler: Virtual } }));
    expect({ errors, served: sorted(served), refused: server.refused }).toEqual({
      errors: [],
      served: idsUpTo(calls),
      refused: 0,
    });
    if (process.env.FIGURES) console.log(expect.getState().currentTestName, clock.now() / 1000);
    return clock.now() / 1000;
  }

  test('it uses 0.9 of their sum', async () => {
    expect(100 / (await run(3500, [5, 1000]))).toBeGreaterThan(0.9);
  });

  test('it does so under long windows', async () => {
    // The last of ten windows' calls can go when the ninth has ended.
    expect(540 / (await run(4200, [60, 60_000]))).toBeGreaterThan(0.9);
  });

  test.each([
    ['runs out of credit', () => Response.json(NO_CREDIT, { status: 429 })],
    ['goes down', () => new Response('', { status: 503 })],
  ])('it uses 0.9 of the rest when the largest %s', async (_, answer) => {
    const seconds = await run(3500, [5, 1000], (key, now) => (key === 'c' && now > 40_000 ? answer() : undefined));
    // 40 s at 35 a second, and the other 2,100 at 15.
    expect(180 / seconds).toBeGreaterThan(0.9);
  });
});
