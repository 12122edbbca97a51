import { type Counts, shareAbove } from './counts.js';

/** Ascending queue levels from 0. Between two of them a tail is taken as a constant plus a multiple of exp(-rate x). */
export interface Grid {
  levels: number[];
  rate: number;
  /** For each level, expm1(-rate × the distance to the next); -1 for the last, beyond which the tail falls to 0. */
  losses: number[];
}

/** Where `level + capacity - arrivals` falls, as probabilities. */
export interface Landing {
  /** Below zero: the slot's arrivals alone overflow the level. */
  overflow: number;
  /** Beyond the grid, for good. */
  escape: number;
  /** On the grid's levels from index `first` on. */
  weights: number[];
  first: number;
}

export function gridOf(levels: number[], rate: number): Grid {
  const losses = levels.map((level, at) => (at + 1 < levels.length ? Math.expm1(rate * (level - levels[at + 1])) : -1));
  return { levels, rate, losses };
}

/** The index of the last level at or below `value`; 0 below them all. */
export function cellOf(levels: number[], value: number): number {
  let [low, high] = [0, levels.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (levels[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** The landing of `room - arrivals` for any `room`. Cost: linear in the number of values. */
export function lander(counts: Counts, grid: Grid): (room: number) => Landing {
  const { values, probabilities } = counts;
  const { levels, rate, losses } = grid;
  const gapLosses = Array.from(values, (value, index) => (index ? Math.expm1(rate * (values[index - 1] - value)) : 0));
  return (room) => {
    let index = values.length - 1;
    let overflow = 0;
    let over = 0;
    for (; index >= 0 && (over = shareAbove(counts, index, room)) === 1; index--) overflow += probabilities[index];
    if (index < 0) return { overflow, escape: 0, weights: [], first: 0 };
    overflow += over * probabilities[index];

    const first = cellOf(levels, room - values[index]);
    const weights: number[] = [];
    let carried = 0;
    let shift = 0;
    for (let cell = first; index >= 0; cell++) {
      const width = cell + 1 < levels.length ? levels[cell + 1] - levels[cell] : Infinity;
      const base = room - levels[cell];
      let mass = 0;
      let meanLoss = 0;
      let depth = 0;
      let loss = base - values[index] < width ? Math.expm1(-rate * Math.max(base - values[index], 0)) : 0;
      for (; index >= 0 && base - values[index] < width; index--) {
        const probability = probabilities[index] * (1 - over);
        over = 0;
        mass += probability;
        meanLoss += probability * loss;
        depth += probability * Math.max(base - values[index], 0);
        loss += gapLosses[index] * (1 + loss);
      }
      const upper = Math.min(meanLoss / losses[cell], mass);
      weights.push(carried + (mass - upper));
      carried = upper;
      if (width < Infinity) shift += upper * width - depth;
    }
    const beyond = first + weights.length === levels.length;
    if (!beyond) weights.push(carried);
    if (shift > 0) sharpen(weights, first, grid, shift);
    return { overflow, escape: beyond ? carried : 0, weights, first };
  };
}

/**
 * Splitting a value between two levels spreads it, and so shifts its mean. This draws weight from each level's
 * neighbours back to it, keeping the mean of exp(-rate x), until the shift is undone or a weight reaches zero.
 */
function sharpen(weights: number[], first: number, { levels, losses }: Grid, shift: number): void {
  const moves: number[] = [];
  let undone = 0;
  for (let at = 1; at + 1 < weights.length; at++) {
    const level = first + at;
    const lowerPerUpper = (losses[level] * (1 + losses[level - 1])) / losses[level - 1];
    const upper = Math.min(weights[at + 1], weights[at - 1] / lowerPerUpper || 0);
    undone += upper * (levels[level + 1] - levels[level] - lowerPerUpper * (levels[level] - levels[level - 1]));
    moves.push(upper * lowerPerUpper, upper);
  }
  if (!(undone > 0)) return;
  let share = Math.min(shift / undone, 1);
  // A weight may give to both its neighbours.
  for (let at = 2; at + 2 < weights.length; at++) {
    const given = moves[2 * at - 3] + moves[2 * at];
    if (share * given > weights[at]) share = weights[at] / given;
  }
  for (let at = 1; at + 1 < weights.length; at++) {
    const lower = share * moves[2 * at - 2];
    const upper = share * moves[2 * at - 1];
    weights[at - 1] = Math.max(weights[at - 1] - lower, 0);
    weights[at] += lower + upper;
    weights[at + 1] = Math.max(weights[at + 1] - upper, 0);
  }
}
