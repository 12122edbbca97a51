import { describe, expect, it, vi } from 'vitest';
import { messageReader } from '../../../src/ingest/collectors/read-message.js';
import { SlotMaker } from '../../../src/ingest/collectors/slot-maker.js';
import { formatSlotRecord } from '../../../src/ingest/slot-record.js';
import { Checkpoints } from '../../../src/store/bridge/checkpoints.js';
import { MemoryStore } from '../../../src/store/memory-store.js';
import { sourceOf } from '../../ingest/collectors/messages.js';
import { FIRST_RELEASE, SECOND_RELEASE, storedFields } from './releases.js';

// Expected values are what a release saved and then sent.
const { now, limits } = FIRST_RELEASE;
const sources = [FIRST_RELEASE, SECOND_RELEASE].flatMap((release, index) =>
  release.sources.map((each) => ({ ...each, layout: index + 1 })),
);
const plain = (records) => records.map((record) => JSON.parse(formatSlotRecord(record)));

async function storeWith(fields) {
  const store = new MemoryStore();
  await store.claim(0, 'released');
  const writes = fields.map(([field, value]) => ({ table: 'state', field, value }));
  await store.save(0, { follows: 'released', revision: 'saved', offset: null, writes });
  return store;
}

async function open(store, source, warn = expect.unreachable) {
  const checkpoints = new Checkpoints(store, source);
  const saved = await checkpoints.claim({ warn });
  const maker = new SlotMaker(source, limits, () => {}, saved.senders, saved.position);
  return { ...saved, maker, save: () => checkpoints.save(maker, saved.offsets, saved.outbox) };
}

describe.each(sources)('a checkpoint of $preset in layout $layout', (fixture) => {
  const source = sourceOf(fixture.preset, { lateness: '5s' });

  function expectToGoOn({ offsets, outbox, maker }) {
    expect([...offsets]).toEqual(fixture.offsets);
    expect(plain(outbox)).toEqual(fixture.outbox);
    for (const text of fixture.next) {
      for (const sample of messageReader(source)(Buffer.from(text), 0).samples) maker.add(sample, now);
    }
    const sent = plain([...maker.endRound(1000, now), ...maker.endRound(5000, now)]);
    // Messages may be reworded. The count in them is state.
    const like = ({ code, message }) => ({ code, message: expect.stringContaining(/\d+ so far|$/.exec(message)[0]) });
    expect(sent).toMatchObject(
      fixture.sent.map((record) => ({ ...record, warnings: expect.arrayContaining(record.warnings.map(like)) })),
    );
  }

  it('opens whole, and goes on as it did', async () => {
    expectToGoOn(await open(await storeWith(storedFields(fixture)), source));
  });

  it('is all JSON after one save, and still goes on as it did', async () => {
    const store = await storeWith(storedFields(fixture));
    await (await open(store, source)).save();
    const state = await store.readAll(0, 'state');
    const { head, ...senders } = Object.fromEntries(
      Object.keys(fixture.state).map((field) => [field, JSON.parse(state.get(field))]),
    );
    expect(head).toMatchObject({ format: 2, preset: fixture.preset, slot: 1000, offsets: fixture.offsets });
    expect(Object.values(senders).map(Object.keys)).toEqual([['feed', 'links']]);
    expectToGoOn(await open(store, source));
  });

  it.each([
    ['another preset or slot', { slot: 2000 }, (value) => value],
    ['damaged', {}, (value) => value.subarray(0, -9)],
  ])('is dropped whole if it is %s', async (reason, change, spoil) => {
    const fields = storedFields(fixture).map(([field, value]) => [field, field === 'head' ? value : spoil(value)]);
    const [store, warn] = [await storeWith(fields), vi.fn()];
    const opened = await open(store, { ...source, ...change }, warn);
    expect(warn.mock.calls).toEqual([[expect.stringContaining(reason)]]);
    expect([opened.offsets.size, opened.outbox.length, opened.senders.size]).toEqual([0, 0, 0]);
    await opened.save();
    expect([...(await store.readAll(0, 'state')).keys()].filter((field) => field.startsWith('sender:'))).toEqual([]);
  });
});
