/** Where to put the levels of a graded grid. Their number depends on ratios alone, never on the size of the counts. */
import type { Chain } from './chain.js';
import { expectation } from './counts.js';
import type { Curve } from './curve.js';
import { type Grid, gridOf } from './landing.js';
import type { Resolution } from './resolution.js';

/** Levels across the smallest typical step up. */
const LEVELS_PER_STEP = 3;
/** How much of the distance from the finest level is added to the spacing. */
const GROWTH = { chain: 0.12, cycle: 0.25 };
/** A phase less likely than this to step up, against the likeliest, does not set the spacing. */
const MINOR_SHARE = 0.02;
/** Tails below this are not worth more levels. */
const LEAST_REFINED = 1e-10;
/** In powers of e over the largest step up. */
const STEEP = 46;
const MOST_PARTS = 16;

export function chainGrid(
  chain: Chain,
  capacity: number,
  rate: number,
  { reach, spacing, widening }: Resolution,
): Grid {
  const steps = stepsUp(chain, capacity);
  const size = chain.phases.length;
  // Large steps of nearly one size make the tail a staircase, which takes more levels to follow.
  const stairs = steps.map(
    ({ mean, deviation }) => Math.min(4 * rate * mean, 1) * Math.min(mean / (deviation + mean / 8) - 1, 3),
  );
  const refinement = chain.rough ? 1 : 1 + (1.2 * Math.max(...stairs, 0)) / Math.max(size, 2);
  const finest = Math.min(...steps.map(({ mean }) => mean)) / LEVELS_PER_STEP / refinement;
  const growth = GROWTH.chain / refinement ** 1.5;
  const largest = chain.most - capacity;
  // So steep a tail is that of a bounded queue, which can still take one step up in each phase.
  const vanished = reach / rate + largest * (rate * largest > STEEP ? size : 1);
  // Near full load the tail is geometric long before it is small, and levels that far out would lose their digits.
  const end = Math.min(vanished, reach * chain.memory * (chain.most - chain.least));
  return gridOf(
    ladder((level) => spacing * finest + widening * growth * level, end),
    rate,
  );
}

/**
 * A grid is laid for the rate at which the tail falls far out. Where the state that sets that rate is very rare, the
 * tail first falls much faster, over cells too wide to follow it. This splits those cells; null if there are none.
 */
export function finerGrid(
  { levels, rate }: Grid,
  solved: Curve[],
  stationary: number[],
  { unforeseenFall }: Resolution,
): Grid | null {
  const tails = levels.map((_, at) =>
    solved.reduce((sum, curve, phase) => sum + stationary[phase] * curve.tails[at], 0),
  );
  const falls = levels.slice(1).map((level, at) => Math.log(tails[at] / tails[at + 1]) - rate * (level - levels[at]));
  if (!falls.some((fall, at) => fall > unforeseenFall.noticed && tails[at] > LEAST_REFINED)) return null;
  const finer = falls.flatMap((fall, at) => {
    const wanted = tails[at] > LEAST_REFINED / 100 ? Math.max(fall / unforeseenFall.wanted, 1) : 1;
    const parts = Math.min(2 ** Math.ceil(Math.log2(wanted)), MOST_PARTS);
    return Array.from({ length: parts }, (_, part) => levels[at] + (part * (levels[at + 1] - levels[at])) / parts);
  });
  return gridOf([...finer, levels[levels.length - 1]], rate);
}

/** For each phase, levels that crowd about the backlog that the mean arrivals alone would have built by its start. */
export function cycleGrids(
  chain: Chain,
  capacity: number,
  rate: number,
  { reach, spacing, widening }: Resolution,
): Grid[] {
  const { means, variances } = chain;
  const steps = stepsUp(chain, capacity).map(({ mean, deviation }) => Math.min(mean, 1.5 * deviation) || mean);
  const finest = Math.min(...steps) / LEVELS_PER_STEP;
  // Within some deviations of one turn's total the tail is bell-shaped, and falls less steeply than it does far out.
  const spread = Math.max(Math.sqrt(variances.reduce((sum, variance) => sum + variance, 0)), ...steps);
  const nearRate = Math.min(rate, 3 / spread);
  const widest = (1.4 * spread) / Math.min(Math.sqrt(means.length), 10);
  const spacingAt = (offset: number): number =>
    Math.min(
      spacing * finest + widening * GROWTH.cycle * offset,
      widening * (widest + GROWTH.cycle * Math.max(offset - 6 * spread, 0)),
    );
  const offsets = ladder(spacingAt, Math.min(reach / nearRate, reach * spread));
  const unit = chain.whole ? Math.max(offsets[1], 1) : offsets[1];
  let backlog = means.reduce((queue, mean) => Math.max(queue + mean - capacity, 0), 0);
  return means.map((mean) => {
    const centre = unit * Math.round(backlog / unit);
    backlog = Math.max(backlog + mean - capacity, 0);
    const below = offsets.filter((offset) => offset > 0 && offset < Math.min(centre, 4 * spread)).reverse();
    const start = centre > 0 ? [0, ...below.map((offset) => centre - offset)] : [];
    return gridOf([...start, ...offsets.map((offset) => centre + offset)], nearRate);
  });
}

/** The mean excess over capacity, and the counts' deviation, in each phase that makes a fair share of the steps up. */
function stepsUp({ phases, stationary, variances }: Chain, capacity: number): { mean: number; deviation: number }[] {
  const chances = phases.map((counts) => expectation(counts, (value) => (value > capacity ? 1 : 0)));
  const likeliest = Math.max(...chances.map((chance, phase) => chance * stationary[phase]));
  return phases.flatMap((counts, phase) => {
    if (chances[phase] * stationary[phase] <= MINOR_SHARE * likeliest) return [];
    const mean = expectation(counts, (value) => Math.max(value - capacity, 0)) / chances[phase];
    // A capacity just below a count makes its excess tiny, which says nothing of how fast the tail bends.
    const deviation = Math.sqrt(variances[phase]);
    return [{ mean: Math.max(mean, deviation / 16), deviation }];
  });
}

/** From 0 to `end` or just past it. Spacings are powers of two, so that whole counts land on levels. */
function ladder(spacingAt: (level: number) => number, end: number): number[] {
  const levels = [0];
  let spacing = 2 ** Math.floor(Math.log2(spacingAt(0)));
  for (let level = 0; level < end; levels.push((level += spacing))) {
    if (2 * spacing <= spacingAt(level) && level % (2 * spacing) === 0) spacing *= 2;
  }
  return levels;
}
