import { complexTransform, nextPowerOfTwo, realTransform } from './fft.js';
import type { Random } from './random.js';

/**
 * A centred stationary Gaussian sequence, by circulant embedding (Davies and Harte 1987), in O(n log n). It is exact
 * for fGn, and for any autocovariance that falls convexly.
 */
export function gaussianSequence(
  autocovariance: (maxLag: number) => Float64Array,
  length: number,
  random: Random,
): Float64Array {
  const half = nextPowerOfTwo(length);
  const size = 2 * half;
  const row = new Float64Array(size);
  row.set(autocovariance(half));
  for (let lag = 1; lag < half; lag++) row[size - lag] = row[lag];
  const eigenvalues = realTransform(row, size);
  const noise = new Float64Array(2 * size);
  for (let bin = 0; bin < size; bin++) {
    const amplitude = Math.sqrt(Math.max(0, eigenvalues[2 * Math.min(bin, size - bin)]) / size);
    noise[2 * bin] = amplitude * random.normal();
    noise[2 * bin + 1] = amplitude * random.normal();
  }
  const path = complexTransform(noise);
  return new Float64Array(length).map((_, index) => path[2 * index]);
}
