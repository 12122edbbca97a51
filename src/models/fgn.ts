import { z } from 'zod';
import { gaussianSequence } from './gaussian-sequence.js';
import { power } from '../numeric/power.js';
import { OVERLOADED } from '../queue/answer.js';
import { crossingQueue, gaussianTotals } from '../queue/crossing.js';
import type { Sample } from '../stats/sample.js';
import type { ModelFamily, Unfit } from './model.js';
import { meanField, varianceField } from './moment-fields.js';

const [LEAST_HURST, GREATEST_HURST] = [0.01, 0.99];
/** Nearer to 1, a window says next to nothing about its own mean and variance. */
const GREATEST_FITTED_HURST = 0.97;

const schema = z.strictObject({
  kind: z.literal('fgn'),
  mean: meanField,
  variance: varianceField,
  hurst: z.number().min(LEAST_HURST).max(GREATEST_HURST),
});

export type FgnSpec = z.infer<typeof schema>;

/** Fractional Gaussian noise: the variance of a total grows as its length to the power 2H. Counts can be negative. */
export const fgn: ModelFamily<FgnSpec> = {
  kind: 'fgn',
  schema,
  create(spec) {
    const { mean, variance, hurst } = spec;
    const totals = gaussianTotals((slots) => variance * power(slots, 2 * hurst));
    const covariance = (maxLag: number): Float64Array => autocovariance(spec, maxLag);
    return {
      spec,
      mean,
      variance,
      hurst,
      autocovariance: covariance,
      generate: (slots, random) => gaussianSequence(covariance, slots, random).map((offset) => mean + offset),
      queue: (capacity, effort) =>
        mean >= capacity ? OVERLOADED : crossingQueue('gaussian-crossing', totals, capacity - mean, effort),
    };
  },
  fit,
};

function fit({ mean, variance, measured, hurst: estimate }: Sample): FgnSpec | Unfit {
  if (!estimate) return { unfit: 'the window gives no estimate of the Hurst exponent' };
  const hurst = estimate.value;
  if (hurst < LEAST_HURST || hurst > GREATEST_FITTED_HURST) {
    return { unfit: `a Hurst exponent of ${hurst.toFixed(2)} is at the edge of what a stationary noise can have` };
  }
  // The window's mean takes up part of the variance, and under long memory a large part.
  return { kind: 'fgn', mean, variance: variance / (1 - measured ** (2 * hurst - 2)), hurst };
}

function autocovariance({ variance, hurst }: FgnSpec, maxLag: number): Float64Array {
  // The second difference of lag ** 2H, in a form that keeps its digits at long lags.
  const change = (by: number): number => Math.expm1(2 * hurst * Math.log1p(by));
  return new Float64Array(maxLag + 1).map((_, lag) =>
    lag === 0 ? variance : (variance / 2) * lag ** (2 * hurst) * (change(1 / lag) + change(-1 / lag)),
  );
}
