import { average } from '../weighted.js';

/** Before a link shows its own, levels are taken to correlate by one half, with the weight of this many horizons. */
const PRIOR_HORIZONS = 4;
/** Among fewer steps between levels, none can be called odd. */
const FEWEST_STEPS = 5;
/** A level below this share of every later one has been left behind. */
const LEFT_BEHIND = 3 / 4;

export function newest(counts: Float64Array, slots: number): Float64Array {
  return counts.subarray(-Math.ceil(slots));
}

/** How far apart two amounts are, from 0 to 2: close to their log ratio, but safe at zero and against outliers. */
export function relativeGap(one: number, other: number): number {
  return one === other ? 0 : (2 * Math.abs(one - other)) / (one + other);
}

/** The means of the last horizon, half horizon, … 32nd, averaged: a slot's weight falls off as one over its age. */
export function recentLevel(counts: Float64Array, horizon: number): number {
  return average([1, 2, 4, 8, 16, 32].map((parts) => average(newest(counts, horizon / parts))));
}

/** The `levels`, newest first, without the climb of a link that has filled from idle and stayed up. */
function sinceClimb(levels: number[]): number[] {
  const later = levels.slice(0, -1);
  return later.length > 0 && levels[later.length] < LEFT_BEHIND * Math.min(...later) ? sinceClimb(later) : levels;
}

/**
 * The standard deviation of the log of a horizon's level, from the steps between successive levels, newest first. A step
 * counts by its size beside the newest level, if that is higher: a doubling when the link was nearly idle says little of it
 * now. One odd horizon makes two steps, which count as no more than twice the third largest.
 */
export function levelSpread(allLevels: number[]): number {
  const levels = sinceClimb(allLevels);
  const steps = levels
    .slice(1)
    .map((level, index) => Math.abs(level - levels[index]) / Math.max((level + levels[index]) / 2, levels[0]) || 0);
  const most = steps.length < FEWEST_STEPS ? Infinity : 2 * steps.toSorted((one, other) => other - one)[2];
  return Math.sqrt(average(steps.map((step) => Math.min(step, most) ** 2)) / 2) || 0;
}

/** The correlation of successive `levels`, by von Neumann's ratio: about 0 on a stationary link with short memory. */
export function levelCorrelation(levels: number[]): number {
  const mean = average(levels);
  const steps = average(levels.slice(1).map((level, index) => (level - levels[index]) ** 2));
  const variance = (average(levels.map((level) => (level - mean) ** 2)) * levels.length) / (levels.length - 1);
  const seen = 1 - steps / (2 * variance) || 0;
  return (levels.length * seen + PRIOR_HORIZONS / 2) / (levels.length + PRIOR_HORIZONS);
}
