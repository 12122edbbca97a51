import { expect, it } from 'vitest';
import { assess } from '../../../src/forecast/assess.js';
import { trackRecordSchema } from '../../../src/forecast/scoring/track-record.js';
import { assessAt, SETTINGS, traffic } from '../links.js';

const SLOT = 2048;
const counts = traffic(SLOT + 300, 1, (slot) => (slot % 200 < 40 ? 1.1 : 1));

function live(series, slot, record, changes = {}, boundary = false) {
  const forecastSettings = { ...SETTINGS, ...changes };
  return assess({
    counts: series.slice(slot - forecastSettings.window, slot),
    slot,
    forecastSettings,
    record,
    boundary,
    reuseFits: true,
  });
}

const atBoundary = live(counts, SLOT, null, {}, true);
const record = trackRecordSchema.parse(JSON.parse(JSON.stringify(atBoundary.record)));
const answers = ({ assessment }) =>
  assessment.models.filter(({ model }) => model).map(({ model, tail, meanQueue }) => ({ model, tail, meanQueue }));

it('changes nothing at a boundary but the record, which survives JSON', () => {
  const plain = assessAt(counts, SLOT, SETTINGS, null, true);
  expect(atBoundary.assessment).toEqual(plain.assessment);
  expect(atBoundary.record).toEqual({ ...plain.record, fits: record.fits });
  expect(live(counts, SLOT, record).assessment).toEqual(plain.assessment);
});

it('keeps the models and their answers while the statistics move on', () => {
  const later = live(counts, SLOT + 50, record);
  const afresh = assessAt(counts, SLOT + 50, SETTINGS, record);
  expect(answers(later)).toEqual(answers(atBoundary));
  expect(answers(afresh)).not.toEqual(answers(atBoundary));
  expect(later.assessment.stats).toEqual(afresh.assessment.stats);
});

const after = (change) => counts.map((count, slot) => (slot < SLOT ? count : change(count, slot)));

it.each([
  ['the level rises', after((count) => 1.5 * count), 50, {}],
  ['one burst comes', after((count, slot) => (slot === SLOT + 9 ? 400 : count)), 50, {}],
  ['traffic stops', after(() => 0), 50, {}],
  ['a horizon has passed', counts, 256, {}],
  ['the capacity changes', counts, 50, { capacity: 120 }],
  ['the buffer changes', counts, 50, { buffer: 21 }],
  ['the target changes', counts, 50, { target: 0.011 }],
])('fits afresh when %s', (_, series, slots, changes) => {
  const afresh = assessAt(series, SLOT + slots, { ...SETTINGS, ...changes }, record);
  expect(live(series, SLOT + slots, record, changes).assessment).toEqual(afresh.assessment);
});
