import { expect, it } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { askToAdmit, release } from '../support/admission.js';
import { spawnTailcast } from '../support/cli.js';
import { analyzed, LINK_DEFAULTS, startService } from '../support/service.js';
import { burstyCounts, recordsOf } from '../support/traffic.js';

const COUNTS = burstyCounts(1280);
const logged = (service, fields) =>
  eventually(() => expect(service.logs()).toContainEqual(expect.objectContaining(fields)));
const untilSettings = (service, link, settings) =>
  eventually(async () => {
    const { body } = await service.request(`/v1/links/${link}`);
    expect(body.settings).toMatchObject(settings);
    return body;
  });

it('takes new link rules on SIGHUP with no new record, and keeps the history', async () => {
  const service = await startService({ refreshEvery: '1h' });
  await service.post(['a', 'b', 'c', 'd'].flatMap((link) => recordsOf(link, COUNTS)));
  const before = await service.reportAt('c', 1280);
  service.reload({
    links: [
      { match: 'a', capacity: '30/slot', buffer: 10, target: 0.1 },
      { match: 'b', window: 512 },
      { match: 'd', capacity: '1Gbit/s' },
    ],
    workers: 1,
  });
  const a = await untilSettings(service, 'a', { capacity: 3000, buffer: 10, target: 0.1 });
  expect([a.slots, a.stats]).toEqual([1280, before.stats]);
  const b = await untilSettings(service, 'b', { window: 512 });
  expect(b.stats).toEqual((await analyzed('b', COUNTS.slice(-512), { window: 512 })).stats);
  expect(await service.reportAt('c', 1280)).toEqual(before);
  await eventually(async () => (await service.request('/v1/links/d')).status === 404);
  await logged(service, { msg: 'these changes take effect only after a restart', keys: ['workers'] });
});

it('admits nothing by the old capacity, nor beside a hold in another unit', async () => {
  const defaults = { ...LINK_DEFAULTS, capacity: '1000pps', buffer: '10ms', staleAfter: '1h', assumeSmooth: true };
  const service = await startService({ defaults });
  const [record] = recordsOf('a', Array(1024).fill(1), { size: 1024 });
  const fill = () => service.post([{ ...record, bytes: Array(1024).fill(1500) }]);
  const ask = async (rate, more = {}) => (await askToAdmit(service, 'a', { flow: { rate }, ...more })).body;
  await fill();
  service.reload({ defaults: { ...defaults, capacity: '500pps' } });
  await logged(service, { msg: 'configuration reloaded' });
  expect((await ask('700pps')).admit).toBe(false);

  const held = await eventually(async () => ask('300pps', { holdFor: '1h' }).then((answer) => answer.admit && answer));
  service.reload({ defaults: { ...defaults, capacity: '6Mbit/s' } });
  await logged(service, { msg: 'link now configured in bytes; it begins again' });
  await fill();
  expect(await ask('4Mbit/s')).toMatchObject({ admit: false, reason: expect.stringContaining(held.id) });
  await release(service, 'a', held.id);
  expect((await ask('4Mbit/s')).admit).toBe(true);
});

it('keeps the old configuration when the new one is bad, and says so until a good one comes', async () => {
  const service = await startService();
  service.reload({ defaults: { ...LINK_DEFAULTS, target: 0.5, capacity: 'fast' } });
  await logged(service, { level: 'error', error: expect.stringMatching(/line \d+: defaults.capacity/) });
  expect(await service.metric('tailcast_config_last_reload_successful')).toBe(0);
  await service.post(recordsOf('a', COUNTS.slice(0, 100)));
  await untilSettings(service, 'a', { capacity: 1400, target: 0.01 });
  service.reload({});
  await logged(service, { msg: 'configuration reloaded', changed: [] });
  expect(await service.metric('tailcast_config_last_reload_successful')).toBe(1);
});

it('does not end publish', async () => {
  const service = await startService();
  const { child, exited, output } = spawnTailcast(['publish', '-', '--url', service.url]);
  const [first, second] = recordsOf('a', COUNTS.slice(0, 200)).map((record) => `${JSON.stringify(record)}\n`);
  child.stdin.write(first);
  await service.reportAt('a', 100);
  child.kill('SIGHUP');
  await eventually(() => output.stderr.includes('SIGHUP ignored'));
  child.stdin.end(second);
  expect((await exited).status).toBe(0);
  await service.reportAt('a', 200);
});
