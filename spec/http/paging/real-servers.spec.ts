import { all, upTo } from '../../jobs/support';
import { BASE, failure, scripted } from '../scripted';

const rowsOf = (ids: number[]) => ids.map((id) => ({ id }));
const linked = (body, link: string) => Response.json(body, { headers: { link } });

function walk(respond: (query: URLSearchParams, index: number) => unknown, paging = {}, options = {}) {
  const { api, clock, sent } = scripted(({ url }, index) => respond(new URL(url).searchParams, index), options);
  return { sent, rows: clock.run(all(api.paginate('/rows', paging))) };
}

describe('a server that filters a page after counting it', () => {
  const HIDDEN = {
    'a whole page': (id) => id >= 10 && id < 20,
    'the first page': (id) => id < 10,
    'two pages': (id) => id >= 10 && id < 30,
    'the last page': (id) => id >= 30,
    'every third row': (id) => id % 3 === 0,
    'the start of each page': (id) => id % 10 < 4,
    'the end of each page': (id) => id % 10 > 5,
  };
  const STYLES = {
    offset: (query) => Number(query.get('offset')),
    page: (query) => (Number(query.get('page')) - 1) * 10,
  };

  describe.each(Object.keys(STYLES))('by %s', (style) => {
    test.each(Object.keys(HIDDEN))('gives every row once when it hides %s', async (name) => {
      const shown = (ids: number[]) => rowsOf(ids.filter((id) => !HIDDEN[name](id)));
      const respond = (query) => ({ total: 40, data: shown(upTo(40).slice(STYLES[style](query)).slice(0, 10)) });
      const { rows } = walk(respond, { [style]: style, total: 'total', query: { limit: 10 } });
      expect(await rows).toEqual(shown(upTo(40)));
    });
  });

  test('says why it stops when the total promises rows that never come', async () => {
    const respond = (_, index) => ({ total: 1e9, data: index === 0 ? rowsOf(upTo(10)) : [] });
    const { rows, sent } = walk(respond, { page: 'page', total: 'total' });
    expect((await failure(rows)).message).toMatch(/25 empty pages in a row.*1000000000/);
    expect(sent).toHaveLength(26);
  });

  test('is not suspected when equal plain values meet at the edge of a short page', async () => {
    const values = [1, 2, 3, 3, 4];
    const respond = (query) => ({ total: 5, data: values.slice(Number(query.get('offset'))).slice(0, 3) });
    expect(await walk(respond, { offset: 'offset', total: 'total', query: { limit: 10 } }).rows).toEqual(values);
  });
});

describe('a scroll', () => {
  const pages = [[1, 2], [3, 4], [5], []];
  const cursor = { param: 'scroll', from: 'scroll' };

  test.each([false, true])('moves on under one cursor, with cache: %s', async (cache) => {
    const { rows } = walk((_, index) => ({ data: pages[index], scroll: 'same' }), { cursor }, { cache });
    expect(await rows).toEqual([1, 2, 3, 4, 5]);
  });

  test.each([false, true])('moves on under one link, with cache: %s', async (cache) => {
    const { rows } = walk((_, index) => linked(pages[index], `<${BASE}/rows?scroll=a>; rel="next"`), {}, { cache });
    expect(await rows).toEqual([1, 2, 3, 4, 5]);
  });

  test('is a loop once a page repeats', async () => {
    const { rows } = walk(() => ({ data: [1, 2], scroll: 'same' }), { cursor });
    expect((await failure(rows)).message).toContain('repeated a page');
  });
});

test('a last link that points to itself is the end', async () => {
  const { rows } = walk((query) => linked(query.has('page') ? [3] : [1, 2], `<${BASE}/rows?page=2>; rel="next"`));
  expect(await rows).toEqual([1, 2, 3]);
});

test('links that go round in a circle are an error', async () => {
  const { rows } = walk((_, index) => linked([index % 2], `<${BASE}/rows?page=${index % 2}>; rel="next"`));
  expect((await failure(rows)).message).toContain('repeated a next link');
});

test('a link with results="false" is the end', async () => {
  const link = (index) => `<${BASE}/rows?cursor=${index + 1}>; rel="next"; results="${index === 0}"; cursor="0:1:0"`;
  const { rows, sent } = walk((_, index) => linked([index], link(index)));
  expect([await rows, sent.length]).toEqual([[0, 1], 2]);
});
