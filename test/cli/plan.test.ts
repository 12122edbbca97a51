import { parse } from 'csv-parse/sync';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { planCsv } from '../../src/cli/plan-csv.js';
import { eventually, lacks } from '../harness/services.js';
import { MARKUP, useBrowser } from '../support/browser.js';
import { tailcast, tailcastJson } from '../support/cli.js';
import { dailyTraffic, MONDAY, polledRecord } from '../support/daily.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { startService } from '../support/service.js';

const FLAGS = ['--capacity', '2kpps', '--assume-smooth'];
const pollsOf = (options) => dailyTraffic({ days: 30, slotMinutes: 30, ...options });
const csvOf = (counts) =>
  ['time,packets', ...counts.map((count, slot) => `${MONDAY / 1000 + 1800 * slot},${count}`)].join('\n');

it('ranks files by urgency, with the figures of analyze and the 95th percentile of a month', async () => {
  const [steady, growing] = [pollsOf({}), pollsOf({ growth: 0.01, seed: 2 })];
  const files = [scratchFile('edge-in.csv', csvOf(steady)), scratchFile('edge-out.csv', csvOf(growing))];
  const [{ links }, { forecast, outlook }] = await Promise.all([
    tailcastJson(['plan', ...files, ...FLAGS, '--month', '2026-01']),
    tailcastJson(['analyze', files[1], ...FLAGS]),
  ]);
  // January has 27 days from that Monday on, and the highest 5% of their 1,296 polls are 64.
  const billed = (counts) => counts.slice(0, 1296).sort((one, other) => other - one)[64] / 1800;
  const { requiredCapacity, safeCapacity, growthLimit, requiredBuffer } = forecast;
  expect(links).toMatchObject([
    { link: 'edge-out', requiredCapacity, safeCapacity, growthLimit, requiredBuffer, growth: outlook.growth },
    {
      link: 'edge-in',
      capacity: 2000,
      verdict: { status: 'within-target' },
      percentile95: expect.closeTo(billed(steady), 6),
    },
  ]);
  expect(links[1].billing).toEqual({
    month: '2026-01',
    days: 27,
    greaterOfInAndOut: expect.closeTo(billed(growing), 6),
  });
});

it('names a file that it cannot read, and plans the others', async () => {
  const { status, stdout, stderr } = await tailcast([
    'plan',
    'absent.csv',
    scratchFile('a.csv', csvOf([1, 5, 3])),
    ...FLAGS,
  ]);
  expect([status, stderr]).toEqual([2, 'tailcast: absent.csv: no such file\n']);
  expect(stdout).toMatch(/^a +warming up +2 kpps/m);
});

it.each([
  [[], /give one source/],
  [['-', '--grow', '1.3'], /"1.3" is not a growth/],
  [['-', '--grow', 'core*=5%'], /no link matches "core\*"/],
  [['-', '--month', '2026-13'], /is not a month/],
  [['--url', 'http://127.0.0.1:1', '--buffer', '5ms'], /leave out --buffer/],
])('refuses %j', async (flags, message) => {
  expect(await tailcast(['plan', ...flags], { input: csvOf([1, 5, 3]) })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

it('keeps text as text in a spreadsheet', () => {
  const names = ['=1+1', ' @SUM(A1)', '-2', '1/1/3', '1e5', 'a "b", c', 'x;=1+1', 'Zürich'];
  const links = names.map((link) => ({ link, verdict: { status: 'idle', reason: '' }, capacity: 5 }));
  expect(
    parse(planCsv({ links, groups: [] }), { columns: true }).map(({ link, capacity }) => [link, capacity]),
  ).toEqual(
    ["'=1+1", "' @SUM(A1)", "'-2", "'1/1/3", "'1e5", 'a "b", c', "x;'=1+1", 'Zürich'].map((link) => [link, '5']),
  );
});

it('gives the same from a service as from its records, and publishes the worst failure of a group', async () => {
  const config = {
    defaults: { capacity: '1.9kpps', assumeSmooth: true, window: 1024, horizon: 256, staleAfter: '2h' },
    groups: [{ name: 'bundle', members: ['m*'] }],
  };
  const records = [1, 2].map((seed) => ({
    ...polledRecord(`m${seed}`, pollsOf({ seed }), { slotMinutes: 30 }),
    port: { description: `Member ${seed}` },
  }));
  const service = await startService(config);
  await service.post(records);
  for (const { link } of records) await service.reportAt(link, 1440);
  const file = scratchFile('records.ndjson', records.map((record) => JSON.stringify(record)).join('\n'));
  const [{ body: served }, asked, read] = await Promise.all([
    service.request('/v1/plan?grow=m1%3D90%25'),
    tailcastJson(['plan', '--url', service.url, '--grow', 'm1=90%']),
    tailcastJson(['plan', file, '--config', scratchFile('tailcast.yaml', JSON.stringify(config)), '--grow', 'm1=90%']),
  ]);
  expect(asked).toEqual(served);
  expect(served.links).toMatchObject([
    { link: 'm1', description: 'Member 1', verdict: { status: 'at-risk' } },
    { link: 'm2', verdict: { status: 'within-target' } },
  ]);
  const unbilled = ({ links, groups }) => [links.map((link) => ({ ...link, percentile95: 0, billing: 0 })), groups];
  expect(unbilled(read)).toEqual(unbilled(served));
  expect(served.links[0].percentile95 / read.links[0].percentile95).toBeCloseTo(1, 1.4);

  const { body: today } = await service.request('/v1/groups');
  const { capacity, requiredCapacity } = today.groups[0].worstFailure;
  await eventually(async () => {
    expect(await service.metric('tailcast_group_failure_verdict', { group: 'bundle', status: 'at-risk' })).toBe(1);
    expect(await service.metric('tailcast_group_failure_load_ratio', { group: 'bundle' })).toBe(
      requiredCapacity / capacity,
    );
  });
  expect(await service.request('/v1/plan?growth=30%25')).toMatchObject({
    status: 400,
    body: { error: /no parameter "growth"/ },
  });
  expect((await service.request('/v1/plan?link=other')).status).toBe(404);
});

describe.skipIf(await lacks('chromium'))('plan --html', () => {
  const open = useBrowser();

  it('reads the same with scripts and without, and keeps names as text', async () => {
    const out = join(scratchFolder(), 'plan.html');
    const packets = dailyTraffic({ days: 2 });
    const records = [MARKUP, 'b'].map((link) => ({
      link,
      start: MONDAY,
      slotMs: 300_000,
      packets,
      port: { description: MARKUP },
    }));
    await tailcast(['plan', '-', ...FLAGS, '--grow', 'b=200%', '--html', out], {
      input: records.map((each) => JSON.stringify(each)).join('\n'),
    });
    const pages = await Promise.all(
      [true, false].map((javaScriptEnabled) => open(pathToFileURL(out).href, { javaScriptEnabled })),
    );
    const [cells, plain] = await Promise.all(pages.map((page) => page.locator('td').allInnerTexts()));
    expect(plain).toEqual(cells);
    expect(cells.slice(0, 2)).toEqual([`b\n${MARKUP}`, 'at risk']);
    expect(await pages[1].locator('main').innerText()).toMatch(
      /What if traffic on b grows by 200%.*1 link would need more capacity/s,
    );
    await pages[0].getByRole('searchbox').fill('within');
    expect([await pages[0].locator('tbody tr').count(), await pages[0].locator('img').count()]).toEqual([1, 0]);
  });
});
