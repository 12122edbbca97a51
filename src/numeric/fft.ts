import { KernelMemory } from './kernels.js';
import { longTransform } from './long-fft.js';

/** The kernel's memory is never given back, so it takes the sizes of live windows, and fft.js those of whole files. */
const LARGEST_IN_KERNEL = 1 << 16;

interface Plan {
  /** exp(−2πi k / size), real and imaginary parts interleaved. */
  turns: Float64Array;
  values: Float64Array;
  taper: Float64Array;
  bins: Float64Array;
  sums: Float64Array;
}

/** A plan takes under six doubles a point, and all plans together twice as many as the largest. */
const memory = new KernelMemory(8 * 6 * 2 * LARGEST_IN_KERNEL);
const plans = new Map<number, Plan>();

function planFor(size: number): Plan {
  let plan = plans.get(size);
  if (plan) return plan;
  const turns = memory.doubles(1.5 * size);
  for (let step = 0; 2 * step < turns.length; step++) {
    turns[2 * step] = Math.sin(Math.PI * (0.5 - (2 * step) / size));
    turns[2 * step + 1] = -Math.sin((2 * Math.PI * step) / size);
  }
  const [values, taper, bins, sums] = [size + 2, size, size + 2, size / 2 + 1].map((each) => memory.doubles(each));
  plan = { turns, values, taper, bins, sums };
  plans.set(size, plan);
  return plan;
}

export function nextPowerOfTwo(value: number): number {
  // A shift gives an integer, where a power would give a double that is slower as an index.
  return 1 << Math.ceil(Math.log2(Math.max(value, 2)));
}

function transformInKernel(values: ArrayLike<number>, size: number, tapered: boolean): Float64Array {
  const plan = planFor(size);
  plan.values.set(values);
  plan.values.fill(0, values.length);
  if (tapered) memory.kernels.multiply(plan.values.byteOffset, plan.taper.byteOffset, values.length);
  memory.kernels.realTransform(plan.values.byteOffset, plan.bins.byteOffset, plan.turns.byteOffset, size);
  return plan.bins;
}

/**
 * The discrete Fourier transform of `values` padded with zeros to `size`, a power of two: real and imaginary parts
 * interleaved, for bins 0 to size / 2. The next transform of this size overwrites the result.
 */
export function realTransform(values: ArrayLike<number>, size: number): Float64Array {
  return size > LARGEST_IN_KERNEL ? longTransform(values, size) : transformInKernel(values, size, false);
}

/** The squared magnitudes of the transforms of `segments`, each times `taper` if there is one, summed in a new array. */
export function summedSquares(segments: Float64Array[], size: number, taper?: Float64Array): Float64Array {
  if (size > LARGEST_IN_KERNEL) {
    const sums = new Float64Array(size / 2 + 1);
    for (const segment of segments) {
      const bins = longTransform(taper ? segment.map((value, slot) => value * taper[slot]) : segment, size);
      for (let bin = 0; bin < sums.length; bin++) sums[bin] += bins[2 * bin] ** 2 + bins[2 * bin + 1] ** 2;
    }
    return sums;
  }
  const plan = planFor(size);
  if (taper) plan.taper.set(taper);
  plan.sums.fill(0);
  for (const segment of segments) {
    const bins = transformInKernel(segment, size, taper !== undefined);
    memory.kernels.addSquares(bins.byteOffset, plan.sums.byteOffset, plan.sums.length);
  }
  return plan.sums.slice();
}

/** The squared magnitudes of {@link realTransform}, in a new array. */
export function squaredMagnitudes(values: Float64Array, size: number): Float64Array {
  return summedSquares([values], size);
}
