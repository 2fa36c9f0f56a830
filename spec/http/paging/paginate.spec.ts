import { firstValueFrom, take, toArray } from 'rxjs';
import { Limit, ThrottledHttpHandler, pipeline } from '../../../src';
import { VirtualClock, simulateApi } from '../../../src/testing';
import { all, upTo } from '../../jobs/support';

const reply = (body, headers = {}, status = 200) => Response.json(body, { headers, status });

/** `respond` is given the query as a record, and the JSON body. */
function setUp(respond, options = {}, limit = new Limit(100, 1000)) {
  const clock = new VirtualClock();
  const requests = [];
  const fetch = simulateApi({
    scheduler: clock,
    latency: 10,
    respond: (request, body) => {
      requests.push(request);
      return respond(Object.fromEntries(new URL(request.url).searchParams), body && JSON.parse(body), request);
    },
  });
  const api = new ThrottledHttpHandler({ baseUrl: 'https://api.test/v1', fetch, scheduler: clock, ...options }, limit);
  const seen = [];
  return { api, clock, requests, seen, walk: (paging?) => clock.run(all(api.paginate('/items', paging), seen)) };
}

describe('by offset or number', () => {
  const sized = { query: { limit: 10 } };
  // Each row: items, most in a page, the total told, options, requests.
  describe.each(['offset', 'page'])('%s', (style) => {
    test.each([
      ['no hint: an empty page ends it', 25, 10, undefined, {}, 4],
      ['a short last page, with pageSize', 25, 10, undefined, { pageSize: 10 }, 3],
      ['a short last page that the total confirms', 25, 10, 25, {}, 3],
      ['one short page that the total confirms', 7, 10, 7, sized, 1],
      ['a full last page, as the total may be too low', 30, 10, 30, sized, 4],
      ['nothing at all', 0, 10, 0, {}, 1],
      ['a total that is too low by whole pages', 45, 10, 20, { pageSize: 10 }, 5],
      ['a total of 0', 25, 10, 0, {}, 4],
      [
        'a total that is too high: empty pages may be filtered ones',
        25,
        10,
        49,
        { pageSize: 10 },
        style === 'page' ? 5 : 6,
      ],
      ['a cap on the page size', 25, 4, undefined, { pageSize: 10 }, 7],
      ['a cap and a correct total', 25, 4, 25, { pageSize: 10 }, 7],
      ['a cap and a total that is too low', 25, 4, 8, { pageSize: 10 }, 7],
      ['a cap and a total below one page', 25, 4, 3, { pageSize: 10 }, 7],
    ])('%s', async (_, count, size, total, options, requests) => {
      const t = setUp(({ at }) => {
        const from = style === 'page' ? (at - 1) * size : Number(at);
        return { rows: upTo(count).slice(from, from + size), meta: { total } };
      });
      expect(await t.walk({ [style]: 'at', total: 'meta.total', ...options })).toEqual(upTo(count));
      expect(t.requests).toHaveLength(requests);
    });
  });

  test('pages of varying size lose nothing', async () => {
    const t = setUp(({ page }) => [[1, 2, 3], [4], [5, 6]][page] ?? []);
    expect(await t.walk({ page: { param: 'page', start: 0 } })).toEqual([1, 2, 3, 4, 5, 6]);
  });

  test('it goes on from the offset in the request, which the total includes', async () => {
    const t = setUp(({ skip }) => ({ data: upTo(25).slice(skip, +skip + 10), links: [], total: 25 }));
    expect(await t.walk({ offset: 'skip', total: 'total', query: { skip: 12 } })).toEqual(upTo(25).slice(12));
    expect(t.requests).toHaveLength(2);
  });

  test("in a POST body, which stays the caller's own", async () => {
    const t = setUp((_, { q, paging }, { method }) => (paging.page < 3 ? [method + q + paging.page] : []));
    const json = Object.freeze({ q: 'x', paging: Object.freeze({ size: 1 }) });
    expect(await t.walk({ json, page: 'paging.page' })).toEqual(['POSTx1', 'POSTx2']);
  });

  test('in the query of a POST', async () => {
    const t = setUp(({ page }, body) => (page < 2 ? [body] : []));
    expect(await t.walk({ json: { q: 1 }, page: 'page', in: 'query' })).toEqual([{ q: 1 }]);
  });

  test.each([
    ['404', () => reply({}, {}, 404)],
    ['the last page again', () => reply([2], { 'x-total': '2' })],
    ['204', () => undefined],
  ])('%s past the total is the end', async (_, past) => {
    const t = setUp(({ page }) => (page > 2 ? past() : reply([+page], { 'x-total': '2' })));
    expect(await t.walk({ page: 'page', total: { header: 'X-Total' } })).toEqual([1, 2]);
  });

  test('a 404 before the total is an error', async () => {
    const t = setUp(({ page }) => (page > 1 ? reply({}, {}, 404) : { items: [1], total: 2 }));
    await expect(t.walk({ page: 'page', total: 'total' })).rejects.toMatchObject({ status: 404 });
    expect(t.seen).toEqual([1]);
  });

  test('a server that ignores the parameter is an error', async () => {
    await expect(setUp(() => [1, 2]).walk({ page: 'p' })).rejects.toThrow(/same page twice/);
  });
});

