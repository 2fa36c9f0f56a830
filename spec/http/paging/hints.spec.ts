import { BASE, answer, scripted } from '../scripted';

const ROWS = Array.from({ length: 25 }, (_, id) => ({ id }));

async function walk(respond, options = {}) {
  const { api, clock, sent } = scripted(({ url }, index) => respond(new URL(url).searchParams, index));
  const items = [];
  const [{ reason }] = await clock.run(
    Promise.allSettled([api.paginate('/list', options).forEach((it) => items.push(it))]),
  );
  return { items, error: reason?.message, requests: sent.length };
}

/** Pages of ten. `wrap` gets the rows, and the query of the next page if there is one. */
const pagesOf = (wrap) => (query) => {
  const at = Number(query.get('at'));
  return wrap(ROWS.slice(at, at + 10), at < 20 ? `?at=${at + 10}` : undefined);
};

test.each([
  ['next', (results, next) => ({ count: 25, next: next ? `${BASE}/list${next}` : null, results })],
  ['a link with a dot in its key', (value, next) => ({ value, '@odata.nextLink': next && `${BASE}/list${next}` })],
  ['a path', (records, next) => ({ records, done: !next, nextRecordsUrl: next && `/list${next}` })],
  ["a link's object", (items, href) => ({ items, _links: { self: { href: '?at=0' }, next: href && { href } } })],
  ['a list of links', (entry, url) => ({ entry, link: url ? [{ relation: 'next', url }] : [] })],
  [
    'a link that a flag takes back',
    (data, next) => ({ data, meta: { has_more: !!next }, links: { next: next ?? '?at=0' } }),
  ],
  [
    'a Link header without its semicolon',
    (rows, next) => Response.json(rows, { headers: next && { link: `<${next}>rel="next"` } }),
  ],
])('with no option it follows %s', async (_, wrap) => {
  expect(await walk(pagesOf(wrap))).toEqual({ items: ROWS, requests: 3 });
});

test('a server that always names a next page is given up', async () => {
  const { error } = await walk((_, index) => ({ data: [], next: `?page=${index + 2}` }));
  expect(error).toMatch(/25 empty pages in a row/);
});

test.each([
  ['has_more', { has_more: true }],
  ['nextPageToken', { nextPageToken: '/abc+==' }],
  ['response_metadata.next_cursor', { response_metadata: { next_cursor: 'abc' } }],
  ['pageInfo.hasNextPage', { pageInfo: { hasNextPage: true } }],
  ['LastEvaluatedKey', { LastEvaluatedKey: { id: { S: '9' } } }],
  ['offset', { offset: 'itrA/recB' }],
  ['isLast', { isLast: false }],
  ['next_page', { next_page: 2 }],
  ['meta.total_count', { meta: { total_count: 25 } }],
  ['totalPages', { totalPages: 3 }],
])('a first page whose %s shows more gives its items, and then an error', async (key, rest) => {
  const { items, error } = await walk(() => ({ data: ROWS.slice(0, 10), ...rest }));
  expect([items.length, error]).toEqual([
    10,
    expect.stringContaining(`although ${key} shows that there is more. Say how to go on with cursor`),
  ]);
});

test.each([
  [{ cursor: { param: 'at', from: 'nxt' } }, /Check cursor.from/],
  [{ cursor: { param: 'at', from: ({ body }) => body.nxt } }, /Check cursor.from/],
  [{ next: 'nxt' }, /Check next/],
  [{ offset: 'unknown', query: { limit: 100 } }, /Check the parameter in offset/],
])('so it does with the mistaken options %j', async (options, advice) => {
  expect((await walk(() => ({ data: ROWS.slice(0, 10), has_more: true }), options)).error).toMatch(advice);
});

test.each([
  [{ has_more: false, next_cursor: 'abc', total: 99 }],
  [{ next: null, count: 30 }],
  [{ nextSyncToken: 'abc', next_payment_url: `${BASE}/pay` }],
  [{ offset: 0, total: 25, total_pages: 1 }],
  [{ paging: { cursors: { before: 'a', after: 'b' } } }],
  [{ owner: { total: 500, next: `${BASE}/other` }, total: 129.5 }],
  [{ next_cursor: 0 }],
  [{ has_more: true }, { next: () => null }],
])('a single page with %j ends well', async (rest, options = {}) => {
  expect(await walk(() => ({ data: ROWS, ...rest }), options)).toEqual({ items: ROWS, requests: 1 });
});

describe('pages by number', () => {
  const from = (first: number, rest) => (query) => {
    const index = Number(query.get('page')) - first;
    return index < 0 ? answer(400) : { content: ROWS.slice(10 * index, 10 * index + 10), ...rest(index) };
  };

  test.each([(index) => ({ first: index === 0 }), () => ({ totalElements: 25 }), () => ({ nbPages: 3 })])(
    'that count from 0 are an error, unless start says so (%#)',
    async (rest) => {
      expect((await walk(from(0, rest), { page: 'page' })).error).toMatch(/skipped the first page.*start: 0/);
      expect(await walk(from(0, rest), { page: { param: 'page', start: 0 } })).toMatchObject({
        items: ROWS,
        error: undefined,
      });
      expect(await walk(from(0, rest), { page: 'page', query: { page: 1 } })).toMatchObject({ error: undefined });
    },
  );

  test('that count from 1 end well, and page 0 is asked for only if one page is missing', async () => {
    expect(
      await walk(
        from(1, () => ({ total: 25 })),
        { page: 'page' },
      ),
    ).toEqual({ items: ROWS, requests: 4 });
    expect(
      await walk(
        from(1, () => ({ total: 30 })),
        { page: 'page' },
      ),
    ).toEqual({ items: ROWS, requests: 4 });
    expect(
      await walk(
        from(1, () => ({ total: 35 })),
        { page: 'page' },
      ),
    ).toEqual({ items: ROWS, requests: 5 });
    const clamping = (query) => from(1, () => ({ total: 35 }))(new Map([['page', +query.get('page') || 1]]));
    expect(await walk(clamping, { page: 'page' })).toEqual({ items: ROWS, requests: 5 });
  });
});

test.each([
  [{ columns: ['id'], data: { rows: ROWS } }],
  [{ columns: [{ name: 'id' }], table: { rows: ROWS } }],
  [{ breadcrumbs: [{ name: 'Home' }], result: { rows: ROWS } }],
])('a list that stands beside deeper rows is not taken for them (%#)', async (body) => {
  expect(await walk(() => body)).toMatchObject({
    items: [],
    error: expect.stringMatching(/say where they are with items/),
  });
});

test.each([
  [{ members: ['U1'], response_metadata: { warnings: [], next_cursor: '' } }, ['U1']],
  [{ users: ROWS, aggregations: { ages: [{ n: 1 }] } }, ROWS],
  [{ fields: ROWS }, ROWS],
])('the one list is the rows otherwise (%#)', async (body, items) => {
  expect(await walk(() => body)).toEqual({ items, requests: 1 });
});
