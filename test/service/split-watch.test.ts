import { expect, it, vi } from 'vitest';
import { readSlotRecord } from '../../src/ingest/read-record.js';
import { deletedBy, formatDeletion } from '../../src/service/partitions/deletion.js';
import { SplitWatch } from '../../src/service/partitions/split-watch.js';
import { Directory } from '../../src/store/directory.js';
import { MemoryStore } from '../../src/store/memory-store.js';
import { runPartition } from './run-partition.js';

async function replica(store, id) {
  const { partition, dependencies } = await runPartition({ id, store });
  const watch = new SplitWatch({ partitions: () => [partition] }, new Directory(store, () => [0, 1]), dependencies);
  const take = async (values) => {
    partition.take(values.map((value, position) => ({ position, value })));
    partition.tick();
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
