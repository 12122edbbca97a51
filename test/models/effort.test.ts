import { expect, it } from 'vitest';
import { modelFromSpec } from '../../src/models/spec.js';
import { expectNear } from '../support/expect-near.js';

// The best answers are held to papers and simulations in each model's own tests.
it.each([
  [{ kind: 'poisson', rate: 50 }, 55, 40],
  [{ kind: 'mmpp2', rates: [5, 20], alpha: 0.01, beta: 0.1 }, 17, 150],
  [{ kind: 'periodic', rates: [90, 12, 12, 35, 12, 12] }, 40, 70],
  [{ kind: 'onoff-cascade', a: 5, b: 2, p: 0.8, sources: 3 }, 1.3, 10],
  [{ kind: 'fgn', mean: 1e4, variance: 4e6, hurst: 0.8 }, 12_000, 30_000],
  [{ kind: 'filtered-noise', mean: 1e4, variance: 1e7, decay: 0.8 }, 14_000, 50_000],
  [{ kind: 'sessions', sessionRate: 1, packetRate: 2, shape: 1.5, minDuration: 0.5 }, 7, 30],
])('less effort stays near the best answer for %o', (spec, capacity, buffer) => {
  const [best, quick, coarse] = ['best', 'quick', 'coarse'].map((effort) =>
    modelFromSpec(spec).queue(capacity, effort),
  );
  expect(best.tail(buffer)).toBeGreaterThan(1e-6);
  expectNear(quick.tail(buffer), best.tail(buffer), 0.06);
  expectNear(quick.mean, best.mean, 0.03);
  expectNear(coarse.tail(buffer), best.tail(buffer), 0.25);
});
