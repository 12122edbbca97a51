import { nextPowerOfTwo, squaredMagnitudes } from '../numeric/fft.js';
import { kernelMemory } from '../numeric/kernels.js';

/** Padding with zeros moves Whittle's estimate in the third digit below this length, where a direct sum is cheap. */
const SHORTEST_PADDED = 1024;
const RUNS = 4;

/** The squared transform of a series at the frequencies `bin / size`, for bins 0 to `size / 2`. */
export interface Periodogram {
  squares: Float64Array;
  size: number;
}

/** Of the values, each times `taper` if there is one. */
export function periodogram(values: Float64Array, taper?: Float64Array): Periodogram {
  const size = nextPowerOfTwo(values.length);
  if (size === values.length || values.length > SHORTEST_PADDED) {
    return { squares: squaredMagnitudes(values, size, taper), size };
  }
  const squareAt = squaredTransform(taper ? values.map((value, slot) => value * taper[slot]) : values);
  const squares = new Float64Array(Math.floor(values.length / 2) + 1);
  return { squares: squares.map((_, bin) => squareAt(bin / values.length)), size: values.length };
}

/**
 * The squared transform at any frequency, in cycles a slot, by Goertzel's (1958) recurrence on four runs of the values at
 * once. It holds the kernels' memory, so it is good only until the next use of that.
 */
export function squaredTransform(values: Float64Array): (frequency: number) => number {
  const length = Math.ceil(values.length / RUNS);
  const memory = kernelMemory(RUNS * length);
  const [runs, states] = [memory.doubles(RUNS * length).fill(0), memory.doubles(2 * RUNS)];
  for (let run = 0; run < RUNS; run++) {
    const part = values.subarray(run * length, (run + 1) * length);
    for (let slot = 0; slot < part.length; slot++) runs[RUNS * slot + run] = part[slot];
  }
  return (frequency) => {
    const angle = 2 * Math.PI * frequency;
    const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
    memory.kernels.goertzel(runs.byteOffset, length, 2 * cosine, states.byteOffset);
    let real = 0;
    let imaginary = 0;
    for (let run = 0; run < RUNS; run++) {
      const [along, across] = [states[run] - states[RUNS + run] * cosine, states[RUNS + run] * sine];
      const delay = angle * length * run;
      real += along * Math.cos(delay) + across * Math.sin(delay);
      imaginary += across * Math.cos(delay) - along * Math.sin(delay);
    }
    return real * real + imaginary * imaginary;
  };
}
