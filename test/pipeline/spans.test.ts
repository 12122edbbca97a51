import { expect, it } from 'vitest';
import { readSlotRecord } from '../../src/ingest/read-record.js';
import { completeSettings, settingsOnGrid, settingsWarnings } from '../../src/pipeline/settings.js';
import { restoreLink } from '../../src/store/links/restore.js';
import { linkWrites } from '../../src/store/links/save.js';
import { drive } from './drive.js';
import { eventually } from '../harness/eventually.js';
import { tailcast, tailcastJson } from '../support/cli.js';
import { startService } from '../support/service.js';
import { burstyCounts, recordsOf } from '../support/traffic.js';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const SOURCE = { window: 4032, horizon: 1008 };

it.each([
  [{ window: { ms: 7 * DAY }, horizon: { ms: DAY } }, undefined, [2016, 288]],
  [{ window: { ms: 2 * DAY } }, undefined, [576, 576]],
  [{ horizon: { ms: 35 * DAY } }, undefined, [10_080, 10_080]],
  [{}, SOURCE, [4032, 1008]],
  [{ window: 600 }, SOURCE, [600, 600]],
  [{ horizon: { ms: 6 * HOUR } }, SOURCE, [4032, 72]],
  [{ horizon: 5000 }, SOURCE, [5000, 5000]],
  [{ window: { ms: DAY }, horizon: { ms: HOUR } }, undefined, [512, 16, 'span-adjusted']],
  [{ window: 1000, horizon: { ms: 7 * DAY } }, undefined, [1000, 1000, 'span-adjusted']],
])('takes %j, with a source that suggests %j, as %j at five minutes', (given, source, expected) => {
  const settings = settingsOnGrid(completeSettings(given), 5 * MINUTE, source);
  expect([settings.window, settings.horizon, ...settingsWarnings(settings).map(({ code }) => code)]).toEqual(expected);
});

it('keeps durations and suggestions through a change of slot width and a restore', () => {
  const settings = completeSettings({ window: { ms: 7 * DAY } });
  const pipeline = drive({ settingsFor: () => settings, reporter: () => new Promise(() => {}) });
  const spansAfter = (start, slotMs, port) => {
    pipeline.feed(readSlotRecord({ link: 'a', start, slotMs, bytes: Array(512).fill(1), port }));
    const link = pipeline.link('a');
    const fields = new Map(linkWrites(link, 0, undefined).map(({ field, value }) => [field, Buffer.from(value)]));
    return [link, restoreLink('a', fields, settings).link].map((each) => [
      each.history.window.size,
      each.settings.horizon,
    ]);
  };
  expect(spansAfter(0, MINUTE, { horizon: 1440 })).toEqual(Array(2).fill([10_080, 1440]));
  expect(spansAfter(DAY, 2 * MINUTE)).toEqual(Array(2).fill([5040, 2048]));
});

it('takes durations as flags', async () => {
  const input = burstyCounts(1200).join('\n');
  const analyze = (...flags) => tailcastJson(['analyze', '-', '--slot', '10ms', ...flags], { input });
  expect(await analyze('--window', '10s', '--horizon', '2s')).toEqual(
    await analyze('--window', 1000, '--horizon', 200),
  );
  expect((await tailcast(['analyze', '-', '--window', '10s'], { input })).stderr).toContain('give its slot width');
  expect(
    (await tailcast(['analyze', '-', '--window', '1h', '--horizon', '1d', '--slot', '1s'], { input })).stderr,
  ).toContain('must not be longer than the window');
});

it('takes durations as link keys, and again on SIGHUP', async () => {
  const service = await startService({ defaults: { window: '10s' } });
  await service.post(recordsOf('a', burstyCounts(100)).map((record) => ({ ...record, port: { horizon: 300 } })));
  expect((await service.reportAt('a', 100)).settings).toMatchObject({ window: 1000, horizon: 300 });
  service.reload({ defaults: { window: '1min' } });
  await eventually(async () =>
    expect((await service.reportAt('a', 100)).settings).toMatchObject({ window: 6000, horizon: 300 }),
  );
});
