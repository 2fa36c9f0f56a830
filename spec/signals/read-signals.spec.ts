import fc from 'fast-check';
import { NOW, read } from './respond';

const SPENT = { 'X-RateLimit-Remaining': '0', 'X-RateLimit-Reset': '8' };

describe('refusals', () => {
  it.each([
    [429, {}, undefined, true],
    [403, {}, { message: 'Banned' }, false],
    [403, { 'Retry-After': '0' }, undefined, false],
    [403, { 'X-RateLimit-Remaining': '3', 'X-RateLimit-Retry-After': '8' }, { remaining: 3, reset: 8 }, false],
    [403, SPENT, undefined, true],
    [420, {}, 'Wait 3 seconds', true],
    [418, { 'Retry-After': '3' }, undefined, true],
    [503, { 'Retry-After': '0' }, undefined, true],
    [503, { 'Retry-After': 'later' }, undefined, false],
    [503, SPENT, undefined, false],
  ])('%s with %j and %j: %s', (status, headers, body, refused) => {
    expect(read(status, headers, body).refused).toBe(refused);
  });

  it.each([200, 202, 301, 400, 404, 500])('takes no wait from a %s', (status) => {
    expect(read(status, { 'Retry-After': '5' }, { retry_after: 5 })).toStrictEqual({ quotas: [], refused: false });
  });

  it.each([
    [{ 'Retry-After': '3' }, 3000],
    [{ 'Retry-After': '3, 4' }, 4000],
    [{ 'Retry-After': 'Tue, 10 Mar 2026 08:20:06 GMT' }, 6000],
    [{ 'Retry-After': `${NOW / 1000 + 6}` }, 6000],
    [{ 'Retry-After': '3', 'X-Ms-Retry-After-Ms': '2100' }, 2100],
    [{ 'Retry-After': '3', 'Acme-Retry-After': '9' }, 3000],
    [{ 'Retry-After': '3', 'Retry-After-Ms': 'x' }, 3000],
    [{ 'X-RateLimit-Retry-After': '2' }, 2000],
    [{ 'Retry-After': 'Tue, 10 Mar 2026 08:19:00 GMT' }, 77_000],
    [{ 'Retry-After': '-3', 'X-Retry-Count': '2' }, 77_000],
  ])('takes the wait from %j before the body', (headers, ms) => {
    expect(read(429, headers, { retry_after: 77 }).retryAfterMs).toBe(ms);
  });

  it('keeps a reset apart from a stated wait', () => {
    expect(read(429, SPENT)).toStrictEqual({ quotas: [{ remaining: 0, resetMs: 8000 }], refused: true, resetMs: 8000 });
  });

  it.each([
    [{ 'X-Rate-Limit-Type': 'Application' }, undefined, 'global'],
    [{ 'X-Rate-Limit-Type': 'service' }, undefined, 'route'],
    [{ 'X-RateLimit-Global': 'true', 'X-RateLimit-Scope': 'user' }, undefined, 'global'],
    [{}, { global: true }, 'global'],
    [{}, { global: false }, 'route'],
    [{}, { error: { limitType: 'endpoint' } }, 'route'],
    [{ 'Content-Type': 'application/json' }, { type: 'rate_limit_error' }, undefined],
    [{}, { type: 'application/problem+json' }, undefined],
  ])('finds the scope in %j and %j', (headers, body, scope) => {
    expect(read(429, headers, body).scope).toBe(scope);
  });
});

describe('custom readers', () => {
  const headers = { 'Retry-After': '9', 'X-Rate-Limit-Type': 'method', 'X-RateLimit-Remaining-Day': '4' };
  const day = { name: 'day', remaining: 4, windowMs: 86_400_000 };

  it('outrank later ones and the built-in ones field by field', () => {
    const readers = [() => undefined, () => ({ retryAfterMs: 5 }), () => ({ retryAfterMs: 6 })];
    expect(read(429, headers, undefined, readers)).toEqual({
      quotas: [day],
      refused: true,
      retryAfterMs: 5,
      isForRate: true,
      scope: 'route',
    });
  });

  it('add quotas, and replace those of the same name', () => {
    const [added, replacing] = [{ remaining: 1 }, { name: 'day', remaining: 2 }];
    expect(read(200, headers, undefined, [() => ({ quotas: [added] })]).quotas).toEqual([added, day]);
    expect(read(200, headers, undefined, [() => ({ quotas: [replacing] })]).quotas).toEqual([replacing]);
  });

  it('decide what is a refusal', () => {
    expect(read(400, headers, undefined, [() => ({ refused: true })])).toMatchObject({
      refused: true,
      retryAfterMs: 9000,
    });
    expect(read(429, headers, undefined, [() => ({ refused: false })])).toEqual({ quotas: [day], refused: false });
  });

  it('change nothing by throwing or by talking nonsense', () => {
    const fail = () => {
      throw new Error('faulty');
    };
    const nonsense = () => ({
      quotas: [null, { remaining: NaN, resetMs: 5 }, { remaining: -1 }],
      retryAfterMs: Infinity,
      refused: 'no',
      scope: 'all',
    });
    expect(read(429, headers, undefined, [fail, async () => fail(), nonsense])).toStrictEqual(read(429, headers));
  });
});

describe('any response', () => {
  const words = 'limit remaining used count reset retry-after policy window minute 0s ms tokens app type'.split(' ');
  const name = fc
    .tuple(fc.constantFrom('', 'x-', 'ratelimit-', 'x-rate-limit-'), fc.subarray(words, { minLength: 1, maxLength: 2 }))
    .map(([prefix, parts]) => prefix + parts.join('-'));
  const piece = fc.oneof(
    fc.nat(200).map(String),
    fc.double().map(String),
    fc.constantFrom('0', ',', ':', '/', ';w=', '"a";r=', ';t=', 'reset=', 's', 'h', '-', `${NOW}`, '2026-03-10T08:21Z'),
    fc.string({ maxLength: 4 }),
  );
  const value = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(''));
  const body = fc.oneof(
    fc.anything(),
    fc.dictionary(name, fc.oneof(value, fc.anything({ maxDepth: 1 })), { maxKeys: 4 }),
    value.map((text) => `try again in ${text}`),
  );

  it('gives whole figures, no negative wait and no error', () => {
    const seen = { quotas: 0, waits: 0 };
    const headers = fc.array(fc.tuple(name, value), { maxLength: 10 });
    const property = fc.property(fc.constantFrom(200, 403, 429, 503), headers, body, (...response) => {
      const { quotas, retryAfterMs } = read(...response);
      const figures = quotas.flatMap(({ limit, resetMs, windowMs }) => [limit, resetMs, windowMs]);
      seen.quotas += quotas.length;
      seen.waits += retryAfterMs ? 1 : 0;
      return (
        [retryAfterMs, ...figures].every((figure = 0) => Number.isSafeInteger(figure) && figure >= 0) &&
        quotas.every(({ remaining = 0 }) => Number.isSafeInteger(remaining))
      );
    });
    fc.assert(property, { seed: 429, numRuns: 2000 });
    expect(Math.min(seen.quotas, seen.waits)).toBeGreaterThan(20);
  });
});
