import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readSlotRecord } from '../../src/ingest/read-record.js';
import { countersOf, startHistory } from '../../src/pipeline/link.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { linkOfField } from '../../src/store/links/format.js';
import { restoreLink } from '../../src/store/links/restore.js';
import { savedFields, linkWrites, savedMark } from '../../src/store/links/save.js';

const NAME = 'slots:1:a';

/** A link, and the fields that its checkpoints leave in a store. */
function savedLink(window) {
  const settings = completeSettings({ window });
  const history = startHistory(readSlotRecord({ link: NAME, start: 0, slotMs: 10, packets: 1 }), settings);
  const link = { name: NAME, settings, history, unconfirmed: null };
  const fields = new Map();
  let saved;
  const save = () => {
    const writes = linkWrites(link, 0, saved);
    saved = savedMark(link);
    for (const { field, value } of writes) {
      if (value === null) fields.delete(field);
      else fields.set(field, Buffer.from(value));
    }
    return writes.reduce((bytes, { value }) => bytes + (value?.length ?? 0), 0);
  };
  const append = (slots, withDrops = false) => {
    const counts = Float64Array.from({ length: slots }, (_, slot) => history.window.end + slot);
    history.window.append(counts, withDrops ? { drops: counts.map((count) => count % 7) } : undefined);
  };
  return { link, fields, save, append };
}

it('restores the window after any run of slots and gaps, and leaves no old block behind', () => {
  const steps = fc.array(
    fc.record({ gap: fc.oneof(fc.constant(0), fc.nat(1500)), slots: fc.nat(900), withDrops: fc.boolean() }),
    {
      minLength: 1,
    },
  );
  const property = fc.property(steps, (all) => {
    const { link, fields, save, append } = savedLink(700);
    const drops = [];
    for (const { gap, slots, withDrops } of all) {
      link.history.window.skipTo(link.history.window.end + gap);
      drops.push(...Array(gap).fill(NaN));
      for (let slot = 0; slot < slots; slot++) drops.push(withDrops ? drops.length % 7 : NaN);
      append(slots, withDrops);
      save();
    }
    const { window } = restoreLink(NAME, fields, link.settings).link.history;
    expect(window.counts()).toEqual(link.history.window.counts());
    const kept = drops.slice(-700);
    expect(window.counterValues().drops).toEqual(kept.every(Number.isNaN) ? undefined : Float64Array.from(kept));
    expect(window.measured).toBe(all.reduce((sum, { slots }) => sum + slots, 0));
    expect([...fields.keys()].sort()).toEqual(savedFields(NAME, savedMark(link)).sort());
  });
  fc.assert(property, { seed: 1 });
});

it('writes as little for a long window as for a short one', () => {
  const [short, long] = [1024, 65_536].map((window) => {
    const { save, append } = savedLink(window);
    append(131_072);
    save();
    append(100);
    return save();
  });
  expect(long).toBeLessThan(1.1 * short);
  expect(long).toBeLessThan(2048);
});

it.each([
  [512, 1488],
  [4096, 976],
])('keeps the slots that still apply to a window of %d', (window, oldest) => {
  const { fields, save, append } = savedLink(1024);
  append(2000);
  save();
  const counts = restoreLink(NAME, fields, completeSettings({ window })).link.history.window.counts();
  expect([counts[0], counts.length]).toEqual([oldest, 2000 - oldest]);
});

it("restores a port's classes, scheduler, capacities and sample", () => {
  const { link, fields, save } = savedLink(700);
  const name = 'a:7:b%3A@';
  const { port, sample, ...record } = readSlotRecord({
    ...{ link: NAME, start: 0, slotMs: 10, classes: { [name]: { packets: [1, 2], drops: [0, 5] } } },
    port: {
      classes: [{ name, priority: 0, ceiling: '1kpps', buffer: '5ms', maxDelay: '2ms' }],
      aqm: true,
      tcpShare: 0.5,
    },
    sample: { end: null, unit: 'packets', mean: 1, needs: [{ buffer: 1, capacities: [2, 3] }] },
  });
  const kept = { port, sample: { ...sample, from: 0 }, capacities: [{ from: 0, capacity: 10 }] };
  Object.assign(link.history, kept).window.append(record.packets, countersOf(record, 'packets'));
  save();
  const { history } = restoreLink(NAME, fields, link.settings).link;
  expect(history).toMatchObject(kept);
  expect(Array.from(history.window.counterValues()[`drops@${name}`])).toEqual([0, 5]);
  expect([...fields.keys()].map(linkOfField)).toEqual(Array(fields.size).fill(NAME));
});
