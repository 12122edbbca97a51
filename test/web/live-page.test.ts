import { createServer, get } from 'node:http';
import { once } from 'node:events';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { lacks } from '../harness/lacks.js';
import { legendOf, MARKUP, openFold, paintedCharts, useBrowser } from '../support/browser.js';
import { dailyTraffic, HOUR, polledRecord } from '../support/daily.js';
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
    expect(await page.locator('article h1').innerText()).toBe(MARKUP);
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
    await shows(page, 'nav', 'a/new');
    await shows(page, 'nav', 'b/old');
    expect(await page.locator('nav .name').allInnerTexts()).toEqual([MARKUP, 'b/old', 'a/new']);
    await page.getByRole('link', { name: 'b/old' }).click();
    await shows(page, 'main', 'no current forecast');
    await page.evaluate(() => (location.hash = 'link=gone'));
    await shows(page, 'main', 'There is no link named “gone”.');

    await page.getByRole('link', { name: 'a/new' }).click();
    await shows(page, 'main', 'too few slots');
    await service.stop();
    await shows(page, '[role=alert]', 'The service does not answer');
    await page.getByRole('link', { name: 'b/old' }).click();
    await shows(page, 'main', 'Waiting for the report on “b/old”');
    expect(await page.locator('main').innerText()).not.toContain('too few slots');
  });

  it('ranks, sorts and searches thousands of links, and reaches any by keyboard', async () => {
    const service = await startService();
    await service.post(recordsOf('port/4321', [1, 2, 3]));
    await service.reportAt('port/4321', 3);
    // One real summary, multiplied: forecasting thousands of links would take minutes.
    const [real] = (await service.request('/v1/links')).body.links;
    const losses = { 10: 0.026, 4321: 0.75 };
    const links = Array.from({ length: 5000 }, (_, port) => ({
      ...real,
      link: `port/${port}`,
      description: port === 77 ? `Zürich ${MARKUP}` : null,
      state: 'ready',
      verdict: losses[port]
        ? { status: 'overloaded', cause: 'dropping', reason: '' }
        : { status: port === 4000 ? 'at-risk' : 'within-target', cause: null, reason: '' },
      capacity: 10_000,
      requiredCapacity: 5000 - port,
      lossRatio: 1.2e-10,
      recentLossRatio: losses[port] ?? 0,
    }));
    const page = await open(`${service.url}/`, {
      width: 360,
      prepare: (page) => page.route('**/v1/links', (route) => route.fulfill({ json: { links } })),
    });
    const names = () => page.locator('.fleet a').allInnerTexts();
    const search = page.getByRole('searchbox');
    await page.locator('.fleet a').first().waitFor();
    expect((await names()).slice(0, 4)).toEqual(['port/4321', 'port/10', 'port/4000', 'port/0']);
    expect(await page.locator('main').innerText()).toMatch(
      /2 overloaded, 1 at risk.*75% now.*2.6% now.*under 0.0001%/s,
    );
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

    for (const first of ['port/0', 'port/4999', 'port/4321']) {
      await page.getByRole('button', { name: 'Needs' }).click();
      expect((await names())[0]).toBe(first);
    }
    for (const [sought, found] of Object.entries({ zurich: 77, 'at-risk': 4000, 'At risk': 4000, 'PORT/4999': 4999 })) {
      await search.fill(sought);
      expect(await names()).toEqual([`port/${found}`]);
    }
    expect(await page.locator('img').count()).toBe(0);

    await search.fill('');
    const focusAfter = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
      return page.evaluate(() => document.activeElement.textContent);
    };
    expect(await focusAfter('ArrowDown', 'End', 'ArrowUp')).toBe('port/4998');
    expect(await focusAfter('Home', ...Array(10).fill('PageDown'), 'ArrowDown')).toBe('port/199');
    expect(await focusAfter('Tab')).toBe('Previous');
    await search.fill('4321');
    await search.press('Enter');
    expect(await page.locator('article h1').innerText()).toBe('port/4321');
    expect(await page.locator('nav a').nth(1).innerText()).toMatch(/port\/4321\s+overloaded, loses 75% now/);
  });

  it("zooms to an event in the reader's zone, answers a what-if, and follows the theme", async () => {
    const service = await startService({ defaults: { capacity: '2kpps', assumeSmooth: true, staleAfter: '1h' } });
    const record = polledRecord('a', dailyTraffic({ days: 3 }), { drops: 0 });
    record.drops.fill(9000, 500, 504);
    await service.post([record, { ...record, link: 'b' }]);
    for (const link of ['a', 'b']) await service.reportAt(link, 864);
    const page = await open(`${service.url}/`, { timezoneId: 'Asia/Kathmandu', expected: /status of 400/ });
    await page.getByRole('link', { name: 'a', exact: true }).click();
    const start = record.start + 500 * record.slotMs;
    const clock = new Date(start + 5.75 * 3_600_000).toISOString().slice(11, 16);
    await page.getByRole('button', { name: new RegExp(`^\\d+ \\w+ ${clock} to`) }).click();
    await page.getByText(/Each point covers 5 min.*Times are in Asia\/Kat/).waitFor();
    expect(await legendOf(page, 'Drops')).toEqual(['lost']);
    const spanOf = () => ['from', 'to'].map((end) => Number(new URLSearchParams(page.url().split('#')[1]).get(end)));
    expect(spanOf()).toEqual([start - 2 * HOUR, start + 2 * HOUR + 4 * record.slotMs]);

    await page.locator('.u-over').first().scrollIntoViewIfNeeded();
    const { x, y, width } = await page.locator('.u-over').first().boundingBox();
    await page.mouse.move(x + width / 2, y + 50);
    await page.mouse.down();
    await page.mouse.move(x + 0.75 * width, y + 50, { steps: 3 });
    await page.mouse.up();
    await eventually(() => expect(Math.abs(spanOf()[0] - start - 2 * record.slotMs)).toBeLessThan(60_000), {
      timeout: 20_000,
    });

    const picture = () =>
      page
        .locator('canvas')
        .first()
        .evaluate((canvas) => {
          const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
          return data.some((red, at) => at % 4 === 0 && [red, data[at + 1], data[at + 2]].join() === '255,111,111');
        });
    await page.route('**/v1/links/**', () => {});
    expect(await picture()).toBe(false);
    await page.emulateMedia({ colorScheme: 'dark' });
    await eventually(picture, { timeout: 5000 });
    await page.unroute('**/v1/links/**');

    const whatIf = async (growth, capacity) => {
      await page.locator('article').getByLabel('Traffic grows by').fill(growth);
      await page.getByLabel('Capacity').fill(capacity);
      await page.keyboard.press('Enter');
    };
    await whatIf('150', '');
    await page.getByText(/In that case: At risk/).waitFor();
    await whatIf('150', '10kpps');
    await page.getByText(/In that case: Within target/).waitFor();
    await whatIf('', 'fast');
    await page.getByText(/"fast" is not a rate/).waitFor();

    await page.evaluate(() => scrollTo(0, 400));
    await page.locator('nav').getByRole('link', { name: /^b/ }).click();
    await page.getByRole('heading', { name: 'b', exact: true }).waitFor();
    expect([await page.evaluate(() => scrollY), await page.getByLabel('Capacity').inputValue()]).toEqual([0, '']);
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

it('serves a span of the traffic with its drops, and its events', async () => {
  const service = await startService({ defaults: {} });
  const drops = [0, 0, 100, 0, 0];
  await service.post([{ link: 'a', start: 1.2e12, slotMs: 60_000, packets: [100, 200, 300, 400, 500], drops }]);
  await service.reportAt('a', 5);
  const [from, to] = [1.2e12 + 60_000, 1.2e12 + 180_000];
  const get = async (part, query) => (await service.request(`/v1/links/a/${part}?${query}`)).body;
  expect(await get('traffic', `from=${from}&to=${new Date(to).toISOString()}`)).toMatchObject({
    first: 1,
    end: 3,
    points: [
      { mean: 200, drops: 0 },
      { mean: 400, drops: 100, lossRatio: 0.25 },
    ],
  });
  expect((await get('traffic', 'to=5')).points).toEqual([]);
  const event = { kind: 'loss', start: to - 60_000, end: to, message: '25% lost (100 packets)' };
  expect([await get('events', `from=${from}`), await get('events', `to=${from}`)]).toEqual([
    { events: [event] },
    { events: [] },
  ]);
  expect((await get('events', 'from=yesterday')).error).toMatch(/^from must be epoch milliseconds.*"yesterday"/);
  expect((await get('traffic', 'from=2&to=1')).error).toBe('from must not be later than to');
});
