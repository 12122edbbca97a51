import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fgn } from '../../src/models/fgn.js';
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

const noise = (mean, variance, hurst) => fgn.create({ kind: 'fgn', mean, variance, hurst });

describe('fgn', () => {
  it('has the autocovariance of its definition, at short lags and at long ones', () => {
    const covariance = noise(1, 2, 0.75).autocovariance(1e6);
    expectNear(covariance[1], 2 ** 1.5 - 2, 1e-12);
    expectNear(covariance[2], 3 ** 1.5 - 2 * 2 ** 1.5 + 1, 1e-12);
    // The limit is variance × H (2H - 1) × lag ** (2H - 2).
    expectNear(covariance[1e6], 0.75e-3, 1e-6);
  });

  it.each([0.2, 0.9])('generates short runs whose totals have variance slots ** 2H, at H %f', (hurst) => {
    const random = seededRandom(1);
    const squares = Array.from(
      { length: 4000 },
      () => (50 * (meanOf(noise(5, 1, hurst).generate(50, random)) - 5)) ** 2,
    );
    expectNear(meanOf(squares), 50 ** (2 * hurst), 0.07);
  });

  it('has the tail of a Gaussian random walk at H = 0.5, down to 1e-9', () => {
    // Siegmund's (1979) corrected diffusion: exp(-2 × spare × (buffer + 0.583)) at variance 1.
    for (const spare of [0.001, 0.05, 0.5]) {
      for (const exponent of [1, 7, 21]) {
        expectNear(
          noise(10, 1, 0.5)
            .queue(10 + spare)
            .tail(exponent / (2 * spare) - 0.583),
          Math.exp(-exponent),
          0.2,
        );
      }
    }
  });

  it.each([
    [1, 0.5, 0.6, 0.3],
    [1e4, 4e6, 0.7, 0.6],
    [1e9, 1e16, 0.8, 2],
    [1e4, 4e6, 0.3, 0.2],
  ])('matches simulation and is recovered by a fit: mean %f, variance %f, H %f', (mean, variance, hurst, spare) => {
    const model = noise(mean, variance, hurst);
    const deviation = Math.sqrt(variance);
    const counts = model.generate(2 ** 19, seededRandom(2));
    for (const lag of [0, 1]) expectNear(covarianceAt(counts, mean, lag), model.autocovariance(1)[lag], 0.03);

    // A run's own mean strays far under long memory, so the spare capacity is measured from it.
    const drift = meanOf(counts) - mean;
    const queue = model.queue(mean + spare * deviation);
    const simulated = simulateQueue(counts, mean + drift + spare * deviation, [0, 2 * deviation]);
    expectNear(queue.mean, simulated.mean, 0.2);
    expectNear(queue.tail(0), simulated.tail[0], 0.1);
    expectNear(queue.tail(2 * deviation), simulated.tail[1], 0.2);

    const fitted = fittedModel(fgn, counts.subarray(0, 65536));
    for (const buffer of [0, 20 * deviation]) {
      const needed = simulatedCapacity(model, counts, buffer, 0.001);
      expectNear(modelCapacity(model, buffer, 0.001), needed, 0.05);
      expectNear(modelCapacity(fitted, buffer, 0.001), needed, 0.07);
    }
  });

  it('has sound tails', () => {
    const fields = { mean: logUniform(0.01, 1e9), variance: logUniform(0.01, 1e18), hurst: logUniform(0.1, 0.98) };
    expectSoundTails(fgn, fc.record(fields));
  });

  it('fits any window safely', () => expectSafeFits(fgn, seededRandom(3)));

  it.each([0, 1])('refuses H = %f', (hurst) => {
    expect(fgn.schema.safeParse({ kind: 'fgn', mean: 1, variance: 1, hurst }).error.issues[0].path).toEqual(['hurst']);
  });
});
