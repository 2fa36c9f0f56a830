import { Evidence } from '../../../src/learning/ownership/evidence';
import { PathShapes } from '../../../src/learning/ownership/paths';
import { refusedAt, sampleAt } from './samples';

const member = (more = {}) => ({ isNamed: false, suspectSince: undefined, ...more });
const failedAt = (sentAt: number, outcome) => sampleAt(sentAt, { outcome });

function serving(count = 20, from = 0) {
  const evidence = new Evidence();
  for (let call = 0; call < count; call++) evidence.served(sampleAt(from + call));
  return evidence;
}

describe("a call's scope", () => {
  test('is not blamed for one bare refusal among served calls', () => {
    expect(serving().judgeCall(member(), refusedAt(500), false)).toBeUndefined();
  });

  test.each([
    ['names a wait', () => serving().judgeCall(member(), refusedAt(500, 1000), false)],
    ['is expected', () => serving().judgeCall(member(), refusedAt(500), true)],
    ['comes before any success', () => serving(0).judgeCall(member(), refusedAt(500), false)],
    ['is repeated', () => serving().judgeCall(member({ suspectSince: 400 }), refusedAt(500), false)],
  ])('is blamed for one that %s', (_, judge) => {
    expect(judge()).toBe('own');
  });

  test.each([
    [9, 'own'],
    [10, undefined],
  ])('with %i served between two refusals is blamed: %s', (between, blame) => {
    const evidence = serving();
    evidence.judgeCall(member(), refusedAt(500), false);
    for (let call = 0; call < between; call++) evidence.served(sampleAt(600));
    expect(evidence.judgeCall(member(), refusedAt(700), false)).toBe(blame);
  });

  test.each([
    ['down', [undefined, 'own', 'own']],
    ['broken', [undefined, undefined, 'own']],
  ])('is blamed when different calls in a row find it %s', (outcome, blames) => {
    const evidence = serving();
    expect([500, 510, 520].map((at) => evidence.judgeCall(member(), failedAt(at, outcome), false))).toEqual(blames);
  });

  test('is not blamed for the 500s of one call', () => {
    const [evidence, call] = [serving(), member()];
    const blames = [500, 700, 900].map((at) => evidence.judgeCall(call, failedAt(at, 'broken'), false));
    expect(blames).toEqual([undefined, undefined, undefined]);
  });
});

test('a member is at fault once a call that was sent after its refusal has been served', () => {
  const suspect = member({ suspectSince: 600 });
  expect([serving(1, 550), serving(1, 600)].map((evidence) => evidence.isAtFault(suspect))).toEqual([false, true]);
});

describe('a wider scope', () => {
  test('is blamed when two members are refused in a row', () => {
    const evidence = serving();
    expect([500, 510].map((at) => evidence.judgeScope(member(), refusedAt(at), false))).toEqual([
      undefined,
      'inferred',
    ]);
  });

  test.each([
    [490, 'inferred'],
    [505, undefined],
  ])('is cleared only by a call that was sent after the first of them (%i)', (sentAt, blame) => {
    const evidence = serving();
    evidence.judgeScope(member(), refusedAt(500), false);
    evidence.served(sampleAt(sentAt));
    expect(evidence.judgeScope(member(), refusedAt(510), false)).toBe(blame);
  });

  test('that has served nothing is blamed at once, unless the user has named the member', () => {
    const judge = (isNamed: boolean) => serving(0).judgeScope(member({ isNamed }), refusedAt(500), false);
    expect([judge(false), judge(true)]).toEqual(['likely', undefined]);
  });

  test('that has a pace is blamed at once for a short wait, but not twice for one member', () => {
    expect(serving().judgeScope(member(), refusedAt(500, 5000), true)).toBeUndefined();
    const [evidence, first] = [serving(), member()];
    expect([500, 1700].map((at) => evidence.judgeScope(first, refusedAt(at, 1000), true))).toEqual([
      'inferred',
      undefined,
    ]);
  });

  test.each([
    [true, 30_000, 'likely'],
    [true, 61_000, undefined],
    [false, 30_000, undefined],
  ])('whose blame was right (%s) %i ms ago is blamed at once: %s', (wasRight, ageMs, blame) => {
    const evidence = serving();
    evidence.tested(true, 0);
    evidence.tested(wasRight, 0);
    expect(evidence.judgeScope(member(), refusedAt(ageMs, 20_000), false)).toBe(blame);
  });
});

describe('the shape of a path', () => {
  test.each([
    ['/v2/users/17/posts', '/v2/users/:id/posts'],
    ['/users/ann@example.com', '/users/:id'],
    ['/Tasks/recBNuTTYEmwkxRw', '/Tasks/:id'],
    ['/Tasks/recabcd4efgHij', '/Tasks/:id'],
    ['/api/listUserGroups', '/api/listUserGroups'],
  ])('%s is %s', (path, shape) => {
    expect(new PathShapes().of(path)).toBe(shape);
  });

  test('takes a place that has held many words to hold ids', () => {
    const shapes = new PathShapes();
    const all = Array.from({ length: 100 }, (_, index) =>
      shapes.of(`/users/a${'x'.repeat(index % 10)}${'z'.repeat(index / 10)}`),
    );
    expect(new Set(all).size).toBe(65);
  });
});
