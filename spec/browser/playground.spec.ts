import type { Browser, Page } from 'playwright-core';
import { launchChromium } from '../support/chromium';
import { describeWith } from '../support/programs';
import { startPlayground } from './start-playground';

describeWith('chromium', 'the playground', () => {
  let browser: Browser;
  let playground: Awaited<ReturnType<typeof startPlayground>>;
  let page: Page;
  let faults: string[];

  beforeAll(async () => {
    playground = await startPlayground();
    browser = await launchChromium();
    page = await browser.newPage();
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('request', (request) => request.url().startsWith(playground.url) || faults.push(request.url()));
  }, 120_000);
  beforeEach(async () => {
    faults = [];
    await page.setViewportSize({ width: 1280, height: 720 });
    await page.goto(playground.url);
  });
  afterEach(() => expect(faults).toEqual([]));
  afterAll(async () => {
    playground?.close();
    await browser?.close();
  });

  const field = (label: string) => page.getByLabel(label, { exact: true });
  const press = (name: string) => page.getByRole('button', { name }).click();
  const ended = (text: string) => page.getByRole('status').getByText(text).waitFor();
  const figures = async () => {
    const [queued, running, done, refused, cancelled] = (await page.locator('dd').allTextContents()).map(Number);
    return { queued, running, done, refused, cancelled };
  };
  /** How many shapes of a kind the timeline has. */
  const drawn = (selector: string) =>
    page.evaluate((path) => document.querySelector(path).getAttribute('d').split('M').length - 1, selector);

  async function fire(count: number, mode: string, serverLimits: string, clientLimits = serverLimits) {
    await field('Limits it enforces').fill(serverLimits);
    await page.getByLabel(mode).check();
    if (mode === 'Given limits') await field('Limits it keeps to').fill(clientLimits);
    await field('Calls').fill(String(count));
    await press('Fire');
  }

  test('it is served on loopback', () => {
    expect(new URL(playground.url).hostname).toBe('127.0.0.1');
  });

  test('an urgent call waits behind a crawl, unless there is a reserve', async () => {
    await fire(20, 'Given limits', '10 per hour');
    await page.locator('#done').getByText('10').waitFor();
    await press('Urgent call');
    await page.locator('#queued').getByText('11').waitFor();
    expect(await page.locator('#urgent-wait').textContent()).toBe('waiting');

    await field('Reserve for urgent calls, %').fill('20');
    await press('Fire');
    await page.locator('#done').getByText('8').waitFor();
    await press('Urgent call');
    await page.locator('#done').getByText('9').waitFor();
    expect(await page.locator('#urgent-wait').textContent()).toBe('0.0 s');
  });

  test('calls without a throttle are refused, and that run stays for comparison with a throttled one', async () => {
    await fire(6, 'No throttle', '4 per hour');
    await ended('4 done, 2 failed');
    expect(await figures()).toMatchObject({ done: 4, refused: 2 });
    expect([await drawn('.calls .refused'), await drawn('.arrivals .refused')]).toEqual([2, 2]);

    await fire(6, 'Given limits', '4/s');
    await ended('6 done, 0 failed');
    expect(await figures()).toEqual({ queued: 0, running: 0, done: 6, refused: 0, cancelled: 0 });
    expect([await drawn('.calls .sent'), await drawn('.calls .done'), await drawn('.calls .refused')]).toEqual([
      6, 6, 0,
    ]);
    // The chart's cell is left out: the labels of its axis depend on how long the run took.
    const cells = await page.locator('#history td:not(:has(svg))').allTextContents();
    expect(await page.locator('#history td svg').count()).toBe(1);
    expect(cells).toEqual([expect.stringContaining('No throttle'), '4/6', '2', '2', expect.stringMatching(/ s$/)]);
  });

  test('it shows the limits that the client learns', async () => {
    await fire(5, 'Learned limits', '3 per hour');
    await page.locator('#done', { hasText: '3' }).waitFor();
    expect(await figures()).toMatchObject({ queued: 2, refused: 0 });
    expect(await page.locator('#limits').textContent()).toMatch(/^Learned.*3 of 3 used$/);
  });

  test('it fires and cancels by keyboard alone', async () => {
    for (const label of ['Limits it enforces', 'Limits it keeps to']) await field(label).fill('1 per hour');
    for (const key of ['Tab', 'Tab', '5', 'Enter']) await page.keyboard.press(key);
    await page.locator('#done', { hasText: '1' }).waitFor();
    expect(await figures()).toMatchObject({ queued: 4, cancelled: 0 });

    for (const key of ['Tab', 'Tab', 'Tab', 'Space']) await page.keyboard.press(key);
    expect(await figures()).toMatchObject({ queued: 3, cancelled: 1 });
    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
    expect(await figures()).toMatchObject({ queued: 0, cancelled: 4 });
    expect(await drawn('.calls .cancelled')).toBe(4);
  });

  test.each([
    ['Limits it enforces', '<b id=markup>fast</b>', '<b id=markup>fast</b>'],
    ['Limits it enforces', '3 concurrent', 'for the client only'],
    ['Limits it keeps to', '', '"20/s"'],
    ['Limits it keeps to', '40k tokens/min', 'cost no tokens'],
    ['Most latency, ms', '5', 'from 30 to 5000'],
    ['Calls', '1001', 'from 1 to 1000'],
  ])('%s: "%s" is refused in plain text, and fires nothing', async (label, text, message) => {
    const good = await field(label).inputValue();
    await field(label).fill(text);
    await press('Fire');
    const error = page.locator(`#${await page.locator(':focus').getAttribute('aria-describedby')}`);
    expect(await error.textContent()).toContain(message);
    expect(await page.locator('#markup').count()).toBe(0);
    expect(await page.getByRole('status').textContent()).toBe('Ready.');

    await field(label).fill(good);
    expect(await error.textContent()).toBe('');
  });

  test.each(['RateLimit', 'X-RateLimit-*'])('a learned limit of another window has its meter: %s', async (label) => {
    await field('Headers').selectOption({ label });
    await fire(15, 'Given limits', '10 per minute', '10/s');
    await page.locator('#done', { hasText: '10' }).waitFor();
    expect(await page.locator('#limits li', { hasText: 'Learned' }).textContent()).toMatch(/10 of 10 used$/);
  });

  test('a learned limit that repeats the given one has none', async () => {
    await fire(5, 'Given limits', '10 per minute');
    await ended('5 done');
    expect(await page.locator('#limits li').allTextContents()).toEqual([expect.stringMatching(/^Given/)]);
  });

  test('a later burst has its own time and counts, on the same server', async () => {
    await fire(6, 'No throttle', '8 per hour');
    await ended('6 done, 0 failed');
    await page.evaluate(() => {
      const now = performance.now.bind(performance);
      performance.now = () => now() + 100_000;
    });
    await press('Fire');
    await ended('2 done, 4 failed');
    expect(await page.getByRole('status').textContent()).toMatch(/in \d\.\d s/);
    expect(await figures()).toMatchObject({ done: 2, refused: 4 });
    expect(await page.locator('#timeline').textContent()).not.toMatch(/\d\d s/);
    expect(await page.locator('#history').textContent()).toContain('6/6');
  });

  test('an urgent call that waits says so, and its row is marked', async () => {
    for (const label of ['Limits it enforces', 'Limits it keeps to']) await field(label).fill('5 per hour');
    await press('Urgent call');
    await page.locator('#urgent-wait', { hasText: '0.0 s' }).waitFor();
    await ended('1 done');
    await press('Fire');
    await page.locator('#done', { hasText: '4' }).waitFor();
    expect(await drawn('.calls .urgent')).toBe(0);
    await press('Urgent call');
    expect([await page.locator('#urgent-wait').textContent(), await drawn('.calls .urgent')]).toEqual(['waiting', 1]);
  });

  test('it says when a setting starts a new run, and Earlier runs shows how they differ', async () => {
    await fire(50, 'Given limits', '10 per hour');
    await page.locator('#done', { hasText: '10' }).waitFor();
    expect(await page.locator('#notice').textContent()).toBe('');
    await field('Headers').selectOption({ label: 'None' });
    expect(await page.locator('#notice').textContent()).toMatch(/starts a new run and cancels this one/);
    await press('Urgent call');
    expect(await page.locator('#notice').textContent()).toMatch(/a new run. The 40 unfinished calls/);
    await ended('1 done');
    await press('New run');
    expect(await page.locator('#history tr').allTextContents()).toEqual([
      expect.stringMatching(/headers: None(?!.*cancelled)/),
      expect.stringMatching(/headers: RateLimit.*40 cancelled/),
    ]);
  });

  describe('on a phone', () => {
    beforeEach(() => page.setViewportSize({ width: 320, height: 568 }));

    test('all fits, and Fire is on the first screen', async () => {
      const { y, height } = await page.getByRole('button', { name: 'Fire' }).boundingBox();
      expect(y + height).toBeLessThan(568);
      await fire(200, 'Given limits', '10/s, 1,000 requests per minute');
      await press('New run');
      await press('Fire');
      const overflowing = () =>
        [document.documentElement, ...document.querySelectorAll('.card, #limits')]
          .filter((element) => element.scrollWidth > element.clientWidth)
          .map(({ tagName, id }) => `${tagName}#${id}`);
      expect(await page.evaluate(overflowing)).toEqual([]);
    });

    test("a field's message does not move the button that is being tapped", async () => {
      await fire(200, 'Given limits', '1 per hour');
      await field('Limits it keeps to').fill('fast');
      const button = page.getByRole('button', { name: 'Cancel all' });
      await button.scrollIntoViewIfNeeded();
      const { x, y } = await button.boundingBox();
      await page.mouse.click(x + 5, y + 5, { delay: 50 });
      expect(await page.locator('#client-limits-error').textContent()).toContain('fast');
      expect(await figures()).toMatchObject({ queued: 0, running: 0 });
    });
  });
});
