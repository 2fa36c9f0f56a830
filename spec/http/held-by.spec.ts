import { Limit } from '../../src';
import { regions } from '../pool/rig';
import { answer, scripted } from './scripted';

const watch = ({ events$ }) => {
  const reasons = [];
  events$.subscribe((event) => event.type === 'started' && reasons.push(event.heldBy));
  return reasons;
};
const once = (first) => (_, index) => (index ? {} : first());
const gets = (count: number) => (api) => Array.from({ length: count }, (_, id) => api.get(`/items/${id}`));
const wide = [new Limit(100, 1000)];

test.each([
  [
    'a limit, for each call that it lets go together',
    () => ({}),
    {},
    [new Limit(2, 1000)],
    gets(4),
    [undefined, undefined, 'limit', 'limit'],
  ],
  ['the first answer', () => ({}), {}, [], gets(2), [undefined, 'congestion']],
  ['a refusal', once(() => answer(429, { 'retry-after': '5' })), {}, wide, gets(1), [undefined, 'refusal']],
  ['a backoff', once(() => 500), {}, wide, gets(1), [undefined, 'backoff']],
  ['a quota', once(() => answer(200, { ratelimit: '"p";r=0;t=5' })), {}, [], gets(2), [undefined, 'quota']],
  ['a login', () => ({}), { auth: { login: async () => 'a-token' } }, wide, gets(1), ['login']],
  ['a pause', () => ({}), {}, wide, (api) => (api.pause(100), gets(2)(api)), ['pause', 'pause']],
  ['an earlier write', () => ({}), {}, wide, (api) => [api.put('/a'), api.put('/a')], [undefined, 'limit']],
])(
  'started tells of the wait for %s, and not for a later call',
  async (_, respond, options, limits, make, expected) => {
    const { api, clock } = scripted(respond, options, ...limits);
    const reasons = watch(api);
    await clock.run(Promise.all(make(api)));
    await clock.advance(60_000);
    await clock.run(api.get('/items/1'));
    expect(reasons).toEqual([...expected, undefined]);
  },
);

test("in a pool, it is the member's reason", async () => {
  const { all, get, settle } = regions([undefined], { limits: [new Limit(1, 1000)] });
  const reasons = watch(all);
  await settle([get(0), get(1)]);
  expect(reasons).toEqual([undefined, 'limit']);
});
