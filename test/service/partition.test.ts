import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { readSlotRecord } from '../../src/ingest/read-record.js';
import packReport from '../../src/service/workers/pack-report.js';
import { runPartition } from './run-partition.js';

const START = Date.UTC(2025, 0);

/** The seconds at which a link that sends 100 slots a second gets its reports, from its first forecast on. */
async function reportTimes({ seconds, horizon, caughtUp }) {
  vi.useFakeTimers({ toFake: ['Date', 'performance'], now: START });
  onTestFinished(() => vi.useRealTimers());
  const times = { boundaries: [], between: [] };
  const reporter = async (job) => {
    if (job.slot >= 600) times[job.boundary ? 'boundaries' : 'between'].push(Math.floor(job.slot / 100));
    // With nothing to carry forward, every refresh comes to the reporter.
    return { ...packReport(job), basis: undefined };
  };
  const { partition } = await runPartition({ reporter, settings: { window: horizon, horizon }, caughtUp });
  for (let second = 1; second <= seconds; second++) {
    vi.advanceTimersByTime(1000);
    const record = { link: 'a', start: Date.now() - 1000, slotMs: 10, packets: Array(100).fill(3) };
    partition.take([{ position: second, value: readSlotRecord(record) }]);
    await partition.settled();
    partition.tick();
    await partition.settled();
  }
  return times;
}

it('refreshes every 10 s', async () => {
  const times = await reportTimes({ seconds: 50, horizon: 8000, caughtUp: true });
  expect(times).toEqual({ between: [6, 16, 26, 36, 46], boundaries: [] });
});

it('lets a boundary that is about to come stand in for a refresh', async () => {
  const times = await reportTimes({ seconds: 40, horizon: 2800, caughtUp: true });
  expect(times).toEqual({ between: [6, 16, 38], boundaries: [28] });
});

it('refreshes a third as often while it catches up, and skips no boundary', async () => {
  const times = await reportTimes({ seconds: 85, horizon: 8000, caughtUp: false });
  expect(times).toEqual({ between: [6, 36, 66], boundaries: [80] });
});

it.each([
  ['at once when its history reaches the present', 0, [512, 600]],
  ['in its turn when its history is old', 1e9, [512]],
])('refreshes a link %s', async (_, age, expected) => {
  const slots = [];
  const reporter = async (job) => (slots.push(job.slot), packReport(job));
  const { partition } = await runPartition({ reporter, settings: { window: 512, horizon: 512 } });
  const record = { link: 'a', start: Date.now() - age - 600 * 60_000, slotMs: 60_000, packets: Array(600).fill(3) };
  partition.take([{ position: 0, value: readSlotRecord(record) }]);
  await partition.settled();
  partition.tick();
  await partition.settled();
  expect(slots).toEqual(expected);
});

const one = (link) => [{ position: 0, value: readSlotRecord({ link, start: Date.now(), slotMs: 10, packets: 1 }) }];

it('saves no offset until the dead letters before it are posted, and then all that came meanwhile', async () => {
  const { partition, dependencies } = await runPartition();
  const posted = {};
  partition.take(one('a'));
  partition.offset = 1;
  partition.saveAfter(new Promise((resolve) => (posted.resolve = resolve)));
  const first = partition.checkpoint();
  await sleep(5);
  expect(partition.checkpointWriter.offset).toBe(null);
  partition.take(one('b'));
  partition.offset = 2;
  const second = partition.checkpoint();
  posted.resolve();
  await first;
  expect(partition.checkpointWriter.offset).toBe(1);
  await second;
  expect(partition.checkpointWriter.offset).toBe(2);
  expect(await dependencies.store.read(0, 'state', ['link:b'])).toEqual([expect.any(Buffer)]);
});

it('acknowledges nothing, and leaves nobody waiting, once it is revoked', async () => {
  const { partition, revoke } = await runPartition({ reporter: () => new Promise(() => {}) });
  partition.take(one('a'));
  partition.tick();
  const settled = partition.settled();
  revoke();
  await settled;
  await expect(partition.checkpoint()).rejects.toThrow('no longer held');
});
