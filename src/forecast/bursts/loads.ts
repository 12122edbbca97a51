/** The queue under polls of many loads, each with the same bursts. */
import { findRoot } from '../../numeric/root.js';
import { LEAST_PROBABILITY } from '../blend.js';
import { lostAt, tailAt, type Bursts } from './tail.js';

const BINS = 32;
/** Searches reach this factor either way, and end within this share. */
const [REACH, TOLERANCE] = [1e4, 1e-3];

/** Polls of like load: their mean, and their share of all the polls. */
export type Loads = { load: number; share: number }[];

/** The share of time that a queue may spend above its buffer. */
export interface Goal {
  buffer: number;
  target: number;
}

/** Measured `counts`, each times `scale`. */
export function loadsOf(counts: Float64Array, scale = 1): Loads {
  let [low, high] = [Infinity, 0];
  for (const count of counts) [low, high] = [Math.min(low, count), Math.max(high, count)];
  const [totals, polls] = [new Float64Array(BINS + 1), new Float64Array(BINS + 1)];
  for (const count of counts) {
    const bin = Math.floor((BINS * (count - low)) / (high - low)) || 0;
    totals[bin] += count;
    polls[bin]++;
  }
  return Array.from(polls, (count, bin) => ({
    load: (scale * totals[bin]) / count,
    share: count / counts.length,
  })).filter(({ load }) => load > 0);
}

export function tailOver(bursts: Bursts, loads: Loads, capacity: number, level: number, growth = 1): number {
  let total = 0;
  for (const { load, share } of loads) total += share * tailAt(bursts, growth * load, capacity, level);
  return Math.min(Math.max(total, LEAST_PROBABILITY), 1);
}

export function lossOver(bursts: Bursts, loads: Loads, capacity: number, buffer: number): number {
  let [lost, offered] = [0, 0];
  for (const { load, share } of loads) {
    lost += share * lostAt(bursts, load, capacity, buffer);
    offered += share * load;
  }
  return lost && lost / offered;
}

/** The value from `low` to `high` at which a probability that rises or falls with it is `target`; else the nearer end. */
export function whereTailIs(tail: (value: number) => number, target: number, low: number, high: number): number {
  const gap = (log: number): number => Math.log(tail(Math.exp(log)) / target);
  const [atLow, atHigh] = [gap(Math.log(low)), gap(Math.log(high))];
  // A tail may be flat at its floor, where neither end is nearer.
  if (atLow === atHigh) return atLow > 0 ? high : low;
  return Math.exp(findRoot(gap, Math.log(low), Math.log(high), TOLERANCE, atLow, atHigh));
}

/** The least capacity that meets the goal. */
export function needOver(bursts: Bursts, loads: Loads, { buffer, target }: Goal): number {
  if (loads.length === 0) return 0;
  const [lightest, busiest] = [loads[0].load, loads[loads.length - 1].load];
  return whereTailIs((capacity) => tailOver(bursts, loads, capacity, buffer), target, lightest, REACH * busiest);
}

/** The factor on the loads at which the `capacity` just meets the goal. Bursts grow as more users make them. */
export function growthOver(bursts: Bursts, loads: Loads, capacity: number, { buffer, target }: Goal): number {
  const most = capacity / loads[0].load;
  const least = capacity / loads[loads.length - 1].load / REACH;
  const overflow = (growth: number): number => tailOver(bursts, loads, capacity, buffer, growth);
  return overflow(most) <= target ? most : whereTailIs(overflow, target, least, most);
}
