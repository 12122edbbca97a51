import erfc from '@stdlib/math-base-special-erfc';
import erfcinv from '@stdlib/math-base-special-erfcinv';

export function normalDensity(value: number): number {
  return Math.exp((-value * value) / 2) / Math.sqrt(2 * Math.PI);
}

/** The probability that a standard normal variable exceeds `value`, accurate far into the tail. */
export function normalTail(value: number): number {
  return erfc(value / Math.SQRT2) / 2;
}

/** The value that a standard normal variable stays below with this probability. */
export function normalQuantile(probability: number): number {
  return -Math.SQRT2 * erfcinv(2 * probability);
}
