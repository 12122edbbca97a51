import { type Counts, shareAbove } from './counts.js';

/** Ascending queue levels from 0. Between two of them a tail is taken as a constant plus a multiple of exp(-rate x). */
export interface Grid {
  levels: number[];
  rate: number;
  /** For each level, expm1(-rate × the distance to the next); -1 for the last, beyond which the tail falls to 0. */
  losses: number[];
  /** The weight drawn to a level from the one below, for each unit from the one above, that keeps the mean of exp(-rate x). */
  lowerPerUpper: number[];
}

/** Where `level + capacity - arrivals` falls, as probabilities. */
export interface Landing {
  /** Below zero: the slot's arrivals alone overflow the level. */
  overflow: number;
  /** Beyond the grid, for good. */
  escape: number;
  /** On the grid's levels from index `first` up to `end`, each at its level's index. */
  weights: number[];
  first: number;
  end: number;
}

export function gridOf(levels: number[], rate: number): Grid {
  const losses = levels.map((level, at) => (at + 1 < levels.length ? Math.expm1(rate * (level - levels[at + 1])) : -1));
  const lowerPerUpper = losses.map((loss, at) => (at > 0 ? (loss * (1 + losses[at - 1])) / losses[at - 1] : 0));
  return { levels, rate, losses, lowerPerUpper };
}

/** The index of the last level at or below `value`; 0 below them all. */
export function cellOf(levels: number[], value: number): number {
  let low = 0;
  let high = levels.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (levels[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** The landing of `room - arrivals` for any `room`; each overwrites the last. Cost: linear in the number of values. */
export function lander(counts: Counts, grid: Grid): (room: number) => Landing {
  const { values, probabilities } = counts;
  const { levels, rate, losses } = grid;
  const gapLosses = lossesOverGaps(values, rate);
  const weights = new Array<number>(levels.length + 1).fill(0.5);
  const spare = weights.slice();
  const landing = { overflow: 0, escape: 0, weights, first: 0, end: 0 };
  return (room) => {
    let index = values.length - 1;
    let overflow = 0;
    let over = 0;
    for (; index >= 0 && (over = shareAbove(counts, index, room)) === 1; index--) overflow += probabilities[index];
    landing.overflow = index < 0 ? overflow : overflow + over * probabilities[index];
    landing.first = index < 0 ? 0 : cellOf(levels, room - values[index]);

    let cell = landing.first;
    let carried = 0;
    let shift = 0;
    // expm1(-rate × the next value's depth in its cell), which is carried along while it keeps its digits.
    let loss = -1;
    for (; index >= 0; cell++) {
      const width = cell + 1 < levels.length ? levels[cell + 1] - levels[cell] : Infinity;
      const base = room - levels[cell];
      let mass = 0;
      let meanLoss = 0;
      let depth = 0;
      if (loss === -1 && base - values[index] < width) loss = Math.expm1(-rate * Math.max(base - values[index], 0));
      for (; index >= 0 && base - values[index] < width; index--) {
        const probability = probabilities[index] * (1 - over);
        over = 0;
        mass += probability;
        meanLoss += probability * loss;
        depth += probability * (base > values[index] ? base - values[index] : 0);
        loss += gapLosses[index] * (1 + loss);
      }
      const upper = Math.max(Math.min(meanLoss / losses[cell], mass), 0);
      weights[cell] = carried + (mass - upper);
      carried = upper;
      if (width < Infinity) shift += upper * width - depth;
      loss = cell > 0 && loss > -0.99 ? (loss - losses[cell]) / (1 + losses[cell]) : -1;
    }
    weights[cell] = carried;
    landing.escape = cell === levels.length ? carried : 0;
    landing.end = Math.min(cell + 1, levels.length);
    if (shift > 0) sharpen(landing, grid, shift, spare);
    return landing;
  };
}

/** For each value, expm1(-rate × the distance to the one below). Evenly spaced values share one. */
function lossesOverGaps(values: ArrayLike<number>, rate: number): number[] {
  const losses = [0];
  for (let index = 1, gap = 0; index < values.length; index++) {
    const next = values[index] - values[index - 1];
    losses.push(Math.abs(next - gap) < 1e-9 * gap ? losses[index - 1] : Math.expm1(-rate * (gap = next)));
  }
  return losses;
}

/**
 * Splitting a value between two levels spreads it, and so shifts its mean. This draws weight from each level's
 * neighbours back to it, keeping the mean of exp(-rate x), until the shift is undone or a weight reaches zero.
 * `uppers` is working space.
 */
function sharpen(
  { weights, first, end }: Landing,
  { levels, lowerPerUpper }: Grid,
  shift: number,
  uppers: number[],
): void {
  let undone = 0;
  for (let at = first + 1; at + 1 < end; at++) {
    const ratio = lowerPerUpper[at];
    uppers[at] = weights[at + 1] * ratio < weights[at - 1] ? weights[at + 1] : weights[at - 1] / ratio || 0;
    undone += uppers[at] * (levels[at + 1] - levels[at] - ratio * (levels[at] - levels[at - 1]));
  }
  if (!(undone > 0)) return;
  let share = Math.min(shift / undone, 1);
  // A weight may give to both its neighbours.
  for (let at = first + 2; at + 2 < end; at++) {
    const given = uppers[at - 1] + uppers[at + 1] * lowerPerUpper[at + 1];
    if (share * given > weights[at]) share = weights[at] / given;
  }
  for (let at = first + 1; at + 1 < end; at++) {
    const upper = share * uppers[at];
    const lower = upper * lowerPerUpper[at];
    weights[at - 1] = weights[at - 1] > lower ? weights[at - 1] - lower : 0;
    weights[at] += lower + upper;
    weights[at + 1] = weights[at + 1] > upper ? weights[at + 1] - upper : 0;
  }
}
