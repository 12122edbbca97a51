/** Transforms of real series, by fft.js. */
import FFT from 'fft.js';

/** fft.js is slow to construct, so plans are kept. Of those larger than this, as for a whole file, only the last is. */
const LARGEST_KEPT = 1 << 16;

interface Plan {
  /** Complex, and of half the size. */
  transformer: FFT;
  input: Float64Array;
  output: Float64Array;
  /** Of the angles from 0 to a quarter turn, in steps of a turn over the size. */
  cosines: Float64Array;
}

const plans = new Map<number, Plan>();

function planFor(size: number): Plan {
  let plan = plans.get(size);
  if (plan) return plan;
  if (size > LARGEST_KEPT) for (const other of plans.keys()) if (other > LARGEST_KEPT) plans.delete(other);
  plan = {
    transformer: new FFT(size / 2),
    input: new Float64Array(size),
    output: new Float64Array(size + 2),
    cosines: new Float64Array(size / 4 + 1).map((_, step) => Math.sin(Math.PI * (0.5 - (2 * step) / size))),
  };
  plans.set(size, plan);
  return plan;
}

export function nextPowerOfTwo(value: number): number {
  // A shift gives an integer, where a power would give a double that is slower as an index.
  return 1 << Math.ceil(Math.log2(Math.max(value, 2)));
}

/**
 * The discrete Fourier transform of `values`, each times `taper` if there is one, padded with zeros to `size`, a power
 * of two. Real and imaginary parts are interleaved, for bins 0 to size / 2. The next transform of this size overwrites it.
 */
export function realTransform(values: Float64Array, size: number, taper?: Float64Array): Float64Array {
  // fft.js takes no single point.
  if (size === 2) return realTransform(values, 4, taper).filter((_, part) => part < 2 || part > 3);
  const { transformer, input, output, cosines } = planFor(size);
  if (taper) for (let slot = 0; slot < values.length; slot++) input[slot] = values[slot] * taper[slot];
  else input.set(values);
  input.fill(0, values.length);
  // The even and odd values go through one complex transform of half the size, which beats the library's real one.
  transformer.transform(output, input);
  separate(output, cosines, size);
  return output;
}

/** Takes the transform of the even and odd values, as one complex series, to that of the real series. */
function separate(bins: Float64Array, cosines: Float64Array, size: number): void {
  bins.copyWithin(size, 0, 2);
  for (let bin = 0; bin < cosines.length; bin++) {
    const low = 2 * bin;
    const high = size - low;
    const evenReal = (bins[low] + bins[high]) / 2;
    const evenImaginary = (bins[low + 1] - bins[high + 1]) / 2;
    const oddReal = (bins[low + 1] + bins[high + 1]) / 2;
    const oddImaginary = (bins[high] - bins[low]) / 2;
    const sine = cosines[cosines.length - 1 - bin];
    const turnedReal = cosines[bin] * oddReal + sine * oddImaginary;
    const turnedImaginary = cosines[bin] * oddImaginary - sine * oddReal;
    bins[low] = evenReal + turnedReal;
    bins[low + 1] = turnedImaginary + evenImaginary;
    bins[high] = evenReal - turnedReal;
    bins[high + 1] = turnedImaginary - evenImaginary;
  }
}

/** Adds the squared magnitudes of a transform's `bins` to `sums`, and gives those. */
export function addSquares(sums: Float64Array, bins: Float64Array): Float64Array {
  for (let bin = 0; bin < sums.length; bin++)
    sums[bin] += bins[2 * bin] * bins[2 * bin] + bins[2 * bin + 1] * bins[2 * bin + 1];
  return sums;
}

/** The squared magnitudes of {@link realTransform}, in a new array. */
export function squaredMagnitudes(values: Float64Array, size: number, taper?: Float64Array): Float64Array {
  return addSquares(new Float64Array(size / 2 + 1), realTransform(values, size, taper));
}
