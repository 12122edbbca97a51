import erfc from '@stdlib/math-base-special-erfc';
import { normalDensity, normalTail } from '../numeric/normal.js';
import type { QueueAnswer } from './answer.js';

/** The tail `weight × exp(-decayRate × buffer)`. */
interface ExponentialTail {
  decayRate: number;
  weight: number;
}

/**
 * The tail of a queue fed by Gaussian traffic with short memory: (15) and (17) of Addie and Zukerman (1993). The
 * decay rate is exact. As printed, (17) is negative; its magnitude gives their Table 1.
 * `spare` is capacity less the mean, and `varianceRate` is what a long total's variance gains a slot.
 */
export function addieZukermanTail(spare: number, variance: number, varianceRate: number): ExponentialTail {
  const deviation = Math.sqrt(variance);
  const decayRate = (2 * spare) / varianceRate;
  const meanExcess = deviation * normalDensity(spare / deviation) - spare * normalTail(spare / deviation);
  const argument = (deviation * decayRate) / (2 * Math.SQRT2);
  const erf = argument < 1e-6 ? (2 * argument) / Math.sqrt(Math.PI) : 1 - erfc(argument);
  return { decayRate, weight: Math.min(1, Math.max(0, (decayRate * meanExcess) / erf)) };
}

/** At small buffers the exponential can fall below the chance that one slot alone overflows, so that is its floor. */
export function addieZukermanQueue(spare: number, variance: number, varianceRate: number): QueueAnswer {
  const { decayRate, weight } = addieZukermanTail(spare, variance, varianceRate);
  const tail = (buffer: number): number =>
    Math.max(weight * Math.exp(-decayRate * buffer), normalTail((buffer + spare) / Math.sqrt(variance)));
  return { method: 'addie-zukerman', mean: weight / decayRate, tail };
}
