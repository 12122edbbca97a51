import FFT from 'fft.js';

/** For a number of complex points. */
interface Plan {
  transformer: FFT;
  input: Float64Array;
  output: Float64Array;
  /** Of the angles from 0 to a quarter turn, in steps of π over the points. */
  cosines: Float64Array;
}

/** fft.js is slow to construct, so plans are kept. A whole file's plan is too large to keep more than one of. */
const LARGEST_KEPT_PLAN = 1 << 16;
const plans = new Map<number, Plan>();

function planFor(points: number): Plan {
  let plan = plans.get(points);
  if (!plan) {
    for (const kept of plans.keys()) if (points > LARGEST_KEPT_PLAN && kept > LARGEST_KEPT_PLAN) plans.delete(kept);
    plan = {
      transformer: new FFT(points),
      input: new Float64Array(2 * points),
      output: new Float64Array(2 * points + 2),
      cosines: new Float64Array(points / 2 + 1).map((_, step) => Math.sin(Math.PI * (0.5 - step / points))),
    };
    plans.set(points, plan);
  }
  return plan;
}

export function nextPowerOfTwo(value: number): number {
  // A shift gives an integer, where a power would give a double that is slower as an index.
  return 1 << Math.ceil(Math.log2(Math.max(value, 2)));
}

/**
 * The discrete Fourier transform of `values` padded with zeros to `size`, a power of two: real and imaginary parts
 * interleaved, for bins 0 to size / 2. The next transform of this size overwrites the result.
 */
export function realTransform(values: ArrayLike<number>, size: number): Float64Array {
  if (size === 2) {
    const [first = 0, second = 0] = Array.from(values);
    return Float64Array.of(first + second, 0, first - second, 0);
  }
  // The even and odd values go through one complex transform of half the size, which beats the library's real one.
  const half = size / 2;
  const { transformer, input, output, cosines } = planFor(half);
  input.set(values);
  input.fill(0, values.length);
  transformer.transform(output, input);
  output.copyWithin(size, 0, 2);
  for (let bin = 0; 2 * bin <= half; bin++) {
    const low = 2 * bin;
    const high = size - low;
    const evenReal = (output[low] + output[high]) / 2;
    const evenImaginary = (output[low + 1] - output[high + 1]) / 2;
    const oddReal = (output[low + 1] + output[high + 1]) / 2;
    const oddImaginary = (output[high] - output[low]) / 2;
    const sine = cosines[(half >> 1) - bin];
    const turnedReal = cosines[bin] * oddReal + sine * oddImaginary;
    const turnedImaginary = cosines[bin] * oddImaginary - sine * oddReal;
    output[low] = evenReal + turnedReal;
    output[low + 1] = turnedImaginary + evenImaginary;
    output[high] = evenReal - turnedReal;
    output[high + 1] = turnedImaginary - evenImaginary;
  }
  return output;
}

/** The squared magnitudes of {@link realTransform}, in a new array. */
export function squaredMagnitudes(values: ArrayLike<number>, size: number): Float64Array {
  const bins = realTransform(values, size);
  const squares = new Float64Array(size / 2 + 1);
  for (let bin = 0; bin < squares.length; bin++) {
    squares[bin] = bins[2 * bin] * bins[2 * bin] + bins[2 * bin + 1] * bins[2 * bin + 1];
  }
  return squares;
}
