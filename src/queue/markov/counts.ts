/** The distribution of the arrivals in one slot. */
export interface Counts {
  /** Ascending. */
  values: ArrayLike<number>;
  /** One for each value; they sum to 1. */
  probabilities: ArrayLike<number>;
  /** Where given, each value stands for a bin of whole numbers this wide. */
  binWidth?: number;
}

const BINS_PER_DEVIATION = 8;
/** Poisson counts are cut off where their probability falls below these. Only the upper end shapes the queue's tail. */
const LEAST_PROBABILITY = { below: 1e-12, above: 1e-17 };
/** The same cuts in standard deviations, with room for the skew. */
const DEVIATIONS = { below: 6, above: 8 };

/** At most about 130 values at any mean: every count up to a mean of 64, and bins of counts beyond. */
export function poissonCounts(mean: number): Counts {
  const binWidth = Math.sqrt(mean) / BINS_PER_DEVIATION;
  return binWidth > 1 ? binnedPoisson(mean, binWidth) : wholePoisson(mean);
}

function wholePoisson(mean: number): Counts {
  const values: number[] = [];
  const weights: number[] = [];
  let weight = Math.exp(-mean);
  for (let count = 0; count <= mean || weight > LEAST_PROBABILITY.above; weight *= mean / ++count) {
    if (count < mean && weight < LEAST_PROBABILITY.below) continue;
    values.push(count);
    weights.push(weight);
  }
  return { values, probabilities: normalised(weights) };
}

/** Stirling's form of the probabilities, which keeps its digits at any mean. */
function binnedPoisson(mean: number, binWidth: number): Counts {
  const values: number[] = [];
  const weights: number[] = [];
  for (let bin = -DEVIATIONS.below * BINS_PER_DEVIATION; bin <= DEVIATIONS.above * BINS_PER_DEVIATION; bin++) {
    const above = bin * binWidth;
    const count = mean + above;
    values.push(count);
    weights.push(Math.exp(above - count * Math.log1p(above / mean) - 1 / (12 * count)) / Math.sqrt(count));
  }
  const probabilities = normalised(weights);
  const bias = probabilities.reduce((sum, probability, bin) => sum + probability * (values[bin] - mean), 0);
  return { values: values.map((value) => value - bias), probabilities, binWidth };
}

export function normalised(weights: number[]): number[] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return weights.map((weight) => weight / total);
}

export function expectation({ values, probabilities }: Counts, fn: (value: number) => number): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += probabilities[index] * fn(values[index]);
  return sum;
}

/** The share of the value at `index` that exceeds `limit`: all or nothing, unless the limit cuts through its bin. */
export function shareAbove({ values, binWidth }: Counts, index: number, limit: number): number {
  if (binWidth === undefined) return values[index] > limit ? 1 : 0;
  return Math.min(Math.max((values[index] - Math.floor(limit) - 0.5) / binWidth + 0.5, 0), 1);
}
