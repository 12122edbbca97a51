import { describe, expect, it } from 'vitest';
import { trackRecordSchema } from '../../../src/forecast/scoring/track-record.js';
import { ar1 } from '../../../src/models/ar1.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { expectNear } from '../../support/expect-near.js';
import { simulateQueue } from '../../support/simulate-queue.js';
import { assessAt, bisectNeed, codes, mean, median, SETTINGS, traffic, walk, withFamilies } from '../links.js';

const { horizon, capacity, buffer } = SETTINGS;

const cheaply = (body) => withFamilies([ar1], body);

/** Each forecast of a walk beside what its horizon then did, by Lindley's recursion. */
function outcomes(counts, forecastSettings = SETTINGS) {
  return cheaply(() => walk(counts, forecastSettings)).map((step) => {
    const next = counts.subarray(step.slot, step.slot + horizon);
    const share = simulateQueue(next, capacity, [buffer]).tail[0];
    return { ...step, ...step.assessment.forecast, needed: bisectNeed(next, forecastSettings), share };
  });
}

describe('the record', () => {
  const counts = traffic(14 * horizon, 1);
  const steps = walk(counts.subarray(0, 12 * horizon));
  const { slot, record, assessment } = steps.at(-1);
  const next = (changes, skipped = 0) =>
    assessAt(counts, slot + (1 + skipped) * horizon, { ...SETTINGS, ...changes }, record, true);

  it('gives the same assessment off the boundary, after a trip through JSON', () => {
    const stored = trackRecordSchema.parse(JSON.parse(JSON.stringify(record)));
    expect(assessAt(counts, slot, SETTINGS, stored)).toEqual({ assessment, record });
    expect(assessAt(counts, slot, SETTINGS, stored, true)).toEqual({ assessment, record });
  });

  it('is never changed in place, and the result can be cloned', () => {
    const before = structuredClone(record);
    const result = next({});
    expect(record).toEqual(before);
    expect(structuredClone(result)).toEqual(result);
  });

  it('stands still between boundaries, while the forecast takes in new slots', () => {
    const risen = counts.map((count, at) => (at < slot ? count : 2 * count));
    const later = assessAt(risen, slot + 100, SETTINGS, record);
    expect(later.record).toBe(record);
    expect(later.assessment.accuracy).toEqual(assessment.accuracy);
    expect(later.assessment.forecast.requiredCapacity).toBeGreaterThan(200);
    expect(codes(later.assessment)).toContain('surge');
  });

  it('keeps what still applies when the question changes', () => {
    const same = next({}).assessment.accuracy;
    const noOverflows = { predictedOverflow: null, realisedOverflow: null, predictedLoss: null, realisedLoss: null };
    const noCapacities = { horizons: 0, missRate: null, capacityError: null };
    expect(next({ window: 2048 }).assessment.accuracy).toEqual(same);
    expect(next({ capacity: 120 }).assessment.accuracy).toEqual({ ...same, ...noOverflows });
    expect(next({ confidence: 0.99 }).assessment.accuracy).toEqual({ ...same, missRate: null });
    expect(next({ target: 0.1 }).assessment.accuracy).toEqual({ ...same, ...noCapacities });
    for (const changes of [{ buffer: 50 }, { horizon: 128 }]) {
      expect(next(changes)).toEqual(assessAt(counts, slot + horizon, { ...SETTINGS, ...changes }, null, true));
    }
  });

  it('scores no forecast against a horizon that it was not made for', () => {
    expect(next({}, 1).assessment.accuracy).toEqual(assessment.accuracy);
  });

  it('scores no horizon that is mostly a gap', () => {
    const gappy = counts.slice().fill(NaN, slot, slot + 200);
    expect(assessAt(gappy, slot + horizon, SETTINGS, record, true).assessment.accuracy).toEqual(assessment.accuracy);
  });

  it('answers for a new capacity from a window with no whole horizon', () => {
    const sparse = counts.map((count, at) => (at % 5 < 2 ? count : NaN));
    const { forecast } = assessAt(sparse, slot, { ...SETTINGS, window: 2048, capacity: 50 }, record).assessment;
    expect(forecast.overflowProbability).toBeGreaterThan(0.99);
  });

  it('publishes the accuracy that an independent scoring finds', () => {
    const all = outcomes(counts);
    const scored = all.slice(0, -1);
    const { accuracy } = all.at(-1).assessment;
    const over = (read) => mean(scored.map(read));
    expect(accuracy.horizons).toBe(scored.length);
    expect(accuracy.predictedOverflow).toBeCloseTo(
      over((step) => step.overflowProbability),
      9,
    );
    expect(accuracy.realisedOverflow).toBeCloseTo(
      over((step) => step.share),
      9,
    );
    expect(accuracy.missRate).toBeCloseTo(
      over((step) => Number(step.needed > step.safeCapacity)),
      9,
    );
    expect(accuracy.capacityError).toBeCloseTo(
      over((step) => Math.abs(Math.log(step.needed / step.requiredCapacity))),
      6,
    );
  });
});

describe('on a stationary link', () => {
  const counts = traffic(400 * horizon, 2);
  const steps = outcomes(counts).slice(0, -1);

  it('forecasts what a long simulation finds', () => {
    const truth = simulateQueue(counts, capacity, [buffer]);
    const typical = (read) => median(steps.map(read));
    expectNear(
      typical((step) => step.overflowProbability),
      truth.tail[0],
      0.15,
    );
    expectNear(
      typical((step) => step.meanQueue),
      truth.mean,
      0.1,
    );
    expectNear(
      typical((step) => step.requiredCapacity),
      typical((step) => step.needed),
      0.005,
    );
    const queue99 = capacity * typical((step) => step.delay.find(({ percentile }) => percentile === 99).seconds);
    expectNear(simulateQueue(counts, capacity, [queue99]).tail[0], 0.01, 0.25);
  });

  it.each([0.7, 0.9, 0.98])('misses as often as a confidence of %d allows', (confidence) => {
    const run = confidence === 0.9 ? steps : outcomes(counts, { ...SETTINGS, confidence }).slice(0, -1);
    const missRate = mean(run.map((step) => Number(step.needed > step.safeCapacity)));
    const standardError = Math.sqrt((confidence * (1 - confidence)) / run.length);
    expect(Math.abs(missRate - (1 - confidence))).toBeLessThan(2.5 * standardError);
  });

  it('keeps the record to a few kilobytes', () => {
    expect(JSON.stringify(steps.at(-1).record).length).toBeLessThan(6000);
  });
});

it('beats replay on a link whose level wanders', () => {
  const random = seededRandom(3);
  let logLevel = 0;
  const counts = traffic(150 * horizon, 4, () => Math.exp((logLevel = 0.9995 * logLevel + 0.008 * random.normal())));
  const steps = outcomes(counts).slice(0, -1);
  const error = (forecast) => mean(steps.map((step) => Math.abs(Math.log(step.needed / forecast(step)))));
  const replay = error(({ slot }) => bisectNeed(counts.subarray(Math.max(0, slot - 1024), slot), SETTINGS));
  expect(error((step) => step.requiredCapacity)).toBeLessThan(0.78 * replay);
  expect(mean(steps.map((step) => Number(step.needed > step.safeCapacity)))).toBeLessThan(0.12);
});
