import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { eventually } from '../harness/eventually.js';
import { startService } from '../support/service.js';
import { steppedClock } from '../support/stepped-clock.js';
import { burstyCounts, recordsOf } from '../support/traffic.js';

async function withClock(config) {
  const { env, setOffset } = steppedClock();
  const service = await startService(config, { env });
  const steps = () => service.logs().filter(({ msg }) => msg === "this host's clock stepped").length;
  const step = async (ms, before = steps()) => (setOffset(service.child, ms), eventually(() => steps() > before));
  const records = recordsOf('a', burstyCounts(700));
  await service.post(records.slice(0, 6));
  await service.reportAt('a', 600);
  return { service, step, next: records.slice(6) };
}

it('goes on refreshing, and allowing requests, after a step back', async () => {
  const { service, step, next } = await withClock({ http: { requestsPerSecond: 30 } });
  await step(-240_000);
  await eventually(async () => (await service.post(next)).status === 202);
  await Promise.all(Array.from({ length: 40 }, () => service.request('/v1/links')));
  await sleep(1000);
  expect((await service.reportAt('a', 700)).state).toBe('ready');
});

it('points at its own clock when that is slow, and shows no old report as fresh', async () => {
  const { service, step, next } = await withClock();
  await step(-3_600_000);
  expect((await service.post(next)).body.error).toMatch(/this clock, which reads 20.*this host's is slow/);
  const { state, warnings } = await service.reportAt('a', 600);
  expect([state, warnings[0].message]).toEqual(['stale', expect.stringContaining("this host's clock reads")]);
});

it('loses no link, and stays ready, through a step of a month ahead', async () => {
  const { service, step, next } = await withClock();
  await step(30 * 86_400_000);
  expect((await service.request('/readyz')).status).toBe(200);
  await sleep(600);
  await step(0);
  await service.post(next);
  expect((await service.reportAt('a', 700)).state).toBe('ready');
});
