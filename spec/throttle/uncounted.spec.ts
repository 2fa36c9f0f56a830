import { Limit } from '../../src';
import { errorOf, groups, timeline } from '../support/timeline';

/** How many of calls with these costs start at once. */
function started(text: string, costs: unknown[]) {
  const t = timeline(Limit.parse(text));
  for (const cost of costs) t.submit({ cost });
  return t.starts.length;
}

describe('a noun in Limit.parse', () => {
  test.each([
    ['1000 credits/min', { credits: 500 }, 2],
    ['1000 API credits/min', { Credit: 500 }, 2],
    ['1000 read units/min and 60 RPM', { readUnits: 500 }, 2],
    ['1000 credits/min', 500, 2],
    ['3 emails/min', undefined, 3],
    ['3 emails/min', { cents: 500 }, 3],
    ['3 emails/min', { emails: 0.5 }, 6],
    ['3 emails/min', { emails: 0 }, 20],
  ])('under %s, a cost of %j lets %d start', (text, cost, count) => {
    expect(started(text, Array(20).fill(cost))).toBe(count);
  });

  test('counts weights and parts together, in either order', () => {
    expect(started('1000 credits/min', [900, { credits: 500 }])).toBe(1);
    expect(started('1000 credits/min', [{ credits: 500 }, 400, 200])).toBe(2);
  });

  test.each([500, { credits: 500 }])('follows a cost of %j when it is corrected', (cost) => {
    const t = timeline(Limit.parse('1000 credits/min'));
    t.submit({ cost: { credits: 0 } });
    t.many(6, { cost }, ({ setCost }) => setCost(cost === 500 ? 100 : { credits: 100 }));
    expect(groups(t.run())).toEqual({ 0: 7 });
  });

  test('has the history of calls that came before it', () => {
    const t = timeline([]);
    t.many(3);
    t.throttle.setLimits(...Limit.parse('3 emails/min'));
    t.submit();
    expect(t.run()).toEqual([0, 0, 0, 60_000]);
  });
});

describe('a limit on a part that the cost does not name', () => {
  const submit = (text, cost) => timeline(Limit.parse(text)).submit({ cost });

  test.each([
    ['1000 tokens/min', 500, 'a plain number'],
    ['1000 tokens/min and 5 concurrent', 500, 'a plain number'],
    ['1000 tokens/min and 60 RPM', { token: 500 }, '"token"'],
    ['1000 input tokens/min and 1000 output tokens/min', { inputTokens: 5, output_tokens: 5 }, '"output_tokens"'],
  ])('%s rejects a cost of %j', (text, cost, named) => {
    expect(errorOf(submit(text, cost)).message).toMatch(
      new RegExp(`would not apply.*no limit counts ${named}.*with 0`),
    );
  });

  test.each([
    ['1000 tokens/min', undefined],
    ['1000 tokens/min', 0],
    ['1000 tokens/min', { tokens: 0, images: 2 }],
    ['1000 tokens/min and 60 RPM', 5],
    ['1000 tokens/min and 10 images/min', { images: 2 }],
    ['60 RPM', { cents: 2 }],
  ])('%s allows a cost of %j', (text, cost) => expect(errorOf(submit(text, cost))).toBeUndefined());
});

test("a scope that differs from a record's key only in case rejects, and one that is not there has no limits", () => {
  const t = timeline([], { scopes: { search: [new Limit(1, 1000)] } });
  expect(errorOf(t.submit({ scope: ['ann', 'Search '] })).message).toMatch(
    /"Search " would have no limits. Did you mean "search"/,
  );
  expect(errorOf(t.submit({ scope: 'other' }))).toBeUndefined();
});
