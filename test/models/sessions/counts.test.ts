import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sessions } from '../../../src/models/sessions/index.js';
import { describeSample } from '../../../src/stats/describe.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { expectNear } from '../../support/expect-near.js';
import {
  covarianceAt,
  expectSafeFits,
  expectSoundTails,
  fittedModel,
  logUniform,
  meanOf,
  modelCapacity,
  simulatedCapacity,
} from '../../support/model-checks.js';
import { simulateQueue } from '../../support/simulate-queue.js';
import { EXAMPLE, packetTimes, sessionsSpec } from './packets.js';

describe('session counts', () => {
  it('has the statistics of the closed forms', () => {
    const model = sessions.create(EXAMPLE);
    expect(model).toMatchObject({ mean: 3, hurst: 0.75 });
    // Poisson noise, plus 2 α² ∫ (1 - t) C(t) dt, where C(t) is 1.5 - t up to 0.5 and then 1 / √(2t).
    expectNear(model.variance, 3 + 8 * (23 / 48 + (2 * Math.SQRT2) / 3 - 5 / 6), 1e-12);
    const covariance = model.autocovariance(1e4);
    expectNear(covariance[0], model.variance, 1e-12);
    for (const lag of [32, 33, 1e4]) expectNear(covariance[lag], 4 / Math.sqrt(2 * lag), 1e-4);
  });

  it('has the statistics of packets simulated one by one', () => {
    const spec = sessionsSpec(0.3, 2, 1.9, 2.5);
    const model = sessions.create(spec);
    const counts = new Float64Array(3e5);
    for (const time of packetTimes(spec, counts.length, seededRandom(1))) counts[Math.floor(time)]++;
    for (const lag of [0, 1, 3]) expectNear(covarianceAt(counts, model.mean, lag), model.autocovariance(3)[lag], 0.04);
  });

  it.each([EXAMPLE, sessionsSpec(0.01, 5, 1.2, 100), sessionsSpec(1e6, 3, 1.3, 0.2, { scale: 1500 })])(
    'is stationary from its first slot: %o',
    (spec) => {
      const model = sessions.create(spec);
      const random = seededRandom(2);
      const runs = Array.from({ length: 5000 }, () => model.generate(8, random).map((count) => count - model.mean));
      expect(Math.abs(meanOf(runs.map((run) => run[0])))).toBeLessThan(0.05 * Math.sqrt(model.variance));
      for (const [one, other] of [
        [0, 0],
        [7, 7],
        [0, 7],
      ]) {
        const covariance = meanOf(runs.map((run) => run[one] * run[other]));
        expect(Math.abs(covariance - model.autocovariance(7)[other - one])).toBeLessThan(0.07 * model.variance);
      }
    },
  );

  it.each([
    sessionsSpec(0.5, 0.5, 1.7, 2),
    sessionsSpec(5, 500, 1.6, 2),
    sessionsSpec(100, 30, 1.4, 1),
    sessionsSpec(2, 3, 1.6, 4, { scale: 1200 }),
  ])('needs the capacity that simulation does, and is recovered by a fit: %o', (spec) => {
    const model = sessions.create(spec);
    const counts = model.generate(2 ** 18, seededRandom(3));
    const fitted = fittedModel(sessions, counts.subarray(0, 2 ** 17));
    for (const buffer of [1, 10].map((deviations) => deviations * Math.sqrt(model.variance))) {
      const needed = simulatedCapacity(model, counts, buffer, 0.002);
      expectNear(modelCapacity(model, buffer, 0.002), needed, 0.07);
      expectNear(modelCapacity(fitted, buffer, 0.002), needed, 0.07);
    }
    expectNear(fitted.hurst, model.hurst, 0.12);
    const capacity = model.mean + 2.5 * Math.sqrt(model.variance);
    expectNear(model.queue(capacity).mean, simulateQueue(counts, capacity).mean, 0.35);
  });

  it('says why independent counts do not fit', () => {
    const random = seededRandom(4);
    for (let run = 0; run < 10; run++) {
      const sample = describeSample(new Float64Array(8192).map(() => random.poisson(3)));
      expect(sessions.fit(sample).unfit).toMatch(/no long memory|no faster/);
    }
  });

  it('fits any window safely', () => expectSafeFits(sessions, seededRandom(5)));

  it.each([{ shape: 1 }, { shape: 2 }, { minDuration: 0 }, { packetRate: 0 }, { scale: -1 }])('refuses %o', (fault) => {
    expect(sessions.schema.safeParse({ ...EXAMPLE, ...fault }).error.issues[0].path).toEqual(Object.keys(fault));
  });
});

describe('the session queue', () => {
  const example = sessions.create(EXAMPLE);

  it.each([0.1, 0.4, 1, 1.6])('follows the asymptote where one session overloads %f spare', (spare) => {
    // Jelenković and Lazar (1999): α / spare × the sessions alive that outlast buffer / (α - spare), here 1 / √(2t).
    for (const probability of [1e-3, 1e-6, 1e-9]) {
      const lasting = (2 / spare / probability) ** 2 / 2;
      const ratio = example.queue(3 + spare).tail(lasting * (2 - spare)) / probability;
      expect(ratio).toBeGreaterThan(0.5);
      expect(ratio).toBeLessThan(1.5);
    }
  });

  it.each([1, 2, 3])('falls as a power of the buffer where it takes %i sessions to overload', (needed) => {
    // Likhanov and Mazumdar (2000): the power is needed × (shape - 1), and the mean exists only above 1.
    const queue = example.queue(3 + 2 * (needed - 0.5));
    expectNear(Math.log10(queue.tail(1e6) / queue.tail(1e12)) / 6, needed / 2, 0.08);
    expect(Number.isFinite(queue.mean)).toBe(needed === 3);
  });

  it('stays cheap where packets are very rare', () => {
    const model = sessions.create(sessionsSpec(3e-12, 1e-6, 1.3, 0.05));
    expect(model.queue(2 * model.mean).tail(0)).toBeGreaterThan(0);
  });

  it('has sound tails', () => {
    const fields = {
      sessionRate: logUniform(1e-4, 1e4),
      packetRate: logUniform(0.01, 1e5),
      shape: logUniform(1.05, 1.95),
      minDuration: logUniform(0.1, 300),
    };
    expectSoundTails(sessions, fc.record(fields));
  });
});
