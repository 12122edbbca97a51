import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { DEADLINE_MS } from '../harness/eventually.js';
import { program } from '../harness/programs.js';

/** If it were ever taken for markup, it would add an element, run a script and end the page's own. */
export const MARKUP = `</script><img src=x onerror="document.title='run'"><!-- & $& ü`;

/**
 * Keeps a headless Chromium for the enclosing suite, and gives a function that opens a page in it. The test then fails
 * on any error in the console that is not `expected`, and on any request for an address that does not begin as `within` does.
 */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    // Playwright itself turns off the browser's background networking, updates and sync.
    browser = await chromium.launch({
      executablePath: await program('chromium'),
      args: ['--disable-gpu', '--disable-quic'],
    });
  });
  afterAll(() => browser?.close());

  return async (url, { width = 1280, expected = /^$/, prepare = async () => {}, within = url, ...options } = {}) => {
    const page = await browser.newPage({ viewport: { width, height: 900 }, ...options });
    page.setDefaultTimeout(DEADLINE_MS);
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.stack));
    page.on('console', (message) => {
      if (message.type() === 'error' && !expected.test(message.text())) faults.push(message.text());
    });
    page.on('request', (request) => request.url().startsWith(within) || faults.push(`asked for ${request.url()}`));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await prepare(page);
    await page.goto(url);
    return page;
  };
}

/** Opens the report's fold, and waits until its charts have been drawn. */
export async function openFold(page) {
  await page.locator('summary').click();
  await page.locator('details figcaption .note').last().waitFor();
}

/** The names in the legend of the chart with this title. */
export async function legendOf(page, title) {
  return (
    await page
      .locator('figure', { hasText: new RegExp(`^${title}`) })
      .locator('.u-label')
      .allTextContents()
  ).slice(1);
}

/** How many of the page's charts have something in colour on them, which axes and grids alone do not. */
export function paintedCharts(page) {
  return page.locator('canvas').evaluateAll(
    (canvases) =>
      canvases.filter((canvas) => {
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        return data.some((red, at) => at % 4 === 0 && data[at + 3] > 200 && Math.abs(red - data[at + 2]) > 80);
      }).length,
  );
}
