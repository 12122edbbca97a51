import fc from 'fast-check';
import { expect, it } from 'vitest';
import { needsBefore } from '../../../src/forecast/outlook/hourly-memory.js';
import { startHistory } from '../../../src/pipeline/link.js';
import { rollTo } from '../../../src/pipeline/window/roll.js';
import { completeSettings } from '../../../src/pipeline/settings.js';
import { formatHours } from '../../../src/store/links/hours-format.js';
import { restoreLink } from '../../../src/store/links/restore.js';
import { linkWrites } from '../../../src/store/links/save.js';
import { parseSize } from '../../../src/units/quantity.js';
import { bisectNeed } from '../../forecast/links.js';
import { dailyTraffic, HOUR, MONDAY } from '../../support/daily.js';
import { burstyCounts } from '../../support/traffic.js';

function newLink(slotMs, settings = {}, start = MONDAY) {
  const complete = completeSettings(settings);
  return {
    name: 'a',
    settings: complete,
    history: startHistory({ start, slotMs, packets: [] }, complete),
    unconfirmed: null,
  };
}

function feed(link, counts, first = link.history.window.end) {
  rollTo(link, { first, counts: Float64Array.from(counts) }, first + counts.length);
  return link;
}

const fieldsOf = (link) =>
  new Map(linkWrites(link, 0, undefined).map(({ field, value }) => [field, Buffer.from(value)]));

it.each([0.001, 0.01])(
  'remembers what an hour of fine slots needed for a target of %d, though the window is far shorter',
  (target) => {
    const counts = burstyCounts(72_000);
    const { hours } = feed(newLink(50, { buffer: parseSize('40'), target }), counts).history;
    const [need] = needsBefore(hours, MONDAY / HOUR + 1);
    expect(need / (20 * bisectNeed(counts, { buffer: 40, target }))).toBeCloseTo(1, 1.6);
  },
);

it('keeps the same memory however the slots are cut, and whether a gap is left out or marked', () => {
  const steps = fc.array(
    fc.record({ gap: fc.oneof(fc.constant(0), fc.nat(3000)), slots: fc.integer({ min: 1, max: 900 }) }),
    { maxLength: 12 },
  );
  const property = fc.property(steps, fc.constantFrom(7000, 60_000, 420_000), (all, slotMs) => {
    const [cut, whole] = [0, 1].map(() => newLink(slotMs, { window: 600 }, MONDAY + 12_345));
    const marked = [];
    for (const { gap, slots } of all) {
      const counts = burstyCounts(slots, marked.length);
      feed(cut, counts, marked.length + gap);
      marked.push(...Array(gap).fill(NaN), ...counts);
    }
    expect(cut.history.hours).toEqual(feed(whole, marked).history.hours);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

it('passes a gap of years in one step, and forgets what lay before it', () => {
  const link = feed(newLink(60_000), Array(120).fill(60));
  feed(link, Array(60).fill(120), 60 * 24 * 4000);
  expect([...needsBefore(link.history.hours, MONDAY / HOUR + 24 * 4000 + 1)]).toEqual([expect.closeTo(2, 2)]);
});

it('is saved whole, in under 10 KB however long the link has run', () => {
  const link = feed(newLink(300_000), dailyTraffic({ days: 100 }).slice(0, -7));
  expect(formatHours(link.history.hours).length).toBeLessThan(10_000);
  expect(restoreLink('a', fieldsOf(link), link.settings).link.history.hours).toEqual(link.history.hours);
});

it('is made from the window of a link that was saved without one', () => {
  const link = feed(newLink(300_000), dailyTraffic({ days: 20 }));
  const fields = fieldsOf(link);
  fields.set('link:a', Buffer.from(JSON.stringify({ ...JSON.parse(fields.get('link:a')), hours: undefined })));
  fields.delete('hours:a');
  expect(restoreLink('a', fields, link.settings).link.history.hours).toEqual(link.history.hours);
});
