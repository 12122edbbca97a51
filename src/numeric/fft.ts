import FFT from 'fft.js';

interface Plan {
  transformer: FFT;
  input: Float64Array;
  output: Float64Array;
}

/** fft.js is slow to construct, so plans are kept. A whole file's plan is too large to keep more than one of. */
const LARGEST_KEPT_PLAN = 1 << 17;
const plans = new Map<number, Plan>();

function planFor(size: number): Plan {
  let plan = plans.get(size);
  if (!plan) {
    for (const kept of plans.keys()) if (size > LARGEST_KEPT_PLAN && kept > LARGEST_KEPT_PLAN) plans.delete(kept);
    plan = { transformer: new FFT(size), input: new Float64Array(size), output: new Float64Array(2 * size) };
    plans.set(size, plan);
  }
  return plan;
}

export function nextPowerOfTwo(value: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(value, 2)));
}

/**
 * The discrete Fourier transform of `values` padded with zeros to `size`, a power of two: real and imaginary parts
 * interleaved, for bins 0 to size / 2. The next transform of this size overwrites the result.
 */
export function realTransform(values: ArrayLike<number>, size: number): Float64Array {
  const { transformer, input, output } = planFor(size);
  input.set(values);
  input.fill(0, values.length);
  transformer.realTransform(output, input);
  return output.subarray(0, size + 2);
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

/** The transform of interleaved complex values, whose number is a power of two, in a new array. */
export function complexTransform(values: Float64Array, direction: 'forward' | 'inverse' = 'forward'): Float64Array {
  const { transformer } = planFor(values.length / 2);
  const result = new Float64Array(values.length);
  if (direction === 'forward') transformer.transform(result, values);
  else transformer.inverseTransform(result, values);
  return result;
}
