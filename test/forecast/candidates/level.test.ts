import { expect, it } from 'vitest';
import { levelSpread } from '../../../src/forecast/candidates/level.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { expectNear } from '../../support/expect-near.js';

const random = seededRandom(14);
const lognormalLevels = (count, deviation) =>
  Array.from({ length: count }, () => 100 * Math.exp(deviation * random.normal()));

it('finds the deviation of lognormal levels, on average over records', () => {
  const spreads = Array.from({ length: 400 }, () => levelSpread(lognormalLevels(32, 0.1)));
  expectNear(spreads.reduce((sum, spread) => sum + spread) / spreads.length, 0.1, 0.06);
});

it('does not take the climb of a link from idle for a swing', () => {
  expect(levelSpread([100, 100, 100, 70, 40, 10, 0])).toBe(0);
});

it('keeps the swings of a link that has come down again', () => {
  expectNear(levelSpread([10, 30, 10, 30, 10]), Math.SQRT1_2, 1e-12);
});

it('counts steps at a low level by their size beside the present one', () => {
  expectNear(levelSpread([100, 1, 2, 1, 2, 1, 2, 1]), 0.01, 0.2);
});
