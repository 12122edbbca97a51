import { nextPowerOfTwo, squaredMagnitudes } from '../numeric/fft.js';

/** Padding with zeros moves Whittle's estimate in the third digit below this length, where a direct sum is cheap. */
const SHORTEST_PADDED = 1024;

/** The squared transform of a series at the frequencies `bin / size`, for bins 0 to `size / 2`. */
export interface Periodogram {
  squares: Float64Array;
  size: number;
}

export function periodogram(values: Float64Array): Periodogram {
  const size = nextPowerOfTwo(values.length);
  if (size === values.length || values.length > SHORTEST_PADDED) {
    return { squares: squaredMagnitudes(values, size), size };
  }
  const squares = new Float64Array(Math.floor(values.length / 2) + 1);
  return { squares: squares.map((_, bin) => squareAt(values, bin / values.length)), size: values.length };
}

/** The squared transform at any one frequency, in cycles a slot, by Goertzel's (1958) recurrence. */
export function squareAt(values: Float64Array, frequency: number): number {
  const angle = 2 * Math.PI * frequency;
  const twiceCosine = 2 * Math.cos(angle);
  let last = 0;
  let before = 0;
  for (let slot = 0; slot < values.length; slot++) {
    const next = values[slot] - before + twiceCosine * last;
    before = last;
    last = next;
  }
  return (last - (before * twiceCosine) / 2) ** 2 + (before * Math.sin(angle)) ** 2;
}
