import { expect, it } from 'vitest';
import { readSlotRecord } from '../../src/ingest/read-record.js';
import { seededRandom } from '../../src/numeric/random.js';
import { renderLinks } from '../../src/service/metrics/link-collectors.js';
import { runPartition } from './run-partition.js';

const LINKS = Array.from({ length: 3 }, (_, index) => `link-${index}`);
const settings = { window: 1024, horizon: 512, buffer: { amount: 40, unit: 'packets' } };
const scrape = async (partition) => Buffer.concat(await renderLinks(partition.figures(), new Set())).toString();

async function firstOwner() {
  const { partition, dependencies, revoke } = await runPartition({ settings });
  const random = seededRandom(1);
  const recordOf = (link) =>
    readSlotRecord({
      link,
      start: Date.now() - 6000,
      slotMs: 10,
      packets: Array.from({ length: 512 }, () => random.poisson(5)),
    });
  partition.take(LINKS.map((link, position) => ({ position, value: recordOf(link) })));
  partition.tick();
  await partition.settled();
  await partition.checkpoint();
  revoke();
  return { store: dependencies.store, published: await scrape(partition) };
}

const neverReports = () => new Promise(() => {});

it("publishes the last owner's series before it has made a report of its own", async () => {
  const { store, published } = await firstOwner();
  expect(published.match(/^tailcast_required_capacity_per_second\{/gm)).toHaveLength(3);
  const { partition } = await runPartition({ settings, store, reporter: neverReports });
  expect(await scrape(partition)).toBe(published);
});

it('leaves out only what a damaged report or summary held', async () => {
  const { store } = await firstOwner();
  const { offset } = await store.claim(0, 'before');
  const writes = [
    { table: 'reports', field: 'link-0', value: '{"content":' },
    { table: 'summaries', field: 'link-1', value: '[]' },
  ];
  await store.save(0, { follows: 'before', revision: 'after', offset, writes });
  const text = await scrape((await runPartition({ settings, store, reporter: neverReports })).partition);
  const linksWith = (name) =>
    [...text.matchAll(new RegExp(`^tailcast_${name}\\{link="(.*?)"`, 'gm'))].map(([, link]) => link);
  expect(linksWith('link_verdict')).toEqual(['link-0', 'link-2']);
  expect(linksWith('required_capacity_per_second')).toEqual(['link-2']);
});
