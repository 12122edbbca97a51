import type { Chain } from './chain.js';
import { expectation } from './counts.js';
import { type Grid, gridOf } from './landing.js';

export const T = { f: 4, g: 0.12, stairs: 1, cyc: 2 };

/** A grid ends where the tail has fallen by this many powers of e. */
const REACH = 23;
/** A phase that makes less than this share of the steps up does not set the spacing. */
const MINOR_SHARE = 0.02;

/** How far apart levels are: `finest` at the start, and wider by `growth` times the distance from it. */
interface Spacing {
  finest: number;
  growth: number;
}

/** The steps up of each phase that makes a fair share of them. */
function rises({ phases, stationary, variances }: Chain, capacity: number): { size: number; deviation: number }[] {
  const chances = phases.map((counts) => expectation(counts, (value) => (value > capacity ? 1 : 0)));
  const most = Math.max(...chances.map((chance, phase) => chance * stationary[phase]));
  return phases.flatMap((counts, phase) => {
    if (chances[phase] * stationary[phase] < MINOR_SHARE * most || chances[phase] === 0) return [];
    const size = expectation(counts, (value) => Math.max(value - capacity, 0)) / chances[phase];
    return [{ size, deviation: Math.sqrt(variances[phase]) }];
  });
}

/** From 0 to `end` or just past it. Spacings are powers of two, so that whole counts land on levels. */
function ladder({ finest, growth }: Spacing, end: number): number[] {
  const levels = [0];
  let spacing = 2 ** Math.floor(Math.log2(finest));
  for (let level = 0; level < end; levels.push((level += spacing))) {
    if (2 * spacing <= finest + growth * level && level % (2 * spacing) === 0) spacing *= 2;
  }
  return levels;
}

export function chainGrid(chain: Chain, capacity: number, rate: number): Grid {
  const steps = rises(chain, capacity);
  const largest = chain.most - capacity;
  // Large steps of nearly one size make the tail a staircase, which takes more levels to follow.
  const stairs = Math.max(
    ...steps.map(
      ({ size, deviation }) => Math.min(4 * rate * size, 1) * Math.min(size / (deviation + size / 8) - 1, 3),
    ),
  );
  const refinement = 1 + (T.stairs * Math.max(stairs, 0) * 2) / Math.max(chain.phases.length, 2);
  const finest = Math.max(Math.min(...steps.map(({ size }) => size)), largest * 1e-6) / T.f / refinement;
  const end = REACH / rate + largest * (rate * largest > 50 ? chain.phases.length : 1);
  return gridOf(ladder({ finest, growth: T.g / refinement ** 1.5 }, end), rate);
}

/** For each phase, levels that crowd about the queue that the mean arrivals alone would have built by its start. */
export function cycleGrids(chain: Chain, capacity: number, rate: number): Grid[] {
  const { means, variances } = chain;
  const spread = Math.sqrt(variances.reduce((sum, variance) => sum + variance, 0));
  const finest =
    Math.min(...rises(chain, capacity).map(({ size, deviation }) => Math.min(size, 1.5 * deviation) || size)) / T.f;
  // Over a few turns the tail is bell-shaped, and falls less steeply than it does far out.
  const nearRate = Math.min(rate, T.cyc / Math.min(spread, 1e300));
  const offsets = ladder({ finest, growth: T.g }, REACH / nearRate + 8);
  const unit = Math.max(offsets[1], 1);
  let backlog = 0;
  for (const mean of means) backlog = Math.max(backlog + mean - capacity, 0);
  return means.map((mean) => {
    const centre = unit * Math.round(backlog / unit);
    backlog = Math.max(backlog + mean - capacity, 0);
    const below = offsets.filter((offset) => offset > 0 && offset < Math.min(centre, 6 * spread)).reverse();
    const start = centre > 0 ? [0, ...below.map((offset) => centre - offset)] : [];
    return gridOf([...start, ...offsets.map((offset) => centre + offset)], nearRate);
  });
}
