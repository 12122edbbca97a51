import type { Effort } from '../answer.js';

/** The distribution of the arrivals in one slot. */
export interface Counts {
  /** Ascending. */
  values: ArrayLike<number>;
  /** One for each value; they sum to 1. */
  probabilities: ArrayLike<number>;
  /** Where given, each value stands for a bin of whole numbers this wide. */
  binWidth?: number;
}

/** Counts are cut off where their probability falls below `below` or `above`. Only the upper end shapes the queue's tail. */
interface Detail {
  /** Up to this mean every count is kept, and beyond it bins of counts. */
  wholeUpTo: number;
  binsPerDeviation: number;
  below: number;
  above: number;
}

const DETAIL: Record<Effort, Detail> = {
  best: { wholeUpTo: 64, binsPerDeviation: 8, below: 1e-12, above: 1e-17 },
  quick: { wholeUpTo: 64, binsPerDeviation: 4, below: 1e-6, above: 1e-15 },
  coarse: { wholeUpTo: 16, binsPerDeviation: 2, below: 1e-5, above: 1e-13 },
};

/** At most about 130 values at any mean. */
export function poissonCounts(mean: number, effort: Effort = 'best'): Counts {
  const detail = DETAIL[effort];
  return mean > detail.wholeUpTo ? binnedPoisson(mean, detail) : wholePoisson(mean, detail);
}

function wholePoisson(mean: number, { below, above }: Detail): Counts {
  const values: number[] = [];
  const weights: number[] = [];
  let weight = Math.exp(-mean);
  for (let count = 0; count <= mean || weight > above; weight *= mean / ++count) {
    if (count < mean && weight < below) continue;
    values.push(count);
    weights.push(weight);
  }
  return { values, probabilities: normalised(weights) };
}

/** Stirling's form of the probabilities, which keeps its digits at any mean. */
function binnedPoisson(mean: number, { binsPerDeviation, below, above }: Detail): Counts {
  const binWidth = Math.sqrt(mean) / binsPerDeviation;
  const weightOf = (bin: number): number => {
    const count = mean + bin * binWidth;
    const logDensity = bin * binWidth - count * Math.log1p((bin * binWidth) / mean) - 1 / (12 * count);
    return (binWidth * Math.exp(logDensity)) / Math.sqrt(2 * Math.PI * count);
  };
  let first = 0;
  while (weightOf(first - 1) > below) first--;
  const weights: number[] = [];
  for (let weight; (weight = weightOf(first + weights.length)) > above;) weights.push(weight);
  const probabilities = normalised(weights);
  const meanBin = probabilities.reduce((sum, probability, index) => sum + probability * index, 0);
  return { values: weights.map((_, index) => mean + (index - meanBin) * binWidth), probabilities, binWidth };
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
