import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { FAMILIES } from '../../src/models/families.js';
import { figuresOf } from '../../src/service/metrics/link-families.js';
import { renderLinks } from '../../src/service/metrics/render-links.js';
import { lacks, program } from '../harness/services.js';
import { analyzed } from '../support/service.js';
import { burstyCounts } from '../support/traffic.js';

// No traffic fits every family, so those that found no fit borrow an answer.
const report = await analyzed('a "b" \\', burstyCounts(8192), { window: 8192, horizon: 2048 });
const fitted = report.models.find(({ error }) => error > 0);
const models = report.models.map(({ kind }) => ({ ...fitted, kind }));
const published = { content: { ...report, models, warnings: [] }, madeAt: 0, newest: 0, staleAt: Infinity };
const render = (curves) => renderLinks([figuresOf(published, curves)], new Set());
const count = (text) => text.match(/^tailcast_/gm).length;

test('a link with every model family keeps to about 60 series, and to a third of that without its curves', async () => {
  const whole = await render(true);
  for (const { kind } of FAMILIES) expect(whole).toMatch(new RegExp(`^tailcast_model_overflow.*model="${kind}"`, 'm'));
  // The counts that docs/metrics.md gives.
  expect([count(whole), count(await render(false))]).toEqual([65, 25]);
});

test.skipIf(await lacks('promtool'))('promtool accepts every series of a link', async () => {
  const input = await render(true);
  expect(execFileSync(await program('promtool'), ['check', 'metrics'], { input, encoding: 'utf8' })).toBe('');
});
