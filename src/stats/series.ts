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
  const pivot = span[0];
  let measured = 0;
  let total = 0;
  let whole = true;
  for (let slot = 0; slot < span.length; slot++) {
    if (Number.isNaN(span[slot])) continue;
    measured++;
    whole &&= Number.isInteger(span[slot]);
    total += span[slot] - pivot;
  }
  const offset = total / measured;
  const deviations = new Float64Array(span.length);
  const mask = measured < span.length ? new Float64Array(span.length) : null;
  let squares = 0;
  let cubes = 0;
  for (let slot = 0; slot < span.length; slot++) {
    if (Number.isNaN(span[slot])) continue;
    const deviation = span[slot] - pivot - offset;
    deviations[slot] = deviation;
    if (mask) mask[slot] = 1;
    squares += deviation * deviation;
    cubes += deviation * deviation * deviation;
  }
  const variance = squares / measured;
  const skewness = variance > 0 ? cubes / squares / Math.sqrt(variance) : null;
  return { deviations, mask, measured, mean: pivot + offset, variance, skewness, whole, start };
}
