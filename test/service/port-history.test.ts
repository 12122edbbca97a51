import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { askToAdmit } from '../support/admission.js';
import { FINE_SLOTS, pollsOf, usersTraffic } from '../support/bursty-port.js';
import { tailcast } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { startService } from '../support/service.js';

const [POLLS, POLL_MS] = [640, 10 * FINE_SLOTS];
const OFFERED = usersTraffic(POLLS, 8, 1);
const defaults = { window: 1024, horizon: 256, buffer: '800pkt' };

/** Polls that end `left` polls from now. A fine slot is 10 ms. */
function recordAt(link, capacity, { left = 0, port = {} } = {}) {
  const { packets, drops } = pollsOf(OFFERED, capacity, 800);
  const start = POLL_MS * (Math.floor(Date.now() / POLL_MS) - POLLS - left);
  return {
    link,
    start,
    slotMs: POLL_MS,
    packets: [...packets],
    drops: [...drops],
    port: { capacity: `${100 * capacity}pps`, ...port },
  };
}

const ask = async (service, link) => (await askToAdmit(service, link, { flow: { rate: '1pps' }, dryRun: true })).body;

it("admits nothing on a port that is dropping or down, and elsewhere has the report's headroom", async () => {
  const service = await startService({ defaults });
  const roomy = recordAt('roomy', 6000);
  const dropping = {
    ...recordAt('dropping', 6000),
    drops: roomy.drops.map((_, poll) => (poll < POLLS - 2 ? 0 : 5000)),
  };
  await service.post([roomy, dropping, recordAt('down', 6000, { port: { operStatus: 'down' } })]);
  const [{ forecast }] = await Promise.all(['roomy', 'dropping', 'down'].map((link) => service.reportAt(link, POLLS)));
  expect([await ask(service, 'dropping'), await ask(service, 'down')]).toMatchObject([
    { admit: false, reason: expect.stringContaining('dropping') },
    { admit: false, code: 'unknown' },
  ]);
  expect((await ask(service, 'roomy')).headroomBefore / (600_000 - forecast.safeCapacity)).toBeCloseTo(1, 1);
});

it('judges the polls before a reload by the capacity that they had', async () => {
  const service = await startService({ defaults: { ...defaults, capacity: '130kpps' } });
  const { port, ...record } = recordAt('port', 1300, { left: 3 });
  await service.post([record]);
  expect([(await service.reportAt('port', POLLS)).verdict.status, port.capacity]).toEqual(['at-risk', '130000pps']);
  await service.reload({ defaults: { ...defaults, capacity: '1.3Mpps' }, refreshEvery: '200ms', workers: 0 });
  await service.post([
    { ...record, start: record.start + POLLS * POLL_MS, packets: [1.6e5, 1.6e5, 1.6e5], drops: [0, 0, 0] },
  ]);
  const { verdict, forecast } = await service.reportAt('port', POLLS + 3);
  // The fine slots never pass 300 kpps.
  expect([verdict.status, OFFERED.every((count) => count < 3000), forecast.safeCapacity < 300_000]).toEqual([
    'within-target',
    true,
    true,
  ]);
});

it('learns the bursts from a sample that is published alone', async () => {
  const service = await startService({ defaults });
  await service.post([recordAt('port', 6000, { left: 1 })]);
  expect((await service.reportAt('port', POLLS)).forecast.basis).toBe('assumed');
  const file = `${scratchFolder()}/sample.ndjson`;
  writeFileSync(
    file,
    JSON.stringify({ link: 'tap', start: Date.now() - 1e6, slotMs: 10, packets: [...usersTraffic(40, 8, 2)] }),
  );
  expect(await tailcast(['publish', '--sample', file, '--link', 'port', '--url', service.url])).toMatchObject({
    status: 0,
  });
  await expect
    .poll(async () => (await service.request('/v1/links/port')).body.forecast.basis, { timeout: 120_000 })
    .toBe('sample');
});
