import { Limit } from '../../src';
import { refusal, regions, upTo } from './rig';

const limits = [new Limit(5, 1000)];
const twoAndOne = ([a, b, c]) => [[a, b], c];
const three = [undefined, undefined, undefined];

test('a tier shares the load, under light load too, and keeps the fallback idle', async () => {
  const { get, settle, count } = regions(three, { limits, arrange: twoAndOne, spillAfter: 30_000 });
  for (const id of upTo(10)) await settle([get(id)]);
  expect(upTo(3).map(count)).toEqual([5, 5, 0]);
  await settle(upTo(100).map((id) => get(id)));
  expect([Math.abs(count(0) - count(1)) <= 6, count(2)]).toEqual([true, 0]);
});

test('the fallback gets the calls at once while the whole first tier rests, unless they may never spill', async () => {
  const { get, settle, count, clock } = regions([() => 401, () => 401, undefined], {
    arrange: twoAndOne,
    spillAfter: 30_000,
  });
  expect([new Set(await settle(upTo(50).map((id) => get(id)))), clock.now() < 2000]).toEqual([new Set(['done']), true]);
  expect([await settle([get(0, { spillAfter: Infinity })]), count(2)]).toEqual([[401], 50]);
});

describe('affinity', () => {
  const chats = (rig, count = 240) =>
    rig.settle(upTo(count).map((id) => rig.get(id % 24, { affinity: `chat ${id % 24}` })));
  const chatsOn = ({ log }, member: number) =>
    new Set(log.filter((it) => it.member === member && it.status === 200).map(({ path }) => path));

  test.each([
    ['a plain list', undefined, [true, true, true]],
    ['the first tier', twoAndOne, [true, true, false]],
  ])('keeps each key on one member, and spreads the keys over %s', async (_, arrange, used) => {
    const rig = regions(three, { limits, arrange });
    await chats(rig);
    const sizes = upTo(3).map((member) => chatsOn(rig, member).size);
    expect([sizes[0] + sizes[1] + sizes[2], sizes.map((size) => size > 2)]).toEqual([24, used]);
  });

  test('waits out a refusal', async () => {
    const serve = ({ at }) => (at < 1000 ? refusal(5) : undefined);
    const { get, settle, log } = regions([serve, serve, serve]);
    await settle([get(0, { affinity: 7 })]);
    expect(log.map(({ member }) => member)).toEqual([log[0].member, log[0].member]);
  });

  test("moves only a resting member's keys, and brings them back", async () => {
    const [usual, rig] = [regions(three), regions([({ at }) => (at < 5000 ? 401 : undefined), undefined, undefined])];
    await chats(usual);
    expect(new Set(await chats(rig))).toEqual(new Set(['done']));
    for (const member of [1, 2])
      expect([...chatsOn(rig, member)]).toEqual(expect.arrayContaining([...chatsOn(usual, member)]));
    await rig.clock.advance(10_000);
    await chats(rig, 24);
    rig.log.length = 0;
    await chats(rig);
    expect(chatsOn(rig, 0)).toEqual(chatsOn(usual, 0));
  });
});

test.each([
  [{ affinity: {} }, /affinity must be a string or a number/],
  [{ spillAfter: '5 s' }, /spillAfter must be a number/],
])('%j rejects', async (options, message) => {
  await expect(regions([undefined]).get(0, options)).rejects.toThrow(message);
});

test('an empty tier throws', () =>
  expect(() => regions([undefined], { arrange: (all) => [all, []] })).toThrow(/tier of the pool is empty/));
