import { lastValueFrom, toArray } from 'rxjs';
import { BASE, answer, failure, scripted } from '../scripted';

const ROWS = Array.from({ length: 25 }, (_, id) => ({ id }));
const BIG = 9_007_199_254_740_993n;
const param = (url: string, name: string) => new URL(url).searchParams.get(name);
const slice = (at: number) => ROWS.slice(at, at + 10);
const JSON_TYPE = { 'content-type': 'application/json' };

const STYLES = {
  link: [
    {},
    ({ url }, at = Number(param(url, 'page_key'))) => ({
      items: slice(at),
      next: at < 20 ? `/rows?page_key=0000${at + 10}` : null,
    }),
  ],
  cursor: [
    { cursor: { param: 'after', from: 'more' } },
    ({ url }, at = Number(BigInt(param(url, 'after') ?? BIG) - BIG)) =>
      answer(200, JSON_TYPE, `{"items":${JSON.stringify(slice(at))},"more":${at < 20 ? BIG + BigInt(at + 10) : null}}`),
  ],
  'cursor in the body': [
    { json: { q: 'é' }, cursor: { param: 'after', from: 'more' } },
    ({ body }, at = JSON.parse(body).after?.[0] ?? 0) => ({ items: slice(at), more: at < 20 ? [at + 10, '名'] : null }),
  ],
  offset: [{ offset: 'at' }, ({ url }) => slice(Number(param(url, 'at')))],
  'page, with a 404 past the end': [
    { page: 'n' },
    ({ url }, at = 10 * (Number(param(url, 'n')) - 1)) => (at < 25 ? slice(at) : 404),
  ],
  'page, with the last one past the end': [
    { page: 'n' },
    ({ url }) => slice(Math.min(20, 10 * (Number(param(url, 'n')) - 1))),
  ],
} as const;

async function pagesOf(respond, options, handler = {}, path = '/rows') {
  const { api, clock, sent } = scripted((request) => respond(request), handler);
  return Object.assign(await clock.run(lastValueFrom(api.pages(path, options).pipe(toArray()))), { sent });
}

test.each(Object.entries(STYLES))(
  'by %s, a new handler goes on from each page, and reads none again',
  async (_, [options, respond]) => {
    const all = await pagesOf(respond, options);
    expect([all.flatMap(({ items }) => items), all.map(({ next }) => next === undefined).indexOf(true)]).toEqual([
      ROWS,
      all.length - 1,
    ]);
    for (const [index, { next }] of all.slice(0, -1).entries()) {
      const rest = await pagesOf(respond, { ...options, from: JSON.parse(JSON.stringify(next)) });
      expect([[...rest], rest.sent.length]).toEqual([all.slice(index + 1), all.sent.length - index - 1]);
    }
  },
);

test('paginate takes a place too, and null is the start', async () => {
  const [options, respond] = STYLES.offset;
  const [{ next }] = await pagesOf(respond, { ...options, from: null });
  const { api, clock } = scripted(respond);
  expect(
    await clock.run(lastValueFrom(api.paginate('/rows', { ...options, from: ` ${next}\n` }).pipe(toArray()))),
  ).toEqual(ROWS.slice(10));
});

test('total is that of the option, or else what the page shows', async () => {
  const totalOf = async (body, options = {}) =>
    (await pagesOf(() => ({ items: [1], ...body }), { next: () => null, ...options }))[0].total;
  expect([await totalOf({ n: 7 }, { total: 'n' }), await totalOf({ total_count: 8 }), await totalOf({})]).toEqual([
    7,
    8,
    undefined,
  ]);
});

test('a first page that shows more than the walk can follow is not given as the last', async () => {
  const { api, clock } = scripted(() => ({ items: [1], has_more: true }));
  const seen = [];
  expect((await clock.run(failure(api.pages('/rows').forEach((page) => seen.push(page))))).message).toMatch(
    /there is more/,
  );
  expect(seen).toEqual([]);
});

test.each([
  ['cut short', (next) => ({ from: next.slice(0, -3) }), /damaged/],
  ['changed', (next) => ({ from: next.replace('.eyJ', '.eyK') }), /damaged/],
  ['a cursor', () => ({ from: 'abc' }), /damaged/],
  ['no string', () => ({ from: 7 }), /from must be/],
  ['for another query', (from) => ({ from, query: { q: 1 } }), /another request/],
  ['for another tenant', (from) => ({ from, scope: 'bob' }), /another request/],
  ['for another kind of paging', (from) => ({ from, offset: undefined }), /another request/],
])('a place that is %s rejects unsent', async (_, change, message) => {
  const [options, respond] = STYLES.offset;
  const [{ next }] = await pagesOf(respond, options);
  const { api, clock, sent } = scripted(respond);
  expect(
    (await clock.run(failure(api.pages('/rows', { ...options, ...change(next) }).forEach(() => {})))).message,
  ).toMatch(message);
  expect(sent).toEqual([]);
});

describe('credentials', () => {
  const decoded = (next: string) => Buffer.from(next.split('.')[2], 'base64url').toString();

  test('one that a link repeats is not saved, and the new one takes its place', async () => {
    const respond = ({ url }) => ({ items: [url], next: param(url, 'at') ? null : `${url}&at=1` });
    const as = (token: string) => ({
      baseUrl: `${BASE}/bot1234567890abcdefgh`,
      auth: { apiKey: `key-${token}`, query: 'k' },
    });
    const [{ next }] = await pagesOf(respond, { query: { access_token: 'old-token' } }, as('old'));
    expect(decoded(next)).not.toMatch(/old|bot123/);
    const { sent } = await pagesOf(respond, { query: { access_token: 'new-token' }, from: next }, as('new'));
    expect(Object.fromEntries(new URL(sent[0].url).searchParams)).toEqual({
      at: '1',
      access_token: 'new-token',
      k: 'key-new',
    });
  });

  test('none goes to another origin that a place names', async () => {
    const respond = ({ url }) => ({
      items: [url],
      next: url.startsWith(BASE) ? 'https://other.test/rows?access_token=my-token' : null,
    });
    const call = { query: { access_token: 'my-token' }, headers: { 'x-api-key': 'my-key-1' } };
    const [{ next }] = await pagesOf(respond, call);
    const { sent } = await pagesOf(respond, { ...call, from: next }, { auth: { bearer: 'my-bearer' } });
    expect([sent[0].url, sent[0].headers]).toEqual(['https://other.test/rows', {}]);
  });
});
