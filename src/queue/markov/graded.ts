import type { QueueAnswer } from '../answer.js';
import type { Chain } from './chain.js';
import { curveOf } from './curve.js';
import { meanFrom, tailFrom } from './last-slots.js';
import { chainGrid, cycleGrids } from './levels.js';
import { chainTails, cycleTails } from './phase-tails.js';

/** The queue on levels that lie close where the tail bends and ever further apart beyond, at any counts and capacity. */
export function gradedQueue(chain: Chain, capacity: number, rate: number): QueueAnswer {
  const { backward } = chain;
  const grids = backward ? [chainGrid(chain, capacity, rate)] : cycleGrids(chain, capacity, rate);
  const byPhase = backward ? chainTails(chain, backward, capacity, grids[0]) : cycleTails(chain, capacity, grids);
  const curves = byPhase.map((tails, phase) => curveOf(grids[backward ? 0 : phase].levels, tails, rate));
  return {
    method: 'matrix-analytic-rescaled',
    mean: meanFrom(chain, capacity, curves),
    tail: (buffer) => tailFrom(chain, capacity, curves, buffer),
  };
}
