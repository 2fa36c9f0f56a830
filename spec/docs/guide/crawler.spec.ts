import { closeServers, serve } from '../../support/server';
import { runPage } from '../pages';

afterEach(closeServers);

/** A page is its HTML, a status, or a status with headers. A list gives its entries in turn. */
async function site(pages: Record<string, unknown>) {
  const times: number[] = [];
  const server = await serve(({ url }, response) => {
    times.push(performance.now());
    const entry = pages[url] ?? 404;
    const page = Array.isArray(entry) ? entry.shift() : entry;
    if (typeof page === 'string') response.setHeader('content-type', 'text/html').end(page);
    else response.writeHead(page.status ?? page, page.headers).end();
  });
  const gaps = () => times.slice(1).map((time, index) => time - times[index]);
  return { ...server, times, gaps, paths: () => server.received.map(({ url }) => url) };
}

const linksTo = (...links: string[]) => links.map((link) => `<a href="${link}">`).join('');

test('the crawler keeps to the rules and the delay of each host, and says who it is', async () => {
  const outside = await site({});
  const strict = await site({
    '/robots.txt': 'User-agent: *\nDisallow: /\n\nUser-agent: ExampleBot\nCrawl-delay: 2.5\nDisallow: /private',
    '/': linksTo('/private/a', 'moved', '#top', outside.url, 'http://[', 'mailto:a@example.com'),
    '/moved': { status: 302, headers: { location: '/private/b' } },
  });
  const plain = await site({
    '/': linksTo('/a', '/a#part', '/'),
    '/a': [{ status: 429, headers: { 'retry-after': '2' } }, ''],
  });
  const broken = await site({ '/robots.txt': 501, '/': '' });

  const { logged, errors } = await runPage('docs/guide/crawler.md', { args: [strict.url, plain.url, broken.url] });

  expect(errors).toEqual([]);
  expect(logged.sort()).toEqual([`${strict.url}/`, `${plain.url}/`, `${plain.url}/a`].sort());
  expect(strict.paths()).toEqual(['/robots.txt', '/', '/moved']);
  expect(plain.paths()).toEqual(['/robots.txt', '/', '/a', '/a']);
  expect([broken.paths(), outside.paths()]).toEqual([['/robots.txt'], []]);
  expect(Math.min(...strict.gaps())).toBeGreaterThan(2490);
  expect(Math.min(...plain.gaps())).toBeGreaterThan(990);
  expect(plain.gaps()[2]).toBeGreaterThan(1990);
  expect(plain.times[1]).toBeLessThan(strict.times[1]);
  const agents = [strict, plain, broken].flatMap(({ received }) =>
    received.map(({ headers }) => headers['user-agent']),
  );
  expect(new Set(agents)).toEqual(new Set(['ExampleBot/1.0 (+https://example.com/bot)']));
});