describe('by cursor', () => {
  const cursor = { param: 'after', from: 'meta.next' };

  test('passes empty pages, and sends the cursor as text', async () => {
    const pages = { first: [[1], 'a&b=c+'], 'a&b=c+': [[], 0], 0: [[2], null] };
    const t = setUp(({ after = 'first' }) => ({ items: pages[after][0], meta: { next: pages[after][1] } }));
    expect(await t.walk({ cursor })).toEqual([1, 2]);
  });

  test('in a body, a cursor keeps its type', async () => {
    const t = setUp((_, { after }) => ({ items: [after ?? 'first'], meta: { next: after ? '' : [1, 'x'] } }));
    expect(await t.walk({ cursor, json: {} })).toEqual(['first', [1, 'x']]);
  });

  test('a repeated cursor ends with an error, after the items', async () => {
    const t = setUp(({ after = '' }) => ({ items: [after], meta: { next: after === 'a' ? 'b' : 'a' } }));
    await expect(t.walk({ cursor })).rejects.toThrow(/repeated a cursor/);
    expect(t.seen).toEqual(['', 'a', 'b']);
  });
});

describe('by link', () => {
  const twoPages = (link) => (query) => (query.p ? [2] : reply([1], { link }));

  test.each([
    '<https://api.test/v1/items?p=2>; rel="next"',
    '</v1/x>; rel=prev, <?p=1,2>; REL=Next',
    '<x>; title="a, <b>; rel=next"; rel="last", <items?p=2>; rel="last next"',
  ])('follows %s', async (link) => expect(await setUp(twoPages(link)).walk()).toEqual([1, 2]));

  test('follows a link in the body', async () => {
    const t = setUp(({ p }) => (p ? { value: [2] } : { value: [1], '@odata.nextLink': '/v1/items?p=2' }));
    expect(await t.walk({ next: '@odata.nextLink' })).toEqual([1, 2]);
  });

  test.each([
    ['<file:///etc/hosts>; rel=next', /no http or https URL/, {}],
    ['<https://other.test/?p=2>; rel=next', /not sent the body/, { json: { key: 'secret' } }],
  ])('%s is an error, after the items', async (link, message, options) => {
    const t = setUp(twoPages(link));
    await expect(t.walk(options)).rejects.toThrow(message);
    expect([t.seen, t.requests.length]).toEqual([[1], 1]);
  });

  test.each([{ bearer: 'secret' }, { apiKey: 'secret', query: 'key' }])(
    'another origin gets no credentials (%j)',
    async (auth) => {
      const link = `<https://other.test/?p=2${auth.query ? '&key=secret' : ''}>; rel=next`;
      const t = setUp(twoPages(link), { auth, headers: { 'x-own': 'secret' } });
      expect(await t.walk({ headers: { 'x-call': 'secret' }, credentials: 'include' })).toEqual([1, 2]);
      const [first, second] = t.requests.map(
        ({ url, headers, credentials }) => `${url} ${[...headers]} ${credentials}`,
      );
      expect(first.match(/secret|include/g)).toHaveLength(4);
      expect(second).not.toMatch(/secret|include/);
    },
  );
});

describe('pace', () => {
  const endless = ({ page }) => upTo(10).map((index) => page * 10 + index);

  test('it is cold, and asks for a page only when its items are wanted', async () => {
    const t = setUp(endless);
    const items = t.api.paginate('/items', { page: 'page' });
    expect(t.api.stats().totals.submitted).toBe(0);
    await t.clock.run(firstValueFrom(items.pipe(take(20), toArray())));
    await t.clock.run(items[Symbol.asyncIterator]().next());
    await t.clock.advance(10_000);
    expect(t.api.stats().totals.submitted).toBe(3);
  });

  test('leaving cancels the page that waits', async () => {
    const t = setUp(endless, {}, new Limit(1, 1000));
    const subscription = t.api.paginate('/items', { page: 'page' }).subscribe();
    await t.clock.advance(500);
    subscription.unsubscribe();
    expect(t.api.stats()).toMatchObject({ queued: 0, totals: { done: 1, cancelled: 1 } });
  });

  test('cached pages spend no slot', async () => {
    const t = setUp(({ page }) => (page < 4 ? [page] : []), { cache: true });
    await t.walk({ page: 'page' });
    expect(await t.walk({ page: 'page' })).toEqual([...'123123']);
    expect(t.requests).toHaveLength(4);
  });

  test('as a stage of a pipeline, lists are not opened far ahead', async () => {
    const t = setUp(({ page }) => (page ? (page < 3 ? endless({ page }) : []) : 1), {}, new Limit(10, 1000));
    const list = (id) => t.api.paginate(`/lists/${id}`, { page: 'page' });
    const results = pipeline(upTo(1000), list, (id) => t.api.get(`/item/${id}`));
    await t.clock.run(firstValueFrom(results.pipe(take(200), toArray())));
    expect(t.requests.filter(({ url }) => url.includes('lists')).length).toBeLessThan(60);
    expect(t.api.stats()).toMatchObject({ queued: 0, running: 0 });
  });
});

test.each([
  [{ page: 'p', offset: 'o' }, /only one of/],
  [{ page: '' }, /page must be/],
  [{ page: { param: 'p', start: -1 } }, /page.start must be/],
  [{ cursor: 'after' }, /cursor must be/],
  [{ total: 5 }, /total must be/],
  [{ in: 'header' }, /in must be/],
  [{ pageSize: 0 }, /pageSize must be/],
  [{ pages: 'p' }, /"pages" is no key.*Did you mean page\?/],
  [{}, /has the keys a, b: say where they are with items/],
])('%j fails with a message that names the cause', async (options, message) => {
  await expect(setUp(() => ({ a: [], b: [] })).walk(options)).rejects.toThrow(message);
});
