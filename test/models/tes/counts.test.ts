import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tes } from '../../../src/models/tes/index.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { expectNear } from '../../support/expect-near.js';
import { simulateQueue } from '../../support/simulate-queue.js';
import { covarianceOf, exponential, meanOf, reach, tesModel } from './specs.js';

const ATOMS = { kind: 'histogram', edges: [0, 0, 1, 1, 4, 4], weights: [5, 0, 4, 0, 1] };
const STEP = { kind: 'step', edges: [-0.3, -0.05, 0.05, 0.2], weights: [1, 6, 2] };

test.each([
  ['plain, at 1 a slot', exponential(1), reach(0.2), {}],
  ['stitched and jittered, at 1e9 a slot', exponential(1e9), reach(0.08), { stitching: 0.5, jitter: 0.15 }],
  ['whole counts, step innovations', ATOMS, STEP, { stitching: 0.3 }],
  ['exponential innovations', { kind: 'uniform', low: 5e3, high: 15e3 }, { kind: 'exponential', rate: 8 }, {}],
])('statistics and queue agree with a simulation: %s', (_, marginal, innovation, more) => {
  const model = tesModel('counts', marginal, innovation, more);
  const counts = model.generate(800_000, seededRandom(1));
  expectNear(meanOf(counts), model.mean, 0.01);
  model.autocovariance(5).forEach((covariance, lag) => {
    expect(Math.abs(covarianceOf(counts, lag) - covariance) / model.variance).toBeLessThan(0.02);
  });
  const deviation = Math.sqrt(model.variance);
  const capacity = model.mean + 0.6001 * deviation;
  const buffers = [0, 3 * deviation];
  const [simulated, queue] = [simulateQueue(counts, capacity, buffers), model.queue(capacity)];
  expect(queue.method).toMatch(/^matrix-analytic/);
  expectNear(queue.mean, simulated.mean, 0.1);
  buffers.forEach((buffer, index) => {
    expect(model.queue(1.04 * capacity).tail(buffer)).toBeLessThan(simulated.tail[index]);
    expect(model.queue(0.96 * capacity).tail(buffer)).toBeGreaterThan(simulated.tail[index]);
  });
});

test('independent exponential counts have the tail of D/M/1, down to 1e-9', () => {
  const queue = tesModel('counts', exponential(1), reach(0.5), { stitching: 0.5 }).queue(2);
  // The root of x = exp(-2 (1 - x)).
  const busy = 0.2031878699;
  for (const buffer of [0, 5, 24]) expectNear(queue.tail(buffer), busy * Math.exp(-(1 - busy) * buffer), 0.05);
  expectNear(queue.mean, busy / (1 - busy), 0.02);
});

test('the spectrum integrates to the variance, and the peakedness follows from the IDC', () => {
  const { spectrum, peakedness } = tesModel('counts', exponential(10), reach(0.2)).details({ times: [] });
  const area = meanOf(spectrum.slice(1).map(({ power }, index) => (power + spectrum[index].power) / 2)) / 2;
  expectNear(area, 100, 1e-4);
  // The long-run variance is 3.56966 times the variance, as for intervals with these innovations.
  expectNear(peakedness, (1 + 35.6966) / 2, 1e-5);
});

test('a slow drift, which arcs cannot follow, is simulated', () => {
  const model = tesModel(
    'counts',
    { kind: 'uniform', low: 0, high: 2 },
    { kind: 'uniform', low: 0.0009, high: 0.0031 },
  );
  // A sawtooth of 500 slots, whose top quarter builds a queue of about 125 × 0.5 / 2.
  const queue = model.queue(1.5);
  expect(queue).toMatchObject({ method: 'simulation', resolution: 2 ** -22 });
  expect(queue.tail(28)).toBeGreaterThan(0.005);
  expect(queue.tail(38)).toBe(0);
});

test('tails lie in [0, 1], and fall as buffer or capacity grows', () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const property = fc.property(
    between(0.03, 0.5),
    between(0, 0.5),
    between(0.5, 20),
    between(0, 50),
    (high, jitter, capacity, buffer) => {
      const model = tesModel('counts', exponential(1), reach(high), { stitching: 0.5, jitter });
      const { tail } = model.queue(capacity);
      expect(tail(buffer)).toBeLessThanOrEqual(1);
      expect(tail(buffer + 1)).toBeLessThanOrEqual(tail(buffer));
      expect(model.queue(1.05 * capacity).tail(buffer)).toBeLessThanOrEqual(tail(buffer) + 1e-14);
      expect(tail(buffer + 1)).toBeGreaterThanOrEqual(0);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each([
  [{ of: 'packets' }, 'of'],
  [{ marginal: { kind: 'pareto' } }, 'marginal.kind'],
  [{ marginal: { kind: 'histogram', edges: [1, 2], weights: [1, 1] } }, 'marginal.edges'],
  [{ marginal: { kind: 'histogram', edges: [2, 1], weights: [1] } }, 'marginal.edges'],
  [{ marginal: { kind: 'histogram', edges: [1, 2], weights: [0] } }, 'marginal.weights'],
  [{ marginal: { kind: 'histogram', edges: [1, 1], weights: [1] } }, 'marginal'],
  [{ marginal: { kind: 'lognormal', mean: 1, variance: 1000 } }, 'marginal.variance'],
  [{ innovation: { kind: 'uniform', low: 0.1, high: 0.1 } }, 'innovation.high'],
  [{ innovation: { kind: 'step', edges: [0.5, 0.5], weights: [1] } }, 'innovation'],
  [{ innovation: { kind: 'step', edges: [0, 0, 0.05, 0.05], weights: [1, 0, 1] } }, 'innovation'],
  [{ innovation: reach(1e-9) }, 'innovation'],
  [{ stitching: 2 }, 'stitching'],
  [{ scale: 2 }, 'scale'],
  [{ of: 'intervals', jitter: 0.1 }, 'jitter'],
  [{ of: 'intervals', marginal: ATOMS }, 'marginal'],
  [{ of: 'intervals', marginal: { kind: 'uniform', low: 1, high: 1.001 } }, 'marginal'],
  [{ of: 'intervals', marginal: exponential(1e-5), innovation: reach(0.005) }, 'marginal'],
])('refuses %j by field', (change, field) => {
  const spec = { kind: 'tes', of: 'counts', marginal: exponential(1), innovation: reach(0.2), ...change };
  expect(tes.schema.safeParse(spec).error.issues.map(({ path }) => path.join('.'))).toEqual([field]);
});
