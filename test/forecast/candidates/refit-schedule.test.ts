import { expect, it } from 'vitest';
import { nextDue } from '../../../src/forecast/candidates/refit-schedule.js';
import { trackRecordSchema } from '../../../src/forecast/scoring/track-record.js';
import { TUNING } from '../../../src/forecast/tuning.js';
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
  ['the capacity changes', counts, { capacity: 120 }],
  ['the buffer changes', counts, { buffer: 21 }],
  ['the target changes', counts, { target: 0.011 }],
])('fits every model at once when %s', (_, series, changes) => {
  expect(ages(assessAt(series, SLOT + 50, { ...SETTINGS, ...changes }, record))).toEqual(new Set([0]));
});

it.each([
  ['the level rises', after((count) => 1.5 * count)],
  ['one burst comes', after((count, slot) => (slot === SLOT + 9 ? 400 : count))],
])('gives no leading model any weight once %s, and refits those at the boundary', (_, series) => {
  const leaders = fitted(atBoundary).flatMap(({ kind, weight }) => (weight >= 0.03 ? kind : []));
  const leading = (result) => fitted(result).filter(({ kind }) => leaders.includes(kind));
  expect(leaders.length).toBeGreaterThan(0);
  for (const model of leading(assessAt(series, SLOT + 50, SETTINGS, record)))
    expect(model).toMatchObject({ weight: 0, fitAgeSlots: 50 });
  for (const model of leading(assessAt(series, SLOT + 256, SETTINGS, record, true))) expect(model.fitAgeSlots).toBe(0);
});

it('gives no far tail from models that were fitted to other traffic', () => {
  const settings = { ...SETTINGS, capacity: 400 };
  const calm = assessAt(counts, SLOT, settings, null, true);
  const { forecast } = assessAt(
    after((count) => 3 * count),
    SLOT + 200,
    settings,
    calm.record,
  ).assessment;
  expect(calm.assessment.forecast.overflowProbability).toBeLessThan(1e-9);
  // Half an overflow in the window.
  expect(forecast.overflowProbability).toBeGreaterThanOrEqual(0.5 / 1025 - 1e-12);
});

it('fits every model at once when an idle link starts', () => {
  const series = counts.map((count, slot) => (slot < SLOT ? 0 : count));
  const idle = assessAt(series, SLOT, SETTINGS, null, true);
  expect(ages(assessAt(series, SLOT + 200, SETTINGS, idle.record))).toEqual(new Set([0]));
});

it('keeps to its budget on a link that never settles, and gives the same again at a boundary', () => {
  const restless = traffic(60 * SETTINGS.horizon, 3, (slot) => 1.5 + Math.sin(slot / 700));
  const steps = walk(restless).filter(({ slot }) => slot > SETTINGS.window);
  const { perHorizon, mostDebt, costs, otherCost } = TUNING.refit.budget;
  const fresh = steps.flatMap((step) => fitted(step).filter(({ fitAgeSlots }) => fitAgeSlots === 0));
  const spent = fresh.reduce((total, { kind }) => total + (costs[kind] ?? otherCost), 0);
  expect(spent).toBeLessThan(perHorizon * steps.length + mostDebt + costs.sessions);
  expect(spent).toBeGreaterThan((perHorizon * steps.length) / 2);
  for (const { slot, record, assessment } of steps.slice(0, 12))
    expect(assessAt(restless, slot, SETTINGS, record, true).assessment.models).toEqual(assessment.models);
});

it('fits every model at every boundary when the target lies beyond the data', () => {
  const steps = walk(counts.slice(0, 1536), { ...SETTINGS, target: 1e-7 });
  expect(steps.map(ages)).toEqual(steps.map(() => new Set([0])));
});

it('reports every model of a steady link at every boundary, fits few, and renews each', () => {
  const steps = walk(traffic(40 * SETTINGS.horizon, 2)).slice(4);
  const fits = steps.flatMap(({ slot, record }) => record.models.fits.map((fit) => slot - fit.slot));
  const kinds = FAMILIES.map(({ kind }) => kind);
  for (const { assessment } of steps) {
    expect(assessment.models.map(({ kind }) => kind)).toEqual(expect.arrayContaining(kinds));
  }
  expect(fits.filter((age) => age === 0).length).toBeLessThan(fits.length / 3);
  expect(Math.max(...fits)).toBeLessThanOrEqual(TUNING.refit.overdueWindows * SETTINGS.window);
});

it('fits a model sooner the more weight it has', () => {
  const window = { mean: 100, deviation: 10, needed: 110 };
  const fits = [0, 0.3, 0.1].map((weight) => ({ slot: 1024, window, weight, share: 0 }));
  const now = { window, boundary: true, windowSlots: 1024, horizon: 256, capacity: 120, extrapolated: false };
  expect(nextDue(fits, 0, { ...now, slot: 1792 })).toBe(-1);
  expect(nextDue(fits, 0, { ...now, slot: 2048 })).toBe(1);
  expect(nextDue(fits, 2049, { ...now, slot: 2048 })).toBe(-1);
  expect(nextDue(fits, 0, { ...now, slot: 2100, boundary: false })).toBe(-1);
});
