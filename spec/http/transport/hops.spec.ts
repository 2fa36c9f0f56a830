import { ClosedError, HttpError, Limit } from '../../../src';
import { upTo } from '../../jobs/support';
import { BASE, answer, failure, scripted } from '../scripted';

const CDN = 'https://cdn.example.net';
const HOUR = 3_600_000;
const to = (location: string, headers = {}, status = 302) => answer(status, { location, ...headers });
const viaCdn = ({ url, path }) => (url.startsWith(BASE) ? to(CDN + path) : 204);

describe('a hop to another origin', () => {
  test("spends none of the handler's rates", async () => {
    const { api, clock } = scripted(viaCdn, {}, new Limit(10, HOUR));
    await clock.run(Promise.all(upTo(10).map((id) => api.get(`/files/${id}`))));
    expect(clock.now()).toBeLessThan(1000);
  });

  test("keeps to the handler's cap in flight", async () => {
    let [running, most] = [0, 0];
    const download = async () => {
      most = Math.max(most, ++running);
      await sleep(100);
      running--;
      return 204;
    };
    const respond = (request) => (request.url.startsWith(BASE) ? viaCdn(request) : download());
    const { api, clock, sleep } = scripted(respond, {}, Limit.concurrent(2));
    await clock.run(Promise.all(upTo(20).map((id) => api.get(`/files/${id}`))));
    expect(most).toBe(2);
    api.setLimits(Limit.concurrent(1));
    most = 0;
    await clock.run(Promise.all(upTo(20).map((id) => api.get(`/files/${id}`))));
    expect(most).toBe(1);
  });

  test("keeps to that origin's quota", async () => {
    const spent = { 'ratelimit-limit': '1', 'ratelimit-remaining': '0', 'ratelimit-reset': '60' };
    const respond = (request) => (request.url.startsWith(BASE) ? viaCdn(request) : answer(204, spent));
    const { api, clock, sent } = scripted(respond);
    await clock.run(api.get('/files/1'));
    await clock.run(api.get('/files/2'));
    expect(sent[3].at).toBeGreaterThanOrEqual(59_000);
  });
});

test("a hop within the origin spends the handler's rates", async () => {
  const { api, clock, times } = scripted(({ path }) => (path === '/old' ? to('/new') : 204), {}, new Limit(1, 1000));
  await clock.run(api.get('/old'));
  expect(times()[1]).toBeGreaterThanOrEqual(1000);
});

describe("a hop's scope", () => {
  const crawl = async (own = () => ({})) => {
    const options = {
      callOptions: ({ url }) => ({ scope: url.host }),
      scopes: () => [new Limit(1, 1000)],
    };
    const { api, clock, sent } = scripted(({ url }) => (url.startsWith(CDN) ? 204 : to(CDN)), options);
    await clock.run(Promise.all(upTo(3).map((id) => api.get(`https://site-${id}.example/`, own(id)))));
    return sent.filter(({ url }) => url.startsWith(CDN)).map(({ at }) => Math.floor(at / 1000));
  };

  test('comes from callOptions again', async () => {
    expect(await crawl()).toEqual([0, 1, 2]);
  });

  test('is still the one that the call named', async () => {
    expect(await crawl((id) => ({ scope: `own-${id}` }))).toEqual([1, 1, 1]);
  });
});

describe('Retry-After on a redirect', () => {
  const polled = (times: number, options = {}) =>
    scripted((_, index) => (index < times ? to('/job', { 'retry-after': '2' }, 303) : { done: true }), options);

  test('is waited for, and such hops are not counted as a loop', async () => {
    const { api, clock, times } = polled(30);
    expect(await clock.run(api.post('/jobs'))).toEqual({ done: true });
    expect(times()).toEqual(upTo(31).map((hop) => hop * 2000));
  });

  test('adds up to no more than maxRetryAfter', async () => {
    const { api, clock, sent } = polled(Infinity, { retry: { maxRetryAfter: 10_000 } });
    const error = await clock.run(failure(api.get('/job')));
    expect([error instanceof HttpError, sent.length]).toEqual([true, 6]);
    expect(error.message).toContain('maxRetryAfter');
  });

  test('holds no other call', async () => {
    const { api, clock, sent } = polled(1);
    const job = api.get('/job');
    await clock.advance(100);
    await clock.run(Promise.all([job, api.get('/other')]));
    expect(sent[1]).toMatchObject({ path: '/other', at: 100 });
  });

  test('ends with close()', async () => {
    const { api, clock } = polled(Infinity);
    const job = failure(api.get('/job'));
    await clock.advance(100);
    api.close();
    expect(await clock.run(job)).toBeInstanceOf(ClosedError);
  });
});

test.each([
  ['no-store', [1, 2, 3]],
  ['no-cache', [1, 2, 3]],
  ['max-age=5', [1, 1, 2]],
  ['max-age=60', [1, 1, 1]],
])('a result is cached no longer than a redirect with %s', async (control, expected) => {
  let version = 0;
  const respond = ({ path }) =>
    path === '/latest'
      ? to(`/v/${++version}`, { 'cache-control': control })
      : Response.json(version, { headers: { 'cache-control': 'max-age=3600' } });
  const { api, clock } = scripted(respond, { cache: true });
  const seen = [];
  for (let turn = 0; turn < 3; turn++) {
    seen.push(await clock.run(api.get('/latest')));
    await clock.advance(3000);
  }
  expect(seen).toEqual(expected);
});
