import { Limit } from '../../src';
import { failure } from '../http/scripted';
import { NO_CREDIT, refusal, regions, upTo } from './rig';

const limits = [new Limit(5, 1000)];
const lostOf = (ends: unknown[]) => ends.filter((end) => end !== 'done').length;
const isBad = ({ path }) => Number(path.slice(-3)) % 3 === 0;

test.each([400, 401, 402, 403, 404, 501])(
  'a member that answers %i to everything costs no read that it rejects, and rests',
  async (status) => {
    const { get, settle, count, states } = regions([() => status, undefined], { limits });
    const lost = lostOf(await settle(upTo(200).map((id) => get(id))));
    expect([lost, count(0) < 30, states()[0] === 'ready']).toEqual([status === 501 ? count(0) : 0, true, false]);
  },
);

test('six bad calls in a row cost no other call, and put nobody to rest', async () => {
  const serve = ({ path }) => (/102[0-5]/.test(path) ? 401 : undefined);
  const { get, settle, log, states } = regions([serve, serve], { limits });
  expect([lostOf(await settle(upTo(100).map((id) => get(id)))), log.length <= 106, states()]).toEqual([
    6,
    true,
    ['ready', 'ready'],
  ]);
});

test('where a third of the calls get a 404 everywhere, few are sent twice', async () => {
  const serve = (request) => (isBad(request) ? 404 : undefined);
  const { get, settle, log } = regions([serve, serve, serve], { limits });
  expect([lostOf(await settle(upTo(900).map((id) => get(id)))), log.length < 990]).toEqual([300, true]);
});

test('a follow-up finds its member among calls that are bad everywhere', async () => {
  const serve = (member) => (request) => {
    if (isBad(request)) return Response.json({ error: { code: 'invalid' } }, { status: 400 });
    const isElsewhere = Number(request.path.slice(-3)) % 2 !== member;
    return isElsewhere ? Response.json({ error: { code: 'no_such_response' } }, { status: 400 }) : undefined;
  };
  const { get, settle } = regions([serve(0), serve(1)], { limits });
  expect(lostOf(await settle(upTo(300).map((id) => get(id))))).toBe(100);
});

test("a 404 is not hidden by a dead key's 401, nor held by a member that is down", async () => {
  const serve = ({ path }) => (path === '/gone' ? new Response('No such thing', { status: 404 }) : undefined);
  const handler = () => ({ retry: { waitOut: Infinity } });
  const { all, get, settle, clock } = regions([serve, () => 401, () => 503], { limits, handler });
  await settle(upTo(50).map((id) => get(id)));
  const response = await clock.run(all.fetch('https://r0.test/v1/gone'));
  expect([response.status, await response.text(), clock.now() < 15_000]).toEqual([404, 'No such thing', true]);
});

test('beside a dead key, calls sit out the restart of the other member', async () => {
  const { get, settle } = regions([() => 401, ({ at }) => (at < 20_000 ? 503 : undefined)]);
  expect(lostOf(await settle(upTo(50).map((id) => get(id))))).toBe(0);
});

test('a key that is topped up after a night serves at once', async () => {
  const serve = ({ at }) => (at < 43_200_000 ? NO_CREDIT() : undefined);
  const { get, settle, clock, states } = regions([serve, serve]);
  for (const id of upTo(72)) {
    expect(await settle([get(id)])).toEqual([429]);
    await clock.advance(600_000);
  }
  expect([states(), await settle([get(0)])]).toEqual([['exhausted', 'exhausted'], ['done']]);
});

test('given attempts are counted over all members, each of which gets a last one', async () => {
  const { get, settle, log } = regions(
    [0, 1, 2].map(() => () => refusal(1)),
    { handler: () => ({ retry: { attempts: 2 } }) },
  );
  expect([await settle([get(0)]), log.length]).toEqual([[429], 4]);
});

test('members that are down use up none of the default attempts that the best one needs', async () => {
  const { get, settle } = regions([({ at }) => (at < 3000 ? refusal(1) : undefined), () => 502, () => 502]);
  expect(await settle([get(0)])).toEqual(['done']);
});

test('a member with a bad certificate costs no read', async () => {
  const broken = () =>
    Promise.reject(Object.assign(new TypeError('fetch failed'), { cause: { code: 'CERT_HAS_EXPIRED' } }));
  const { get, settle, states } = regions([broken, undefined], { limits });
  expect([lostOf(await settle(upTo(50).map((id) => get(id)))), states()]).toEqual([0, ['down', 'ready']]);
});

test('calls that every member refuses hold the others about as long as on one handler', async () => {
  const serve = ({ path }) => (/100[0-3]/.test(path) ? 429 : undefined);
  async function timeOf(isPooled: boolean) {
    const { get, members, clock } = regions([serve, serve]);
    const calls = upTo(60).map((id) => (isPooled ? get(id) : members[0].get(`/items/${1000 + id}`)));
    calls.slice(0, 4).forEach(failure);
    await clock.run(Promise.all(calls.slice(4)));
    return clock.now();
  }
  const random = jest.spyOn(Math, 'random').mockReturnValue(0.5);
  expect(await timeOf(true)).toBeLessThan(2 * (await timeOf(false)));
  random.mockRestore();
});
