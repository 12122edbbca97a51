import { once } from 'node:events';
import { request } from 'node:http';
import { expect, it } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { startService } from '../support/service.js';
import { burstyCounts, recordsOf } from '../support/traffic.js';

const MiB = 2 ** 20;
const CAPPED = { env: { NODE_OPTIONS: '--max-old-space-size=128' } };
const GOOD = { link: 'good', start: 0, slotMs: 10, packets: 1 };
const empties = (bytes) => `[${'{},'.repeat(bytes / 3 - 2)}{}]`;
const withExtra = (extra) => `${JSON.stringify(GOOD).slice(0, -1)},"extra":${extra}}`;

it('holds a request and each record in it to their limits, in a heap of 128 MB', async () => {
  const service = await startService({ defaults: { window: 2 ** 22, horizon: 16 } }, CAPPED);
  expect((await service.post([empties(16 * MiB)])).body.error).toMatch(/at most 100000 records/);
  const tooLarge = [
    withExtra(empties(3 * MiB)),
    withExtra('['.repeat(MiB) + ']'.repeat(MiB)),
    withExtra(`"${'x'.repeat(4 * MiB)}"`),
    withExtra(`"${'€'.repeat(2 * MiB)}"`),
  ];
  for (const record of tooLarge) {
    const rejected = [{ line: 1, reason: 'too-large' }];
    const good = JSON.stringify(GOOD);
    expect((await service.post([record])).body).toMatchObject({ accepted: 0, rejected });
    expect((await service.post([record, good])).body).toMatchObject({ accepted: 1, rejected });
    expect((await service.post([`[${record},${good}]`])).body).toMatchObject({ accepted: 1, rejected });
  }
  // Repeats of one stretch, so that the test pays for reading them and for no forecast.
  const good = Array(1000).fill({
    ...GOOD,
    link: 'large',
    packets: Array(400).fill(123_456),
    note: 'x'.repeat(12_900),
  });
  expect(JSON.stringify(good).length).toBeGreaterThan(15 * MiB);
  expect(await service.post([good])).toEqual({ status: 202, body: { accepted: 1000, rejected: [] } });
});

it('turns a large request away while others hold 64 MiB, and takes it afterwards', async () => {
  const service = await startService({}, CAPPED);
  const headers = { 'content-type': 'application/json' };
  const unfinished = Array.from({ length: 4 }, () =>
    request(`${service.url}/v1/slots`, { method: 'POST', headers }).on('error', () => {}),
  );
  for (const each of unfinished) await (each.write(Buffer.alloc(16 * MiB, ' ')) || once(each, 'drain'));
  const large = [withExtra(`"${'x'.repeat(70_000)}"`)];
  await eventually(async () => expect((await service.post(large)).body.error).toMatch(/too many large requests/));
  expect((await service.post(large)).status).toBe(503);
  expect((await service.post([GOOD])).status).toBe(202);
  for (const each of unfinished) each.destroy();
  await eventually(async () => (await service.post(large)).status === 202);
});

it.each(['.', '..'])('answers for a link named %s on every route, by its name in the query', async (link) => {
  const service = await startService({ defaults: { window: 1024, capacity: '100/slot', buffer: 40 } });
  await service.post(recordsOf(link, burstyCounts(600)));
  const ask = (part, init) => service.request(`/v1/links/-${part}?link=${link}`, init);
  await eventually(async () => expect((await ask('')).body).toMatchObject({ link, slots: 600 }));
  expect((await ask('/traffic')).body.end).toBe(600);
  const flow = JSON.stringify({ flow: { rate: '1/slot' } });
  const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: flow };
  const { body } = await ask('/admissions', post);
  expect((await ask(`/admissions/${body.id}`, { method: 'DELETE' })).status).toBe(204);
  expect((await ask('', { method: 'DELETE' })).status).toBe(204);
  expect((await ask('')).status).toBe(404);
});
