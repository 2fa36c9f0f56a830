import { fencesOf } from '../docs/pages';
import { bundle, launchChromium, serve } from '../support/chromium';
import { describeWith } from '../support/programs';

const { code } = fencesOf('docs/reference/browser.md').find((fence) => fence.code.includes('useEffect'));
const APP = `
  import { StrictMode, createElement } from 'react';
  import { createRoot } from 'react-dom/client';
  function User({ id }) {
    const result = useUser(id);
    return result?.user?.name ?? result?.error?.name ?? 'Loading';
  }
  const root = createRoot(document.documentElement.appendChild(document.createElement('main')));
  export const show = (id) => root.render(createElement(StrictMode, {}, createElement(User, { id })));`;

describeWith('chromium', "the manual's React hook", () => {
  test('shows each user and each error under StrictMode', async () => {
    const alias = { 'throttled-api-handler': './src/index.ts' };
    const script = await bundle(code + APP, { alias, define: { 'process.env.NODE_ENV': '"development"' } });
    const site = await serve({ '/lib.js': script, '/users/1': '{"name":"Ann"}', '/users/2': '{"name":"Bob"}' });
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      const faults = [];
      page.on('pageerror', (error) => faults.push(error.message));
      await page.goto(site.url);
      const shown = [];
      for (const id of [1, 2, 3]) {
        await page.evaluate(`lib.show(${id})`);
        await page.locator('main', { hasText: /./, hasNotText: new RegExp(`Loading|${shown.at(-1)}`) }).waitFor();
        shown.push(await page.locator('main').textContent());
      }
      expect([shown, faults]).toEqual([['Ann', 'Bob', 'HttpError'], []]);
    } finally {
      await Promise.all([browser.close(), site.close()]);
    }
  });
});
