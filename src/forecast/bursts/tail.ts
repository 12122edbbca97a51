/**
 * The queue inside a poll. Over a span t of it, a load m sends m t, with the variance `scale` × m × t^2H of many independent
 * users (Norros 1994) and the skew of a gamma variable. A queue passes a level mostly by its likeliest span, whose chance
 * is taken from the Chernoff exponent. Times are in polls, and loads and capacities are per poll.
 */
import { normalQuantile, normalTail } from '../../numeric/normal.js';
import { TUNING } from '../tuning.js';

const { skew, prefactor } = TUNING.bursts;
/** The exponent is flat around its least value, so a rough span gives it closely. */
const SPAN_STEPS = 3;

export interface Bursts {
  hurst: number;
  scale: number;
}

/** The likeliest way for the queue to pass a level. Bursts of any `scale` take the same way. */
export interface Path {
  span: number;
  /** Twice the Chernoff exponent, at a scale of 1. */
  cost: number;
  /** How far the queue then goes beyond the level on average, at a scale of 1. */
  overshoot: number;
}

/** For a `load` above 0 and under the `capacity`, and a `level` above 0. */
export function likeliestPath(hurst: number, load: number, capacity: number, level: number): Path {
  const spare = capacity / load - 1;
  let rise = (spare * (1 - hurst)) / hurst;
  for (let step = 0; step < SPAN_STEPS; step++) {
    const excess = skew * (rise + spare);
    rise = ((2 - 2 * hurst) * (excess - Math.log1p(excess)) * (1 + excess)) / (skew * excess);
  }
  const span = Math.min(level / (rise * load), 1) || 1;
  const excess = skew * (level / (span * load) + spare);
  const size = span ** (2 * hurst - 1);
  return {
    span,
    cost: (2 * load * span * (excess - Math.log1p(excess))) / (size * skew ** 2),
    overshoot: (skew * size * (1 + excess)) / excess,
  };
}

/** The share of time that the queue spends above the path's level. */
export function shareAbove({ cost }: Path, scale: number): number {
  return Math.min(prefactor * normalTail(Math.sqrt(cost / scale)), 1);
}

/** How often in a poll the queue passes the level. It stays above for about as long as it took to get there. */
export function crossings(path: Path, scale: number): number {
  return shareAbove(path, scale) / path.span;
}

/** The scale at which the queue is above the path's level for this share of the time. */
export function scaleFor({ cost }: Path, share: number): number {
  return cost / normalQuantile(Math.min(share / prefactor, 0.4)) ** 2;
}

export function tailAt({ hurst, scale }: Bursts, load: number, capacity: number, level: number): number {
  if (load >= capacity) return 1;
  return load > 0 ? shareAbove(likeliestPath(hurst, load, capacity, level), scale) : 0;
}

/** What a poll loses at the `buffer`: at least what it offers beyond the capacity, and at most all. */
export function lostAt({ hurst, scale }: Bursts, load: number, capacity: number, buffer: number): number {
  if (!(load > 0) || load >= capacity) return Math.max(load - capacity, 0);
  const path = likeliestPath(hurst, load, capacity, buffer);
  return Math.min(crossings(path, scale) * scale * path.overshoot, shareAbove(path, scale) * capacity, load);
}
