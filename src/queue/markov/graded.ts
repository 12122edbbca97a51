import { lazyAnswer, type QueueAnswer } from '../answer.js';
import type { Chain } from './chain.js';
import { type Curve, curveOf } from './curve.js';
import { type Grid, gridOf } from './landing.js';
import { meanFrom, tailFrom } from './last-slots.js';
import { chainGrid, cycleGrids, finerGrid } from './levels.js';
import { chainTails, cycleTails } from './phase-tails.js';
import type { Resolution } from './resolution.js';

/** The queue on levels that lie close where the tail bends and ever further apart beyond, at any counts and capacity. */
export function gradedQueue(chain: Chain, capacity: number, rate: number, resolution: Resolution): QueueAnswer {
  const { backward } = chain;
  const grids = backward
    ? [chainGrid(chain, capacity, rate, resolution)]
    : cycleGrids(chain, capacity, rate, resolution);
  const solved = (on: Grid[]): Curve[] => {
    const byPhase = backward ? chainTails(chain, backward, capacity, on[0]) : cycleTails(chain, capacity, on);
    return byPhase.map((tails, phase) => curveOf(on[backward ? 0 : phase].levels, tails, rate));
  };
  let curves: Curve[] | undefined;
  const refined = (): Curve[] => {
    const first = solved(grids);
    const finer = backward && !chain.rough ? finerGrid(grids[0], first, chain.stationary, resolution) : null;
    return finer ? solved([finer]) : first;
  };
  const forTail = (): Curve[] => (curves ??= refined());
  return lazyAnswer(
    'matrix-analytic-rescaled',
    () => meanFrom(chain, capacity, chain.whole ? solved(grids.map(staggered)) : forTail()),
    (buffer) => tailFrom(chain, capacity, forTail(), buffer, resolution.lastSlotsWork),
  );
}

/** Near a whole capacity, whole counts make the tail step down just at the levels. Its area needs the steps' middles. */
function staggered({ levels, rate }: Grid): Grid {
  const middles = levels.map((level, at) => level + Math.min((levels.at(at + 1) ?? Infinity) - level, 1) / 2);
  return gridOf([0, ...middles], rate);
}
