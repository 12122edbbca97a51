import { evaluate } from '../../queue/evaluate.js';
import type { BriefSample } from '../../stats/sample.js';
import type { Solved } from './model-capacity.js';
import { average } from '../weighted.js';
import { TUNING } from '../tuning.js';

const { sharesToPeak, peak, depths, tolerance, sharpness } = TUNING.misfit;

/** Overflow probabilities that the window showed at one capacity, each with the variance of its logarithm. */
export interface Evidence {
  capacity: number;
  points: { buffer: number; probability: number; variance: number }[];
}

/** Replays the window's measured counts, which vary, at a few capacities. It does not depend on the link's settings. */
export function gatherEvidence(sample: BriefSample, counts: Float64Array): Evidence[] {
  const deviation = Math.sqrt(sample.variance);
  const reach = Math.max(sample.quantile(peak) - sample.mean, deviation);
  const buffers = TUNING.misfit.buffers.map((deviations) => deviations * deviation);
  return sharesToPeak.map((share) => {
    const capacity = sample.mean + share * reach;
    const { tail, rises } = evaluate(counts, { service: capacity, buffer: Infinity }, { sizes: buffers });
    // The time spent above a buffer is a sum over excursions of about exponential length.
    const points = buffers.map((buffer, index) => ({
      buffer,
      probability: tail[index],
      variance: 2 / rises[index] + tolerance,
    }));
    return { capacity, points: points.filter(({ probability }) => probability > 0).slice(-depths) };
  });
}

/**
 * The mean squared error, in variances, of a model's log tails at the evidence's capacities: about 1 or less for the
 * model that made the window.
 */
export function misfit(solved: Solved[], evidence: Evidence[]): number {
  const squares = evidence.flatMap(({ points }, index) => {
    const { tail } = solved[index].queue;
    return points.map(
      ({ buffer, probability, variance }) => Math.log(Math.max(tail(buffer), 1e-30) / probability) ** 2 / variance,
    );
  });
  return squares.length > 0 ? average(squares) : 0;
}

export function leastMisfitOf(results: ({ misfit: number } | { unfit: string })[]): number {
  return Math.min(...results.map((result) => ('misfit' in result ? result.misfit : Infinity)));
}

/** A model's standing beside the one with the `least` misfit, from 0 to 1. */
export function againstBest(error: number, least: number): number {
  return ((1 + least) / (1 + error)) ** sharpness;
}
