import { realTransform } from '../numeric/fft.js';
import { workspace } from '../numeric/workspace.js';

const space = workspace();

/**
 * The Fourier transform of a real, even sequence, given and returned as its entries 0 to `size / 2`, with `size` a
 * power of two. It takes a power spectrum to `size` times its circular lag sums, and lag sums to their spectrum.
 */
export function evenTransform(half: Float64Array): Float64Array {
  const size = 2 * (half.length - 1);
  const whole = space(size);
  whole.set(half);
  for (let index = 1; index < size / 2; index++) whole[size - index] = half[index];
  const bins = realTransform(whole, size);
  const result = new Float64Array(half.length);
  for (let index = 0; index < result.length; index++) result[index] = bins[2 * index];
  return result;
}
