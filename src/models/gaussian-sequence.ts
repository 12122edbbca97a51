import { InputError } from '../units/input-error.js';
import { nextPowerOfTwo, realTransform } from '../numeric/fft.js';
import type { Random } from '../numeric/random.js';

/** It is drawn all at once, in about 100 bytes a slot of the next power of two. */
const LONGEST = 2 ** 24;

/**
 * A centred stationary Gaussian sequence, by circulant embedding (Davies and Harte 1987), in O(n log n). It is exact
 * for fGn, and for any autocovariance that falls convexly. Hartley's form of the transform keeps every array real.
 */
export function gaussianSequence(
  autocovariance: (maxLag: number) => Float64Array,
  length: number,
  random: Random,
): Float64Array {
  if (length > LONGEST)
    throw new InputError(`this model can generate at most ${LONGEST} slots, but ${length} were asked for`);
  const half = nextPowerOfTwo(length);
  const size = 2 * half;
  const circle = new Float64Array(size);
  circle.set(autocovariance(half));
  for (let lag = 1; lag < half; lag++) circle[size - lag] = circle[lag];
  const eigenvalues = realTransform(circle, size);
  const noise = circle.fill(0);
  for (let bin = 0; bin < size; bin++) {
    const amplitude = Math.sqrt(Math.max(0, eigenvalues[2 * Math.min(bin, size - bin)]) / size) / 2;
    const real = amplitude * random.normal();
    const imaginary = amplitude * random.normal();
    noise[bin] += real + imaginary;
    noise[(size - bin) % size] += real - imaginary;
  }
  const path = realTransform(noise, size);
  return new Float64Array(length).map((_, index) => path[2 * index] - path[2 * index + 1]);
}
