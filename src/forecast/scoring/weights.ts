import { withWeight, type Candidate, type WeightedCandidate } from '../candidates/candidate.js';
import { relativeGap } from '../candidates/level.js';
import { scoredHorizons, type CapacityRecord } from './track-record.js';
import { average, middle, sum } from '../weighted.js';
import { TUNING } from '../tuning.js';

const { learningRate, negligible } = TUNING.weights;
/** The candidates that take a new level at face value. */
const FOLLOW_A_SURGE = ['replay', 'latest'];

/** Weights in proportion to exp(`logWeight`) that sum to 1. */
export function normalised(candidates: Candidate[], logWeight: (candidate: Candidate) => number): WeightedCandidate[] {
  const logs = candidates.map(logWeight);
  const largest = Math.max(...logs);
  const shares = logs.map((log) => Math.exp(log - largest)).map((share) => (share < negligible ? 0 : share));
  const total = sum(shares);
  return candidates.map((candidate, index) => withWeight(candidate, shares[index] / total));
}

/**
 * Exponential weights on each candidate's regret, its mean loss beyond the blend's over the horizons that it forecast.
 * Regret counts in units of the blend's own loss and grows with the root of the horizons seen, as evidence does.
 * In a surge the record is set aside. A stale model has no weight.
 */
export function weighByRecord(
  candidates: Candidate[],
  { horizons, scores }: CapacityRecord,
  surging: boolean,
): WeightedCandidate[] {
  if (surging) return normalised(candidates, ({ kind }) => (FOLLOW_A_SURGE.includes(kind) ? 0 : -Infinity));
  const losses = scoredHorizons(horizons).map(({ needed, blend }) => relativeGap(needed, blend));
  const usualLoss = (average(losses) || 0) + 1e-6;
  return normalised(candidates, ({ kind, prior, stale }) => {
    if (stale) return -Infinity;
    const { count, mean } = kind in scores ? scores[kind].regret : { count: 0, mean: 0 };
    return Math.log(prior) - (learningRate * Math.sqrt(count) * mean) / usualLoss;
  });
}

/** The blend's forecast of the capacity needed, per slot. */
export function blendNeeded(candidates: WeightedCandidate[]): number {
  return middle(candidates.map(({ needed, weight }) => ({ value: needed, weight })));
}
