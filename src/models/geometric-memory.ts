import { findRoot } from '../numeric/root.js';
import type { BriefSample } from '../stats/sample.js';

/** How near to 1 a correlation from one slot to the next may be. */
export const LARGEST_DECAY = 1 - 1e-6;

/** A scale is used only if the window holds this many blocks of it. */
const FEWEST_BLOCKS = 16;
const STANDARD_ERRORS = 2;

export function geometricAutocovariance(variance: number, decay: number, maxLag: number): Float64Array {
  return Float64Array.from({ length: maxLag + 1 }, (_, lag) => variance * decay ** lag);
}

/**
 * The variance of a total over `slots`, for counts of variance 1 and autocorrelation `decay ** lag`. Under a negative
 * decay, even and odd lengths lie on two curves; `lengths` picks one.
 */
export function geometricTotalVariance(decay: number, slots: number, lengths: 'even' | 'odd' = 'even'): number {
  const logPower = slots * Math.log(Math.abs(decay));
  const faded = decay < 0 && lengths === 'odd' ? 1 + Math.exp(logPower) : -Math.expm1(logPower);
  return slots + ((2 * decay) / (1 - decay)) * (slots - faded / (1 - decay));
}

/**
 * The decay whose asymptotic variance rate, `variance × (1 + decay) / (1 - decay)`, is the window's. Each scale of
 * the variance-time curve implies one. Short scales are precise but blind to slow swings, so this takes the shortest
 * that no longer scale contradicts (Lepski's rule).
 */
export function fitGeometricDecay({ varianceTime, variance, measured }: BriefSample): number {
  const scales = varianceTime.filter(({ slots }) => slots > 1 && measured / slots >= FEWEST_BLOCKS);
  let decay = 0;
  for (const [index, scale] of scales.entries()) {
    const gap = (tried: number): number => geometricTotalVariance(tried, scale.slots) - scale.variance / variance;
    decay = findRoot(gap, -LARGEST_DECAY, LARGEST_DECAY, 1e-9);
    const agrees = scales.slice(index + 1).every(({ slots, variance: seen }) => {
      const error = Math.sqrt((2 * slots) / measured);
      return Math.abs(Math.log(seen / variance / geometricTotalVariance(decay, slots))) < STANDARD_ERRORS * error;
    });
    if (agrees) break;
  }
  return decay;
}
