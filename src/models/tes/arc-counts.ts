import type { Effort } from '../../queue/answer.js';
import { type Counts, normalised } from '../../queue/markov/counts.js';
import { stitch } from './distortion.js';
import type { Sequence } from './sequence.js';

/** Probabilities at which the marginal is always cut: evenly, and ever closer to the top. */
const STEADY_CUTS = [
  ...Array.from({ length: 7 }, (_, index) => (index + 1) / 8),
  ...Array.from({ length: 9 }, (_, index) => 1 - 2 ** -(index + 4)),
];
/** A stretch of values wider than this many standard deviations keeps its variance, by two values in place of one. */
const NARROW = 0.15;
/** Values within this many standard deviations of each other become their mean. */
const MERGED: Record<Effort, number> = { best: 0, quick: 0.1, coarse: 0.3 };
const GAUSS_POINTS = [-1, 1].map((side) => (1 + side / Math.sqrt(3)) / 2);

/** The distribution of a count while the walk is on each of the arcs between `bounds`, as a list of values. */
export function arcCounts({ marginal, stitching, jitter }: Sequence, bounds: number[], effort: Effort): Counts[] {
  // Between these cuts, the chance that a value belongs to an arc is a straight line.
  const cuts = bounds
    .flatMap((bound) => [bound - jitter, bound + jitter])
    .map((position) => stitch(position - Math.floor(position), stitching) || 0)
    .concat(STEADY_CUTS)
    .sort((one, other) => one - other);
  const points: { probability: number; weight: number; value: number }[] = [];
  for (const { start, width, from, to } of marginal.pieces) {
    const inside = cuts.map((cut) => (cut - start) / width).filter((share) => share > 0 && share < 1);
    let done = 0;
    for (const end of [...inside, 1]) {
      const nodes = (end - done) * (to - from) > NARROW * Math.sqrt(marginal.variance) ? GAUSS_POINTS : [0.5];
      for (const node of nodes) {
        const share = done + node * (end - done);
        const weight = (width * (end - done)) / nodes.length;
        points.push({ probability: start + share * width, weight, value: from + share * (to - from) });
      }
      done = end;
    }
  }
  const near = MERGED[effort] * Math.sqrt(marginal.variance);
  return bounds.slice(1).map((high, arc) => {
    const values: number[] = [];
    const weights: number[] = [];
    let joinsUpTo = -Infinity;
    for (const { probability, weight, value } of points) {
      const rising = stitching * chanceOnArc(probability * stitching, jitter, bounds[arc], high);
      const falling = (1 - stitching) * chanceOnArc(1 - probability * (1 - stitching), jitter, bounds[arc], high);
      const share = weight * (rising + falling);
      if (share < 1e-20) continue;
      const last = values.length - 1;
      if (value <= joinsUpTo) {
        weights[last] += share;
        values[last] += ((value - values[last]) * share) / weights[last];
      } else {
        joinsUpTo = value + near;
        values.push(value);
        weights.push(share);
      }
    }
    return { values, probabilities: normalised(weights) };
  });
}

/** That the walk was between `low` and `high`, given that a value was read at this position. */
function chanceOnArc(position: number, jitter: number, low: number, high: number): number {
  let chance = 0;
  for (let turns = -1; turns <= 1; turns++) {
    const at = position + turns;
    if (jitter < 1e-9) chance += Number(at >= low && at < high);
    else chance += Math.max(Math.min(at + jitter, high) - Math.max(at - jitter, low), 0) / (2 * jitter);
  }
  return chance;
}
