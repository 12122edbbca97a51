import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ar1, superposeAr1 } from '../../src/models/ar1.js';
import { seededRandom } from '../../src/numeric/random.js';
import { expectNear } from '../support/expect-near.js';
import {
  covarianceAt,
  expectSafeFits,
  expectSoundTails,
  fittedModel,
  logUniform,
  meanOf,
  modelCapacity,
  simulatedCapacity,
} from '../support/model-checks.js';
import { simulateQueue } from '../support/simulate-queue.js';

/** The video source of Addie and Zukerman (1993), section 6. */
const VIDEO = { kind: 'ar1', mean: 16.25, variance: 52.366934, a: 0.8781 };
const video = ar1.create(VIDEO);

describe('ar1', () => {
  it.each([
    [0.4, '0.0041', '0.0'],
    [0.5, '0.268', '1.89'],
    [0.6, '2.76', '74.6'],
    [0.7, '13.0', '180.2'],
    [0.8, '44.7', '378.0'],
    [0.9, '160.5', '955.0'],
    [0.98, '1147.8', '5531.2'],
  ])('gives Table 1 of the paper at utilisation %f', (utilisation, mean, percentile) => {
    const asPrinted = (value, printed) => value.toFixed(printed.split('.')[1].length);
    const capacity = VIDEO.mean / utilisation;
    const { decayRate, weight } = video.details({ times: [], capacity });
    const found = Math.max(0, Math.log(weight / 0.01) / decayRate);
    expect(asPrinted(video.queue(capacity).mean, mean)).toBe(mean);
    expect(asPrinted(found, percentile)).toBe(percentile);
    if (found > 0) expectNear(video.queue(capacity).tail(found), 0.01, 1e-9);
    else expect(video.queue(capacity).tail(0)).toBeLessThan(0.01);
  });

  it('never falls below the chance that one slot alone overflows', () => {
    // Six deviations, from tables of the normal distribution. The paper's exponential gives 6e-12.
    expectNear(ar1.create({ kind: 'ar1', mean: 10, variance: 1, a: 0 }).queue(14).tail(2), 9.8659e-10, 1e-4);
  });

  it('generates traffic with the mean queues of an independent simulation of 2e7 slots', () => {
    const counts = video.generate(8e6, seededRandom(1));
    const simulated = [
      [0.4, 0.0022, 0.2],
      [0.5, 0.167, 0.06],
      [0.6, 2.01, 0.04],
      [0.7, 10.6, 0.04],
      [0.8, 39.6, 0.04],
      [0.9, 152, 0.06],
      [0.98, 1120, 0.25],
    ];
    for (const [utilisation, mean, error] of simulated) {
      expectNear(simulateQueue(counts, VIDEO.mean / utilisation).mean, mean, error);
    }
  });

  it.each([
    { mean: 1, variance: 0.5, a: 0.6 },
    { mean: 1e4, variance: 4e6, a: 0.9 },
    { mean: 1e4, variance: 4e6, a: -0.5 },
  ])('matches its statistics and its simulated queue, and is recovered by a fit: %o', (fields) => {
    const model = ar1.create({ kind: 'ar1', ...fields });
    const counts = model.generate(4e5, seededRandom(2));
    expectNear(meanOf(counts), model.mean, 0.01);
    for (const lag of [0, 1, 2]) expectNear(covarianceAt(counts, model.mean, lag), model.autocovariance(2)[lag], 0.04);
    const fitted = fittedModel(ar1, counts.subarray(0, 65536));
    for (const buffer of [0, 10 * Math.sqrt(model.variance)]) {
      const needed = simulatedCapacity(model, counts, buffer, 0.001);
      expectNear(modelCapacity(model, buffer, 0.001), needed, 0.07);
      expectNear(modelCapacity(fitted, buffer, 0.001), needed, 0.07);
    }
  });

  it('fits the slow swing that lag 1 hides under noise', () => {
    // The variance rate of the sum is 1 for the noise, plus 0.1 × 1.98 / 0.02.
    const random = seededRandom(3);
    const swing = ar1.create({ kind: 'ar1', mean: 10, variance: 0.1, a: 0.98 }).generate(2 ** 17, random);
    const fitted = fittedModel(
      ar1,
      swing.map((count) => count + random.normal()),
    );
    expectNear(fitted.details({ times: [], capacity: null }).asymptoticVarianceRate, 10.9, 0.25);
  });

  it('superposes sources', () => {
    const tripled = superposeAr1([VIDEO, VIDEO, VIDEO]);
    expect(tripled).toMatchObject({ mean: 48.75, variance: expect.closeTo(157.100802), a: expect.closeTo(0.8781, 9) });
    // The variance rates are 1 and 3 × 3, and a = (10 - 4) / (10 + 4).
    const mixed = superposeAr1([
      { kind: 'ar1', mean: 1, variance: 1, a: 0 },
      { kind: 'ar1', mean: 2, variance: 3, a: 0.5 },
    ]);
    expect(mixed).toEqual({ kind: 'ar1', mean: 3, variance: 4, a: expect.closeTo(3 / 7, 9) });
    expect(() => superposeAr1([])).toThrow('at least one source');
  });

  it('has sound tails', () => {
    const a = fc.integer({ min: -99, max: 99 }).map((percent) => percent / 100);
    expectSoundTails(ar1, fc.record({ mean: logUniform(0.01, 1e9), variance: logUniform(0.01, 1e18), a }));
  });

  it('fits any window safely', () => expectSafeFits(ar1, seededRandom(4)));

  it.each([{ a: 1 }, { a: -1 }, { variance: 0 }, { mean: -1 }])('refuses %o', (fault) => {
    expect(ar1.schema.safeParse({ ...VIDEO, ...fault }).error.issues[0].path).toEqual(Object.keys(fault));
  });
});
