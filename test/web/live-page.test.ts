import { createServer, get } from 'node:http';
import { once } from 'node:events';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { lacks } from '../harness/lacks.js';
import { MARKUP, openFold, paintedCharts, useBrowser } from '../support/browser.js';
import { startService } from '../support/service.js';
import { burstyCounts, recordsOf } from '../support/traffic.js';

/** A reverse proxy that serves `target` under a path prefix, and gives its address. */
async function behindPrefix(target) {
  const proxy = createServer((request, response) =>
    get(target + request.url.replace('/tools/tailcast', ''), (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    ).on('error', () => response.writeHead(502).end('Bad gateway')),
  );
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  return `http://127.0.0.1:${proxy.address().port}/tools/tailcast/`;
}

/** Waits for some text, and meanwhile hurries the page's clock on to its next refresh. */
function shows(page, selector, text) {
  return eventually(async () => {
    const seen = (await page.locator(selector).allInnerTexts()).join('\n');
    if (!seen.includes(text)) await page.clock.fastForward(3100);
    expect(seen).toContain(text);
  });
}

const prepare = (page) => page.clock.install();

describe.skipIf(await lacks('chromium'))('the status page', () => {
  const open = useBrowser();

  it('shows a link named ..', async () => {
    const service = await startService();
    await service.post(recordsOf('..', burstyCounts(600)));
    await shows(await open(service.url, { prepare }), 'main', 'At risk');
  });

  it('follows a service from no links to its end, behind a path prefix', async () => {
    const service = await startService({
      defaults: { window: 1024, capacity: '14/slot', buffer: 40, staleAfter: '1h' },
    });
    const page = await open(await behindPrefix(service.url), { prepare, expected: /status of (404|502)/ });
    await shows(page, 'main', 'No links yet');

    const [first, ...others] = recordsOf(MARKUP, burstyCounts(1000));
    await service.post([{ ...first, warnings: [{ code: 'sender', message: MARKUP }] }, ...others]);
    await shows(page, 'main', 'At risk');
    await shows(page, 'main', 'Each point covers');
    expect(await page.locator('h1').innerText()).toBe(MARKUP);
    expect(await page.locator('.warnings').first().innerText()).toContain(MARKUP);
    expect(await page.locator('img').count()).toBe(0);
    await openFold(page);
    expect(await paintedCharts(page)).toBe(7);

    await page.locator('.u-label', { hasText: /^poisson$/ }).click();
    await service.post([{ ...first, start: first.start + 10_000 }]);
    await shows(page, 'main', '1,100 slots');
    expect(await page.locator('.u-series.u-off .u-label').allTextContents()).toEqual(['poisson']);
    expect(await page.getByRole('heading', { name: 'Models' }).isVisible()).toBe(true);

    await service.post([...recordsOf('a/new', [1, 2, 3]), ...recordsOf('b/old', [1, 2, 3], { start: 1e12 })]);
    await shows(page, 'nav', '1 at risk, 1 stale, 1 warming up');
    expect(await page.locator('nav .name').allInnerTexts()).toEqual([MARKUP, 'b/old', 'a/new']);
    await page.getByRole('link', { name: 'b/old' }).click();
    await shows(page, 'main', 'no current forecast');
    await page.evaluate(() => (location.hash = 'link=gone'));
    await shows(page, 'main', 'There is no link named “gone”.');

    await service.stop();
    await shows(page, '[role=alert]', 'The service does not answer');
  });

  it('puts the links at risk first among thousands, and finds any other', async () => {
    const service = await startService();
    await service.post(recordsOf('port/4321', [1, 2, 3]));
    await service.reportAt('port/4321', 3);
    // One real summary, multiplied: forecasting thousands of links would take minutes.
    const [real] = (await service.request('/v1/links')).body.links;
    const links = Array.from({ length: 5000 }, (_, port) => ({
      ...real,
      link: `port/${port}`,
      state: 'ready',
      verdict: { status: [4000, 4321].includes(port) ? 'at-risk' : 'within-target', reason: '' },
      overflowProbability: { 4000: 0.02, 4321: 0.5 }[port] ?? 1e-6,
    }));
    const page = await open(`${service.url}/`, {
      width: 360,
      prepare: (page) => page.route('**/v1/links', (route) => route.fulfill({ json: { links } })),
    });
    const names = () => page.locator('nav .name').allInnerTexts();
    expect(await page.locator('h1').innerText()).toBe('port/4321');
    expect((await names()).slice(0, 3)).toEqual(['port/4321', 'port/4000', 'port/0']);
    expect(await page.locator('nav').innerText()).toContain('4800 more');
    await page.getByRole('searchbox').fill('PORT/4999');
    expect(await names()).toEqual(['port/4999']);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });
});

it("serves a link's window with its times and gaps", async () => {
  const service = await startService();
  await service.post([{ link: 'a/b', start: 1e12, slotMs: 10, packets: [4, null, 6] }]);
  await service.reportAt('a/b', 2);
  expect((await service.request('/v1/links/a%2Fb/traffic')).body).toMatchObject({
    origin: 1e12,
    slotSeconds: 0.01,
    first: 0,
    end: 3,
    slotsPerPoint: 1,
    points: [{ mean: 4, peak: 4, missing: 0 }, null, { mean: 6, peak: 6, missing: 0 }],
  });
  expect((await service.request('/v1/links/other/traffic')).status).toBe(404);
});
