import { expect, it } from 'vitest';
import { dueFits } from '../../../src/forecast/candidates/refit-schedule.js';
import { trackRecordSchema } from '../../../src/forecast/scoring/track-record.js';
import { FAMILIES } from '../../../src/models/families.js';
import { assessAt, SETTINGS, traffic, walk } from '../links.js';

const SLOT = 2048;
const counts = traffic(SLOT + 300, 1, (slot) => (slot % 200 < 40 ? 1.1 : 1));
const atBoundary = assessAt(counts, SLOT, SETTINGS, null, true);
const record = trackRecordSchema.parse(JSON.parse(JSON.stringify(atBoundary.record)));

const fitted = ({ assessment }) => assessment.models.filter(({ model }) => model);
const answers = (result) => fitted(result).map(({ model, tail, meanQueue }) => ({ model, tail, meanQueue }));
const ages = (result) => new Set(fitted(result).map(({ fitAgeSlots }) => fitAgeSlots));

it('keeps the models and their answers, and says how old they are, while the statistics move on', () => {
  const later = assessAt(counts, SLOT + 50, SETTINGS, record);
  const afresh = assessAt(counts, SLOT + 50, SETTINGS);
  expect(answers(later)).toEqual(answers(atBoundary));
  expect(answers(afresh)).not.toEqual(answers(atBoundary));
  expect(later.assessment.stats).toEqual(afresh.assessment.stats);
  expect([ages(atBoundary), ages(later)]).toEqual([new Set([0]), new Set([50])]);
});

const after = (change) => counts.map((count, slot) => (slot < SLOT ? count : change(count, slot)));

it.each([
  ['the level rises', after((count) => 1.5 * count), {}],
  ['traffic stops', after(() => 0), {}],
  ['the capacity changes', counts, { capacity: 120 }],
  ['the buffer changes', counts, { buffer: 21 }],
  ['the target changes', counts, { target: 0.011 }],
])('fits every model at once when %s', (_, series, changes) => {
  expect(ages(assessAt(series, SLOT + 50, { ...SETTINGS, ...changes }, record))).toEqual(new Set([0]));
});

it('fits every model that carries weight at once when one burst comes', () => {
  const burst = after((count, slot) => (slot === SLOT + 9 ? 400 : count));
  const leading = fitted(assessAt(burst, SLOT + 50, SETTINGS, record)).filter(({ weight }) => weight >= 0.03);
  expect(new Set(leading.map(({ fitAgeSlots }) => fitAgeSlots))).toEqual(new Set([0]));
});

it('fits every model at every boundary when the target lies beyond the data', () => {
  const steps = walk(counts.slice(0, 1536), { ...SETTINGS, target: 1e-7 });
  expect(steps.map(ages)).toEqual(steps.map(() => new Set([0])));
});

it('reports every model of a steady link at every boundary, fits few, and gives each its turn', () => {
  const steps = walk(traffic(40 * SETTINGS.horizon, 2)).slice(4);
  const fits = steps.flatMap(({ slot, record }) => record.models.fits.map((fit) => slot - fit.slot));
  const kinds = FAMILIES.map(({ kind }) => kind);
  for (const { assessment } of steps) {
    expect(assessment.models.map(({ kind }) => kind)).toEqual(expect.arrayContaining(kinds));
  }
  expect(fits.filter((age) => age === 0).length).toBeLessThan(fits.length / 3);
  expect(Math.max(...fits)).toBeLessThanOrEqual(SETTINGS.window + 2 * kinds.length * SETTINGS.horizon);
});

it('fits a model sooner the more weight it has', () => {
  const window = { mean: 100, deviation: 10, needed: 110 };
  const fits = [0.3, 0.1, 0].map((weight) => ({ slot: 1024, window, weight, share: 0 }));
  const now = { window, boundary: true, windowSlots: 1024, horizon: 256, capacity: 120, extrapolated: false };
  expect(dueFits(fits, { ...now, slot: 1280 })).toEqual([true, false, false]);
  expect(dueFits(fits, { ...now, slot: 1792 })).toEqual([true, true, false]);
  expect(dueFits(fits, { ...now, slot: 1800, boundary: false })).toEqual([false, false, false]);
});
