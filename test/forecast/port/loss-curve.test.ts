import { expect, it } from 'vitest';
import { fitLossCurve } from '../../../src/forecast/port/loss-curve.js';
import { seededRandom } from '../../../src/numeric/random.js';

/** The loss of an M/M/1 queue with room for `room` packets. */
const mm1k = (load, room) => ((1 - load) * load ** room) / (1 - load ** (room + 1));

it('learns the loss of an M/M/1/K queue from noisy polls, and never falls with the load', () => {
  const random = seededRandom(1);
  const offered = Float64Array.from({ length: 4096 }, () => 1e6 * (0.1 + 0.7 * random.uniform()));
  const lost = offered.map((count) => random.poisson(count * mm1k(count / 1e6, 8)));
  const curve = fitLossCurve(offered, lost, 1024, 1e6);
  for (const load of [0.3, 0.5, 0.7]) expect(curve(1e6 * load) / mm1k(load, 8)).toBeCloseTo(1, 0.7);
  const shares = Array.from({ length: 200 }, (_, step) => curve(step * 1e4));
  expect(shares).toEqual(shares.toSorted((one, other) => one - other));
  expect(curve(2e6)).toBe(0.5);
});
