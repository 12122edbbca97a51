import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { messageReader } from '../../../src/ingest/collectors/read-message.js';
import { SlotMaker } from '../../../src/ingest/collectors/slot-maker.js';
import { formatSlotRecord } from '../../../src/ingest/slot-record.js';
import { Checkpoints } from '../../../src/store/bridge-checkpoints.js';
import { MemoryStore } from '../../../src/store/memory-store.js';
import { sourceOf } from '../../ingest/collectors/messages.js';

// Expected values are what the first release saved and then sent: see make-layout-1.ts.
const { now, limits, sources } = JSON.parse(readFileSync(new URL('fixtures/layout-1.json', import.meta.url), 'utf8'));
const plain = (records) => records.map((record) => JSON.parse(formatSlotRecord(record)));

it.each(sources)("the first release's checkpoint of $preset opens whole, and goes on as it did", async (fixture) => {
  const store = new MemoryStore();
  await store.claim(0, 'released');
  const writes = Object.entries(fixture.state).map(([field, text]) => ({
    table: 'state',
    field,
    value: Buffer.from(text, 'base64'),
  }));
  await store.save(0, { follows: 'released', revision: 'saved', offset: null, writes });

  const source = sourceOf(fixture.preset, { lateness: '5s' });
  const saved = await new Checkpoints(store, source).claim({ warn: expect.unreachable });
  expect([...saved.offsets]).toEqual(fixture.offsets);
  expect(plain(saved.outbox)).toEqual(fixture.outbox);

  const maker = new SlotMaker(source, limits, () => {}, saved.senders, saved.position);
  for (const text of fixture.next) {
    for (const sample of messageReader(source)(Buffer.from(text), 0).samples) maker.add(sample, now);
  }
  const sent = plain([...maker.endRound(1000, now), ...maker.endRound(5000, now)]);
  expect(sent).toMatchObject(
    fixture.sent.map((record) => ({ ...record, warnings: expect.arrayContaining(record.warnings) })),
  );
});
