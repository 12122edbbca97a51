import { findRoot } from '../../numeric/root.js';
import type { Chain } from './chain.js';
import type { Counts } from './counts.js';

/** The tail is never taken to fall by more than this many powers of e over the largest step up. */
const STEEPEST = 60;
const TOLERANCE = 1e-9;

/**
 * The rate at which the queue's tail falls far out: the one at which the backward transitions, each row weighted by
 * its phase's E exp(rate (arrivals - capacity)), have spectral radius 1. A bounded queue gets a steep finite rate.
 */
export function decayRate(chain: Chain, capacity: number): number {
  const { phases, backward } = chain;
  const work = new Float64Array(backward ? phases.length ** 2 : 0);
  const slack = (logRate: number): number => {
    const rate = Math.exp(logRate);
    if (!backward) return -phases.reduce((sum, counts) => sum + logGrowth(counts, capacity, rate), 0) / rate;
    const growths = phases.map((counts) => logGrowth(counts, capacity, rate));
    return lastPivot(backward, growths, work) / rate;
  };
  let high = Math.log(STEEPEST / (chain.most - capacity));
  if (slack(high) >= 0) return Math.exp(high);
  let low = high - 2;
  for (let stride = 2; slack(low) < 0 && stride < 100; stride *= 1.5) [low, high] = [low - stride, low];
  return Math.exp(findRoot(slack, low, high, TOLERANCE));
}

/** log E exp(rate (arrivals - capacity)), about the largest value, in a form that keeps its digits at tiny rates. */
function logGrowth({ values, probabilities }: Counts, capacity: number, rate: number): number {
  const top = values.length - 1;
  let [gap, gapLoss, factor, loss] = [0, 0, 1, 0];
  let [meanFactor, meanLoss] = [probabilities[top], 0];
  for (let index = top - 1; index >= 0; index--) {
    const next = values[index + 1] - values[index];
    if (Math.abs(next - gap) > 1e-9 * gap) [gap, gapLoss] = [next, Math.expm1(-rate * next)];
    loss += factor * gapLoss;
    factor *= 1 + gapLoss;
    meanFactor += probabilities[index] * factor;
    meanLoss += probabilities[index] * loss;
  }
  return rate * (values[top] - capacity) + (meanFactor < 0.5 ? Math.log(meanFactor) : Math.log1p(meanLoss));
}

/** Positive just where the spectral radius is below 1. Pivots come from each row's shortfall from 1, for slow chains. */
function lastPivot(backward: number[][], logGrowths: number[], work: Float64Array): number {
  const size = backward.length;
  const shortfalls = logGrowths.map((growth) => -Math.expm1(growth));
  for (let row = 0; row < size; row++) {
    const growth = Math.exp(logGrowths[row]);
    for (let column = 0; column < size; column++) work[row * size + column] = growth * backward[row][column];
  }
  let sizeOfPivots = 1;
  for (let last = size - 1; last > 0; last--) {
    let pivot = shortfalls[last];
    for (let column = 0; column < last; column++) pivot += work[last * size + column];
    if (pivot <= 0) return -Infinity;
    sizeOfPivots *= pivot / (pivot + Math.max(-shortfalls[last], 0));
    for (let row = 0; row < last; row++) {
      const share = work[row * size + last] / pivot;
      shortfalls[row] += share * shortfalls[last];
      for (let column = 0; column < last; column++) work[row * size + column] += share * work[last * size + column];
    }
  }
  // The factor cancels the poles where an earlier pivot nears zero, which would slow the search.
  return shortfalls[0] * sizeOfPivots;
}
