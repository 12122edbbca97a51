import { expect, test } from 'vitest';
import { tes } from '../../../src/models/tes/index.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { describeSample } from '../../../src/stats/describe.js';
import { expectNear } from '../../support/expect-near.js';
import { simulateQueue } from '../../support/simulate-queue.js';
import { covarianceOf, exponential, meanOf, reach, tesModel } from './specs.js';

const WHOLE = { kind: 'histogram', edges: [0, 0, 1, 1, 2, 2, 5, 5], weights: [40, 0, 35, 0, 20, 0, 5] };

/** Through JSON and the schema, as a spec from a report goes. */
function fitted(counts) {
  return tes.create(tes.schema.parse(JSON.parse(JSON.stringify(tes.fit(describeSample(counts))))));
}

function countsOf(slots, draw) {
  const random = seededRandom(5);
  return Float64Array.from({ length: slots }, (_, slot) => draw(random, slot));
}

test.each([
  ['1 a slot', WHOLE, reach(0.1), { stitching: 0.5 }],
  ['10,000 a slot, unstitched', exponential(1e4), reach(0.1), {}],
  [
    '1e9 a slot, jittered',
    { kind: 'lognormal', mean: 1e9, variance: 2e17 },
    reach(0.1),
    { stitching: 0.5, jitter: 0.2 },
  ],
])('a fit recovers the marginal, the autocorrelation and the queue: %s', (_, marginal, innovation, more) => {
  const counts = tesModel('counts', marginal, innovation, more).generate(2 ** 18, seededRandom(1));
  const model = fitted(counts);
  expectNear(model.mean, meanOf(counts), 1e-4);
  const autocovariance = model.autocovariance(30);
  for (const lag of [0, 1, 3, 10, 30]) {
    expect(Math.abs(covarianceOf(counts, lag) - autocovariance[lag]) / model.variance).toBeLessThan(0.03);
  }
  const capacity = model.mean + 0.7 * Math.sqrt(model.variance);
  expectNear(model.queue(capacity).mean, simulateQueue(counts, capacity).mean, 0.12);
});

test('gaps do not shorten the fitted memory', () => {
  const counts = tesModel('counts', WHOLE, reach(0.1), { stitching: 0.5 }).generate(2 ** 16, seededRandom(1));
  const random = seededRandom(2);
  expectNear(fitted(counts.map((count) => (random.uniform() < 0.5 ? NaN : count))).spec.innovation.high, 0.1, 0.1);
});

test('the fitted tail goes on past the largest count', () => {
  // An exponential count of mean 1 exceeds 20.7 with probability 1e-9; the largest of these is near 9.
  const model = fitted(countsOf(8192, (random) => random.exponential()));
  expect(model.queue(0.8 * 20.7).tail(0)).toBeGreaterThan(1e-9);
  expect(model.queue(1.2 * 20.7).tail(0)).toBeLessThan(1e-9);
});

test('a ceiling that the counts keep reaching stays a ceiling', () => {
  expect(
    fitted(countsOf(2048, (random) => Math.min(random.poisson(9), 10)))
      .queue(10)
      .tail(0),
  ).toBe(0);
});

test('periodic counts are unfit, with the reason', () => {
  const counts = countsOf(2048, (random, slot) => random.poisson(slot % 3 ? 2 : 40));
  expect(tes.fit(describeSample(counts)).unfit).toMatch(/autocorrelation/);
});

test.each([
  ['one spike', (_, slot) => (slot === 700 ? 1e6 : 3)],
  ['one spike in silence', (_, slot) => (slot === 700 ? 1 : 0)],
  ['one dip', (_, slot) => (slot === 700 ? 0 : 3)],
  ['two values', (random) => (random.uniform() < 0.3 ? 1500 : 64)],
  ['mostly zeros', (random) => (random.uniform() < 0.02 ? 1e4 * random.exponential() : 0)],
  ['mostly missing', (random) => (random.uniform() < 0.2 ? random.poisson(4) : NaN)],
  ['fractions', (random) => random.uniform() / 1000],
  ['nearly constant at 1e12', (random) => 1e12 + random.poisson(100)],
  ['a level shift', (random, slot) => random.poisson(slot < 2000 ? 10 : 100)],
])('fits %s', (_, draw) => {
  const counts = countsOf(4096, draw);
  const measured = counts.filter((count) => !Number.isNaN(count));
  const model = fitted(counts);
  expectNear(model.mean, meanOf(measured), 0.01);
  expectNear(model.variance, covarianceOf(measured, 0), 0.15);
  const queue = model.queue(model.mean + 0.5 * Math.sqrt(model.variance));
  expect([queue.mean, queue.tail(0)].every((value) => value >= 0 && value < Infinity)).toBe(true);
});
