// Puts a real Prometheus's answers through Grafana's own libraries, and leaves a picture of each dashboard in .cache/grafana/.
import { writeFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DASHBOARDS, interpolate } from '../../test/grafana/dashboards.js';
import { eventually, lacks, startPrometheus } from '../../test/harness/services.js';
import { useBrowser } from '../../test/support/browser.js';
import { dailyTraffic, polledRecord } from '../../test/support/daily.js';
import { startService } from '../../test/support/service.js';

const HERE = fileURLToPath(new URL('.', import.meta.url));
const OUT = fileURLToPath(new URL('../../.cache/grafana/', import.meta.url));
const RANGE_SECONDS = 30;
const RED = 'rgb(242, 73, 92)';

/** The demo, and polled links of which one fills soon, one later, and one loses 0.04%. */
async function startFleet() {
  const links = [{ match: 'edge/*', capacity: '2kpps', buffer: 0, window: 672, horizon: 168, staleAfter: '3h' }];
  const groups = [{ name: 'edge', members: ['edge/soon', 'edge/later'] }];
  const service = await startService({ defaults: {}, links, groups, refreshEvery: '5s' }, { args: ['--demo'] });
  const polls = (link, growth) =>
    polledRecord(link, dailyTraffic({ days: 28, slotMinutes: 60, growth }), { slotMinutes: 60, drops: 0 });
  const leaky = polls('edge/leaky', -0.005);
  leaky.drops = leaky.packets.map((count) => Math.round(0.0004 * count));
  await service.post([leaky, polls('edge/later', 0.005), polls('edge/soon', 0.015)]);
  const prometheus = await startPrometheus([new URL(service.url).host], { interval: '2s' });
  onTestFinished(prometheus.close);
  await eventually(async () => {
    const seen = `count_over_time(tailcast_group_failure_load_ratio[1m]) > 6 and on () tailcast_class_verdict`;
    expect(await prometheus.query(seen)).toHaveLength(1);
  });
  return prometheus;
}

async function answerTo({ expr, instant }, { url }, link, end) {
  const range = instant ? { time: end } : { start: end - RANGE_SECONDS, end, step: 2 };
  const body = new URLSearchParams({ query: interpolate(expr, link), ...range });
  const reply = await (
    await fetch(`${url}/api/v1/${instant ? 'query' : 'query_range'}`, { method: 'POST', body })
  ).json();
  expect(reply.error, expr).toBeUndefined();
  return reply.data.result;
}

describe.skipIf(await lacks('prometheus', 'chromium'))('the dashboards', () => {
  const open = useBrowser();

  it('read as they should', { timeout: 300_000 }, async () => {
    const [entryPoints, alias] = [['draw.jsx'], { 'react-router-dom-v5-compat': 'react-router-dom' }];
    const define = { 'process.env': '{"NODE_ENV": "production"}', global: 'window' };
    const [prometheus] = await Promise.all([
      startFleet(),
      build({
        entryPoints,
        bundle: true,
        jsx: 'automatic',
        outdir: OUT,
        define,
        external: ['monaco-editor'],
        alias,
        absWorkingDir: HERE,
      }),
    ]);

    writeFileSync(
      `${OUT}index.html`,
      '<!doctype html><meta charset="utf-8"><link rel="stylesheet" href="draw.css"><script src="draw.js" defer></script>',
    );

    async function draw(name, link) {
      const end = Math.floor(Date.now() / 1000);
      const dashboard = DASHBOARDS[name];
      const results = await Promise.all(
        dashboard.panels.map(({ targets }) =>
          Promise.all(targets.map((target) => answerTo(target, prometheus, link, end))),
        ),
      );
      // Icons and fonts are fetched from a server that is not there.
      const page = await open(pathToFileURL(OUT).href + 'index.html', {
        width: 1500,
        expected: /svg|fetch|Failed to load/i,
        within: 'file:',
      });
      const range = [end - RANGE_SECONDS, end].map((time) => 1000 * time);
      const written = await page.evaluate((given) => window.draw(...given), [dashboard, results, range]);
      const rows = Math.max(...dashboard.panels.map(({ gridPos }) => gridPos.y + gridPos.h));
      await page.setViewportSize({ width: 1500, height: 38 * rows });
      await page.locator('canvas').first().waitFor();
      await page.screenshot({ path: `${OUT}${[name, link?.replace('/', '-')].filter(Boolean).join('-')}.png` });
      for (const [title, texts] of Object.entries(written))
        expect
          .soft(
            texts.filter((text) => /[1-9]\.\d{5}|\.0*[1-9]\d{4}|NaN/.test(text)),
            title,
          )
          .toEqual([]);
      const panel = (title) => page.locator(`[data-panel="${title}"]`);
      const cells = async (title) =>
        (await panel(title).getByRole('row').allInnerTexts()).slice(1).map((row) => row.split(/\s*\n\s*/));
      const colourOf = (title, text) =>
        panel(title)
          .getByText(text)
          .evaluate((element) => getComputedStyle(element).color);
      return { cells, colourOf };
    }

    const fleet = await draw('fleet');
    const filling = await fleet.cells('Links by days until full');
    expect(filling.slice(0, 2).map(([link]) => link)).toEqual(['edge/soon', 'edge/later']);
    expect(filling.at(-1)[1]).toBe('no date');
    const risks = await fleet.cells('Links by risk');
    expect(risks.find(([link]) => link === 'edge/leaky')).toContain('0.04%');
    expect(risks.flat().join(' ')).not.toMatch(/-\d+%/);
    expect(await fleet.cells('Groups by their worst failure')).toMatchObject([
      ['edge', expect.stringMatching(/at-risk|overloaded/), expect.stringMatching(/^1\d\d%$/)],
    ]);

    expect(await (await draw('link', 'demo/dropping')).colourOf('Verdict', 'at-risk')).toBe(RED);
    expect(await (await draw('link', 'demo/classes')).colourOf('Classes', /: at-risk/)).toBe(RED);
    await draw('link', 'edge/soon');
    await draw('service');
  });
});
