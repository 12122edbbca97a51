import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../src/numeric/random.js';
import { expectNear } from '../../support/expect-near.js';
import { covarianceOf, exponential, meanOf, reach, tesModel } from './specs.js';

describe('exponential intervals of mean 1, with innovations on [-0.2, 0.2]', () => {
  const model = tesModel('intervals', exponential(1), reach(0.2));
  const { intervals, peakedness, peakednessFunction } = model.details({ times: [2], capacity: null });

  test('have the autocorrelation, IDI and peakedness of (1.6), (7.22) and (7.10), summed independently', () => {
    const expected = { 0: 1, 1: 0.32072, 2: 0.24382, 5: 0.10013, 10: 0.02484 };
    for (const [lag, value] of Object.entries(expected)) expect(intervals.autocorrelation[lag]).toBeCloseTo(value, 5);
    expect(intervals.idi).toBeCloseTo(3.56966, 5);
    expect(peakedness).toBeCloseTo(2.28483, 5);
    expectNear(intervals.spectrum[0].power, 2 * 3.56966, 1e-5);
  });

  test('have the peakedness function of the integral equation, solved on a grid of 2,000 cells', () => {
    const at = (rate) => peakednessFunction.find(({ serviceRate }) => serviceRate === rate).value;
    expectNear(at(0.1), 1.9724, 1e-4);
    expectNear(at(1), 1.29853, 1e-4);
  });

  test('have the count probabilities, mean count and arrival density of a plain simulation', () => {
    const random = seededRandom(3);
    const runs = 400_000;
    const seen = new Array(100).fill(0);
    let [arrivals, nearEnd] = [0, 0];
    for (let run = 0; run < runs; run++) {
      let count = 0;
      for (let time = 0, position = random.uniform(); time < 2.1;) {
        position = (position + 0.8 + 0.4 * random.uniform()) % 1;
        time -= Math.log(1 - position);
        count += Number(time <= 2);
        nearEnd += Number(Math.abs(time - 2) < 0.1);
      }
      seen[count] += 1 / runs;
      arrivals += count;
    }
    intervals.countProbabilities[0].forEach((value, count) =>
      expect(Math.abs(value - seen[count])).toBeLessThan(0.002),
    );
    expectNear(intervals.meanCount[0], arrivals / runs, 0.005);
    expectNear(intervals.arrivalDensity[0], nearEnd / runs / 0.2, 0.015);
  });
});

describe('independent exponential intervals are a Poisson process', () => {
  const model = tesModel('intervals', exponential(2), reach(0.5));

  test('with Poisson counts and Erlang arrival times', () => {
    const { intervals, peakednessFunction } = model.details({ times: [0, 6, 1e6], capacity: null });
    let poisson = Math.exp(-3);
    for (let count = 0; count < 12; poisson *= 3 / ++count) {
      expect(intervals.countProbabilities[1][count]).toBeCloseTo(poisson, 3);
      expectNear(intervals.arrivalTimeDensities[1][count], poisson / 2, 0.005);
    }
    expect(intervals.survival).toEqual([1, Math.exp(-3), 0]);
    expect(intervals.meanCount).toEqual([0, expect.closeTo(3, 3), expect.closeTo(5e5, 2)]);
    expect(intervals.countProbabilities[2]).toBeNull();
    for (const density of intervals.arrivalDensity) expectNear(density, 0.5, 0.002);
    for (const { value } of peakednessFunction) expect(value).toBeCloseTo(1, 4);
  });

  test('with uncorrelated slots', () => {
    expect([...model.autocovariance(3)]).toEqual([0.5, 0, 0, 0].map((value) => expect.closeTo(value, 4)));
  });

  test('with the mean queue of M/D/1, by a simulation that states its resolution', () => {
    const queue = model.queue(1);
    expectNear(queue.mean, 0.5 ** 2 / (2 * (1 - 0.5)), 0.02);
    expect(queue).toMatchObject({ method: 'simulation', resolution: 2 ** -22 });
    expect(model.queue(0.5).method).toBe('overloaded');
  });
});

test.each([
  ['1 a slot', exponential(1), reach(0.2), {}, 400_000],
  ['100 a slot', exponential(0.01), reach(0.2), {}, 40_000],
  ['10,000 a slot', exponential(1e-4), reach(0.2), {}, 100_000],
  ['nearly regular', { kind: 'uniform', low: 2, high: 3 }, reach(0.5), { scale: 1500 }, 400_000],
  ['lognormal', { kind: 'lognormal', mean: 1, variance: 2 }, { kind: 'exponential', rate: 6 }, { stitching: 0.5 }, 4e5],
])('generated counts have the mean and autocovariance of the matric solution: %s', (_, marginal, step, more, slots) => {
  const model = tesModel('intervals', marginal, step, more);
  const counts = model.generate(slots, seededRandom(1));
  expect(counts.every(Number.isInteger)).toBe(true);
  expectNear(meanOf(counts), model.mean, 0.01);
  expectNear(covarianceOf(counts, 0), model.variance, 0.025);
  model.autocovariance(6).forEach((covariance, lag) => {
    expect(Math.abs(covarianceOf(counts, lag) - covariance) / model.variance).toBeLessThan(0.025);
  });
});

test('the first slot is as busy as any other', () => {
  const model = tesModel('intervals', exponential(1), reach(0.2));
  const random = seededRandom(2);
  expectNear(meanOf(Array.from({ length: 10_000 }, () => model.generate(1, random)[0])), 1, 0.04);
});
