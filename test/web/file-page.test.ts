import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { lacks } from '../harness/lacks.js';
import { legendOf, MARKUP, openFold, paintedCharts, useBrowser } from '../support/browser.js';
import { tailcastJson } from '../support/cli.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { burstyCounts } from '../support/traffic.js';

const SETTINGS = ['--capacity', '14/slot', '--buffer', 40];

describe.skipIf(await lacks('chromium'))('analyze --html', () => {
  const open = useBrowser();
  /** Standard output must be the JSON alone, or `tailcastJson` fails. */
  async function analyze(file, flags, options) {
    const out = join(scratchFolder(), 'report.html');
    const report = await tailcastJson(['analyze', file, ...flags, '--html', out]);
    return { report, page: await open(pathToFileURL(out).href, options) };
  }

  it('leads with the answer and the warnings, draws every chart, and keeps names as text', async () => {
    const name = '<img src=x onerror=alert(1)>.ndjson';
    const warnings = [{ code: 'sender', message: MARKUP }];
    const record = { link: MARKUP, start: 0, slotMs: 10, packets: burstyCounts(1500), warnings };
    const { report, page } = await analyze(scratchFile(name, JSON.stringify(record)), SETTINGS);

    const lines = (await page.locator('main').innerText()).split(/\n+/);
    expect(lines.slice(0, 4)).toEqual([
      MARKUP,
      `1,500 slots of 10 ms, in packets, from ${name}`,
      expect.stringMatching(/^At risk: overflow is forecast at /),
      expect.stringMatching(/^What to do: Raise the capacity to /),
    ]);
    expect(lines).toContain(`sender ${MARKUP}`);
    expect(lines).not.toContain('Models');
    expect(await paintedCharts(page)).toBe(2);

    await openFold(page);
    const warned = await page.locator('.warnings li').allInnerTexts();
    expect(warned.sort()).toEqual(report.warnings.map(({ code, message }) => `${code} ${message}`).sort());
    expect(await page.title()).toBe(`${MARKUP} · tailcast`);
    expect(await page.locator('img').count()).toBe(0);
    expect(await paintedCharts(page)).toBe(7);
    expect(await legendOf(page, 'Traffic')).toEqual(['busiest slot', 'mean', 'capacity', 'capacity needed']);
    const models = report.models.filter(({ model, resolution }) => model && !resolution).map(({ kind }) => kind);
    expect(await legendOf(page, 'Tail of each model')).toEqual(
      expect.arrayContaining(['forecast', 'target', 'measured', 'poisson', ...models]),
    );

    await page.setViewportSize({ width: 360, height: 700 });
    await page.waitForFunction(() => [...document.querySelectorAll('canvas')].every((each) => each.clientWidth < 360));
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  it('shows each class, and why one misses its target', async () => {
    const bulk = burstyCounts(1500);
    const record = {
      link: 'a',
      start: 0,
      slotMs: 10,
      classes: { voice: { packets: bulk.map(() => 1) }, bulk: { packets: bulk } },
    };
    const flags = ['--capacity', '8/slot', '--buffer', 40, '--classes', '[{name: voice, priority: 0}]'];
    const { page } = await analyze(scratchFile('a.ndjson', JSON.stringify(record)), flags);
    expect(await page.locator('section:has(.classes)').innerText()).toMatch(
      /voice\s+within-target.*bulk\s+at-risk.*bulk: /s,
    );
  });

  it.each([
    ['no capacity', burstyCounts(600), [], 'Give a capacity', 5],
    ['an idle link', Array(600).fill(0), SETTINGS, 'carried no traffic', 1],
    ['one slot', [5], SETTINGS, 'too few slots', 1],
  ])('reads well with %s', async (_, counts, flags, verdict, charts) => {
    const { page } = await analyze(scratchFile('counts.txt', counts.join('\n')), ['--slot', '10ms', ...flags]);
    await openFold(page);
    expect(await page.locator('.verdict').innerText()).toContain(verdict);
    expect(await page.locator('main').innerText()).not.toMatch(/NaN|undefined|null|Infinity/);
    expect(await paintedCharts(page)).toBe(charts);
  });

  it('allows no script but its own', async () => {
    const { page } = await analyze(scratchFile('counts.txt', '1\n2'), [], {
      expected: /Content Security Policy|Trusted/,
    });
    await page.addScriptTag({ content: 'document.title = "run"' }).catch(() => {});
    expect(await page.title()).toBe('counts.txt · tailcast');
  });
});
