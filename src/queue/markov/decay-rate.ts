import { findRoot } from '../../numeric/root.js';
import type { Chain } from './chain.js';
import type { Counts } from './counts.js';

/** The tail is never taken to fall by more than this many powers of e over the largest step up. */
const STEEPEST = 60;

/**
 * The rate at which the queue's tail falls far out: the one at which the backward transitions, each row weighted by
 * its phase's E exp(rate (arrivals - capacity)), have spectral radius 1. A bounded queue gets a steep finite rate.
 */
export function decayRate(chain: Chain, capacity: number, tolerance: number): number {
  const { phases, backward } = chain;
  const work = Array<number>(backward ? phases.length ** 2 : 0).fill(0.5);
  const slack = (logRate: number): number => {
    const rate = Math.exp(logRate);
    if (!backward) return -phases.reduce((sum, counts) => sum + logGrowth(counts, capacity, rate), 0) / rate;
    const growths = phases.map((counts) => logGrowth(counts, capacity, rate));
    return lastPivot(backward, growths, work) / rate;
  };
  let high = Math.log(STEEPEST / (chain.most - capacity));
  let atHigh = slack(high);
  if (atHigh >= 0) return Math.exp(high);
  let low = high - 2;
  let atLow = slack(low);
  for (let stride = 2; atLow < 0 && stride < 100; stride *= 1.5) {
    [high, atHigh] = [low, atLow];
    atLow = slack((low -= stride));
  }
  return Math.exp(findRoot(slack, low, high, tolerance, atLow, atHigh));
}

/** log E exp(rate (arrivals - capacity)), about the largest value, in a form that keeps its digits at tiny rates. */
function logGrowth({ values, probabilities }: Counts, capacity: number, rate: number): number {
  const top = values.length - 1;
  let gap = 0;
  let gapLoss = 0;
  let factor = 1;
  let loss = 0;
  let meanFactor = probabilities[top];
  let meanLoss = 0;
  for (let index = top - 1; index >= 0; index--) {
    const next = values[index + 1] - values[index];
    if (Math.abs(next - gap) > 1e-9 * gap) gapLoss = Math.expm1(-rate * (gap = next));
    loss += factor * gapLoss;
    factor *= 1 + gapLoss;
    meanFactor += probabilities[index] * factor;
    meanLoss += probabilities[index] * loss;
  }
  return rate * (values[top] - capacity) + (meanFactor < 0.5 ? Math.log(meanFactor) : Math.log1p(meanLoss));
}

/** Positive just where the spectral radius is below 1. Pivots come from each row's shortfall from 1, for slow chains. */
function lastPivot(backward: number[][], logGrowths: number[], work: number[]): number {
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
