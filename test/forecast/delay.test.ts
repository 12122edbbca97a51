import { expect, it } from 'vitest';
import { delayPercentiles } from '../../src/forecast/delay.js';
import { expectNear } from '../support/expect-near.js';

const LINK = { capacity: 10, buffer: 100, slotSeconds: 1 };
const pointsOf = (tail) => [10, 25, 50, 100, 200, 400, 1000].map((buffer) => ({ buffer, probability: tail(buffer) }));
const exponential = (size) => 0.4 * Math.exp(-size / 30);

it('inverts an exponential tail', () => {
  const [median, ...others] = delayPercentiles(exponential, pointsOf(exponential), LINK);
  expect(median).toEqual({ percentile: 50, seconds: 0 });
  expect(others).toHaveLength(3);
  for (const { percentile, seconds } of others) expectNear(seconds, 3 * Math.log(0.4 / (1 - percentile / 100)), 0.01);
});

it('is at least what the published tail implies where no queue was measured, and unknown beyond it', () => {
  // 2% of slots have over 100 queued, which takes 10 s to drain; 0.2% still have over 1000.
  const delay = delayPercentiles(
    () => 0,
    pointsOf((size) => 2 / size),
    LINK,
  );
  expect(delay.map(({ percentile }) => percentile)).toEqual([50, 90, 99]);
  expect(delay[2].seconds).toBeGreaterThanOrEqual(10);
});
