import { average } from '../weighted.js';
import { TUNING } from '../tuning.js';

const { parts, priorCorrelation, priorHorizons, fewestSteps, mostStep, leftBehind } = TUNING.level;

export function newest(counts: Float64Array, slots: number): Float64Array {
  return counts.subarray(-Math.ceil(slots));
}

/** How far apart two amounts are, from 0 to 2: close to their log ratio, but safe at zero and against outliers. */
export function relativeGap(one: number, other: number): number {
  return one === other ? 0 : (2 * Math.abs(one - other)) / (one + other);
}

/** The means of the last horizon, half horizon and so on, averaged. */
export function recentLevel(counts: Float64Array, horizon: number): number {
  return average(parts.map((part) => average(newest(counts, horizon / part))));
}

/** The `levels`, newest first, without the climb of a link that has filled from idle and stayed up. */
function sinceClimb(levels: number[]): number[] {
  const later = levels.slice(0, -1);
  return later.length > 0 && levels[later.length] < leftBehind * Math.min(...later) ? sinceClimb(later) : levels;
}

/**
 * The standard deviation of the log of a horizon's level, from the steps between successive levels, newest first. A step
 * counts by its size beside the newest level, if that is higher: a doubling when the link was nearly idle says little of it
 * now.
 */
export function levelSpread(allLevels: number[]): number {
  const levels = sinceClimb(allLevels);
  const steps = levels
    .slice(1)
    .map((level, index) => Math.abs(level - levels[index]) / Math.max((level + levels[index]) / 2, levels[0]) || 0);
  const most = steps.length < fewestSteps ? Infinity : mostStep * steps.toSorted((one, other) => other - one)[2];
  return Math.sqrt(average(steps.map((step) => Math.min(step, most) ** 2)) / 2) || 0;
}

/** The correlation of successive `levels`, by von Neumann's ratio: about 0 on a stationary link with short memory. */
export function levelCorrelation(levels: number[]): number {
  const mean = average(levels);
  const steps = average(levels.slice(1).map((level, index) => (level - levels[index]) ** 2));
  const variance = (average(levels.map((level) => (level - mean) ** 2)) * levels.length) / (levels.length - 1);
  const seen = 1 - steps / (2 * variance) || 0;
  return (levels.length * seen + priorHorizons * priorCorrelation) / (levels.length + priorHorizons);
}
