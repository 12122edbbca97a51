import { expect, it } from 'vitest';
import { delayPercentiles } from '../../../src/forecast/report/delay.js';
import { expectNear } from '../../support/expect-near.js';

const LINK = { capacity: 10, buffer: 100, slotSeconds: 1 };
const pointsOf = (tail) => [10, 25, 50, 100, 200, 400, 1000].map((buffer) => ({ buffer, probability: tail(buffer) }));
const exponential = (size) => 0.4 * Math.exp(-size / 30);

it('inverts an exponential tail', () => {
  const [median, ...others] = delayPercentiles(exponential, pointsOf(exponential), LINK);
  expect(median).toEqual({ percentile: 50, seconds: 0 });
  expect(others).toHaveLength(3);
  for (const { percentile, seconds } of others) expectNear(seconds, 3 * Math.log(0.4 / (1 - percentile / 100)), 0.01);
});

const unmeasured = (tail) => delayPercentiles(() => 0, pointsOf(tail), LINK);

it('is at least what the published tail implies where no queue was measured, and continues its power law', () => {
  // 2% of slots have over 100 queued, which takes 10 s to drain, and 0.1% have over 2000.
  const delay = unmeasured((size) => 2 / size);
  expect(delay[2].seconds).toBeGreaterThanOrEqual(10);
  expectNear(delay[3].seconds, 200, 1e-9);
});

it('leaves out a percentile that lies far beyond the published tail', () => {
  expect(unmeasured((size) => 0.3 / size ** 0.1).map(({ percentile }) => percentile)).toEqual([50]);
  expect(unmeasured(() => 0.05).map(({ percentile }) => percentile)).toEqual([50, 90]);
});
