import { normalQuantile } from './normal.js';

/** The correction is a sixth of the skewness near the mean, and the expansion behind it fails for a skew sum. */
const LARGEST_CORRECTION = 0.4;

/**
 * The standard normal value with the same tail as a sum of Poisson jumps: Barndorff-Nielsen's (1986) form of the
 * saddlepoint approximation. `exponent` is that of Chernoff's bound, and `tilt` the saddlepoint times the tilted
 * deviation, negative below the mean. A sum exceeds its mean only if a jump occurs, and `jumps` are expected.
 */
export function saddlepointScore(exponent: number, tilt: number, jumps: number): number {
  const root = Math.sign(tilt) * Math.sqrt(2 * exponent);
  const score = root + Math.min(LARGEST_CORRECTION, Math.log(tilt / root) / root);
  return tilt > 0 && jumps < 1 ? Math.max(score, -normalQuantile(-Math.expm1(-jumps))) : score;
}

/** The same for a sum known by its variance and third cumulant: that of a shifted, scaled Poisson variable. */
export function skewedScore(excess: number, variance: number, thirdCumulant: number): number {
  const jump = thirdCumulant / variance;
  const jumps = variance / (jump * jump);
  const surplus = excess / (jump * jumps);
  if (surplus <= -1) return -Infinity;
  if (Math.abs(surplus) < 1e-4 && jumps >= 1) return excess / Math.sqrt(variance) + 1 / (6 * Math.sqrt(jumps));
  const near = Math.abs(surplus) < 1e-4 ? 1e-4 : surplus;
  const logRatio = Math.log1p(near);
  return saddlepointScore(jumps * ((1 + near) * logRatio - near), logRatio * Math.sqrt(jumps * (1 + near)), jumps);
}
