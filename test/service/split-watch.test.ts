import { expect, it, vi } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { readSlotRecord } from '../../src/ingest/slot-record.js';
import { Scheduler } from '../../src/pipeline/schedule/scheduler.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { ServiceMetrics } from '../../src/service/metrics/service-metrics.js';
import { deletedBy, formatDeletion } from '../../src/service/partitions/deletion.js';
import { Partition } from '../../src/service/partitions/partition.js';
import { SplitWatch } from '../../src/service/partitions/split-watch.js';
import { Directory } from '../../src/store/directory.js';
import packReport from '../../src/service/workers/pack-report.js';
import { MemoryStore } from '../../src/store/memory-store.js';

async function replica(store, id) {
  const dependencies = {
    config: loadConfig(undefined, {}),
    metrics: new ServiceMetrics(),
    log: { info: () => {} },
    reportError: () => {},
    scheduler: new Scheduler(),
    reporter: async (job) => packReport(job),
    store,
  };
  const partition = await Partition.open(id, dependencies, () => completeSettings({}));
  const watch = new SplitWatch({ partitions: () => [partition] }, new Directory(store, () => [0, 1]), dependencies);
  const take = async (values) => {
    await partition.take(
      values.map((value, position) => ({ position, value })),
      async () => {},
    );
    partition.refresh();
    await partition.settled();
    await partition.checkpoint();
  };
  const send = (links) =>
    take(links.map((link) => readSlotRecord({ link, start: Date.now(), slotMs: 10, packets: 1 })));
  const check = async () => (await watch.check(), await partition.checkpoint(), [...watch.links]);
  return { take, send, check };
}

it('tells both owners of a split link, and reads nothing of links that are not', async () => {
  const store = new MemoryStore();
  const [first, second] = [await replica(store, 0), await replica(store, 1)];
  await first.send(Array.from({ length: 50 }, (_, index) => `link-${index}`));
  expect(await first.check()).toEqual([]);
  await second.send(['link-7', 'other']);
  expect([await second.check(), await first.check()]).toEqual([['link-7'], ['link-7']]);

  const [read, readAll] = [vi.spyOn(store, 'read'), vi.spyOn(store, 'readAll')];
  expect([await second.check(), await first.check()]).toEqual([['link-7'], ['link-7']]);
  expect(new Set(read.mock.calls.flatMap(([, , fields]) => fields))).toEqual(new Set(['shared', 'link-7']));
  expect(readAll).not.toHaveBeenCalled();

  await second.take([formatDeletion('link-7')]);
  expect([await second.check(), await first.check()]).toEqual([[], []]);
  expect([await store.read(0, 'state', ['shared']), await store.read(1, 'state', ['shared'])]).toEqual([
    [null],
    [null],
  ]);
});

it.each(['a', 'edge "1"\\xe/é\u2028', '€'.repeat(256), '"'.repeat(256)])('reads the deletion of %j back', (link) => {
  expect(deletedBy(formatDeletion(link))).toBe(link);
});
