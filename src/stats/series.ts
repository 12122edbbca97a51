import { kernelMemory } from '../numeric/kernels.js';

/** Counts as the estimators take them: about their mean, from the first measured slot to the last. */
export interface Series {
  /** 0 in a missing slot, so that it adds nothing to a sum. Each estimator then allows for `mask`. */
  deviations: Float64Array;
  /** 1 in a measured slot and 0 in a missing one; null where none is missing. */
  mask: Float64Array | null;
  measured: number;
  mean: number;
  /** With divisor `measured`. */
  variance: number;
  skewness: number | null;
  /** Whether every count is a whole number. */
  whole: boolean;
  /** The index in the counts of the first deviation. */
  start: number;
}

/**
 * Centres counts of which at least one is measured. Sums are taken about the first count, so that a small spread on a
 * level of 1e18 keeps its digits, and equal counts have a variance of exactly 0.
 */
export function centre(counts: Float64Array): Series {
  const start = counts.findIndex((count) => !Number.isNaN(count));
  const span = counts.subarray(start, counts.findLastIndex((count) => !Number.isNaN(count)) + 1);
  const memory = kernelMemory(2 * span.length);
  const [centred, known, sums] = [memory.copy(span, NaN), memory.doubles(span.length + 1), memory.doubles(5)];
  memory.kernels.centre(centred.byteOffset, span.length, known.byteOffset, sums.byteOffset);
  const [measured, mean, squares, cubes, whole] = sums;
  const deviations = centred.slice(0, span.length);
  const mask = measured < span.length ? known.slice(0, span.length) : null;
  const variance = squares / measured;
  const skewness = variance > 0 ? cubes / squares / Math.sqrt(variance) : null;
  return { deviations, mask, measured, mean, variance, skewness, whole: whole === 1, start };
}
