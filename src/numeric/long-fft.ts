/** The transforms of whole files, by fft.js. */
import FFT from 'fft.js';

/** For a number of complex points. */
interface Plan {
  transformer: FFT;
  input: Float64Array;
  output: Float64Array;
  /** Of the angles from 0 to a quarter turn, in steps of π over the points. */
  cosines: Float64Array;
}

/** fft.js is slow to construct, and a plan is too large to keep more than one of. */
let kept: Plan | undefined;

function planFor(points: number): Plan {
  if (kept?.input.length === 2 * points) return kept;
  // The last plan may be collected while the next is made.
  kept = undefined;
  kept = {
    transformer: new FFT(points),
    input: new Float64Array(2 * points),
    output: new Float64Array(2 * points + 2),
    cosines: new Float64Array(points / 2 + 1).map((_, step) => Math.sin(Math.PI * (0.5 - step / points))),
  };
  return kept;
}

/** As `realTransform`, for a `size` of 4 or more. */
export function longTransform(values: ArrayLike<number>, size: number): Float64Array {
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
