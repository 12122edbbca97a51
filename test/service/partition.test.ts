import { expect, it, onTestFinished, vi } from 'vitest';
import { readSlotRecord } from '../../src/ingest/slot-record.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { Scheduler } from '../../src/pipeline/schedule/scheduler.js';
import { loadConfig } from '../../src/config/load.js';
import { ServiceMetrics } from '../../src/service/metrics/service-metrics.js';
import { Partition } from '../../src/service/partitions/partition.js';
import packReport from '../../src/service/workers/pack-report.js';
import { MemoryStore } from '../../src/store/memory-store.js';

const START = Date.UTC(2025, 0);

function openPartition(reporter, settings) {
  const dependencies = {
    config: loadConfig(undefined, {}),
    metrics: new ServiceMetrics(),
    store: new MemoryStore(),
    reporter,
    scheduler: new Scheduler(),
  };
  return Partition.open(0, dependencies, () => completeSettings(settings));
}

/** The seconds at which a link that sends 100 slots a second gets its reports, from its first forecast on. */
async function reportTimes({ seconds, horizon, caughtUp }) {
  vi.useFakeTimers({ toFake: ['Date', 'performance'], now: START });
  onTestFinished(() => vi.useRealTimers());
  const times = { boundaries: [], between: [] };
  const reporter = async (job) => {
    if (job.slot >= 600) times[job.boundary ? 'boundaries' : 'between'].push(Math.floor(job.slot / 100));
    return packReport(job);
  };
  const partition = await openPartition(reporter, { window: horizon, horizon });
  for (let second = 1; second <= seconds; second++) {
    vi.advanceTimersByTime(1000);
    const record = { link: 'a', start: Date.now() - 1000, slotMs: 10, packets: Array(100).fill(3) };
    await partition.take([{ position: second, value: readSlotRecord(record) }], async () => {});
    await partition.settled();
    if (caughtUp) partition.caughtUpAt = performance.now();
    partition.refresh();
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
  const partition = await openPartition(reporter, { window: 512, horizon: 512 });
  const record = { link: 'a', start: Date.now() - age - 600 * 60_000, slotMs: 60_000, packets: Array(600).fill(3) };
  await partition.take([{ position: 0, value: readSlotRecord(record) }], async () => {});
  await partition.settled();
  partition.refresh();
  await partition.settled();
  expect(slots).toEqual(expected);
});
