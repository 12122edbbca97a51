import { execFileSync } from 'node:child_process';
import { Gauge, Registry } from 'prom-client';
import { expect, test } from 'vitest';
import { FAMILIES } from '../../src/models/families.js';
import { renderLinks } from '../../src/service/metrics/link-collectors.js';
import { samplesOf } from '../../src/service/metrics/report-samples.js';
import { summarize } from '../../src/store/published.js';
import { lacks, program } from '../harness/services.js';
import { analyzed } from '../support/service.js';
import { burstyCounts } from '../support/traffic.js';

// No traffic fits every family, so those that found no fit borrow an answer.
const report = await analyzed('a "b" \\', burstyCounts(8192), { window: 8192, horizon: 2048 });
const fitted = report.models.find(({ error }) => error > 0);
const models = report.models.map(({ kind }) => ({ ...fitted, kind }));
const published = { content: { ...report, models, warnings: [] }, madeAt: 0, newest: 0, staleAt: Infinity };
const figuresOf = (link, curves) => ({
  ...summarize({ ...published, content: { ...published.content, link } }),
  samples: samplesOf(published.content, curves),
});
const render = async (curves, links = [report.link]) =>
  (
    await renderLinks(
      links.map((link) => figuresOf(link, curves)),
      new Set(),
    )
  ).join('');
const count = (text) => text.match(/^tailcast_/gm).length;

test('a link with every model family keeps to about 60 series, and to a third of that without its curves', async () => {
  const whole = await render(true);
  for (const { kind } of FAMILIES) expect(whole).toMatch(new RegExp(`^tailcast_model_overflow.*model="${kind}"`, 'm'));
  // The counts that docs/metrics.md gives.
  expect([count(whole), count(await render(false))]).toEqual([68, 27]);
});

test.skipIf(await lacks('promtool'))('promtool accepts every series of a link', async () => {
  const input = await render(true);
  expect(execFileSync(await program('promtool'), ['check', 'metrics'], { input, encoding: 'utf8' })).toBe('');
});

test.each(['a "b" \\', 'line\nbreak\\n', 'süd}{,='])(
  'the link %j is written as prom-client writes it',
  async (link) => {
    const registry = new Registry();
    const [name, labelNames] = ['tailcast_hurst_exponent_bound', ['link', 'bound']];
    const gauge = new Gauge({ name, help: 'H', labelNames, registers: [registry] });
    for (const bound of ['low', 'high']) gauge.set({ link, bound }, report.stats.hurst[bound]);
    const lines = (text) => text.split('\n').filter((line) => line.startsWith(name));
    expect(lines(await render(false, [link]))).toEqual(lines(await registry.metrics()));
  },
);

test('links whose names read like labels keep their own series', async () => {
  const links = ['a', 'a,bound:low', 'bound:low,link:a', 'a\rb'];
  expect(count(await render(true, links))).toBe(links.length * count(await render(true)));
});

test('the series of many links stand together under one heading for each family', async () => {
  const text = await render(
    false,
    Array.from({ length: 1001 }, (_, index) => `link-${index}`),
  );
  const families = (each) => each.match(/^(# TYPE |)tailcast_\w+/gm).filter((name, at, all) => name !== all[at - 1]);
  const one = await render(false);
  expect([count(text), families(text)]).toEqual([1001 * count(one), families(one)]);
});
