import type { QueueAnswer } from '../answer.js';
import type { Chain } from './chain.js';
import { shareAbove } from './counts.js';
import { cellOf } from './landing.js';
import { chainGrid, cycleGrids } from './levels.js';
import { chainTails, cycleTails } from './phase-tails.js';

/** Keeps logarithms finite. */
const LEAST_TAIL = 1e-300;

/** A tail whose logarithm is straight between levels, and falls at `rate` beyond the last. */
interface Curve {
  levels: number[];
  logs: number[];
  rate: number;
}

/** The queue on levels that lie close where the tail bends and ever further apart beyond, at any counts and capacity. */
export function gradedQueue(chain: Chain, capacity: number, rate: number): QueueAnswer {
  const { phases, stationary, backward } = chain;
  const grids = backward ? [chainGrid(chain, capacity, rate)] : cycleGrids(chain, capacity, rate);
  const byPhase = backward ? chainTails(chain, backward, capacity, grids[0]) : cycleTails(chain, capacity, grids);
  const curves = byPhase.map((tails, phase): Curve => {
    let least = 1;
    const logs = tails.map((tail) => Math.log((least = Math.max(Math.min(least, tail), LEAST_TAIL))));
    return { levels: grids[backward ? 0 : phase].levels, logs, rate };
  });
  return {
    method: 'matrix-analytic-rescaled',
    mean: curves.reduce((sum, curve, phase) => sum + stationary[phase] * area(curve), 0),
    // One more slot from the solved levels: the newest arrivals, which make the sharpest bends, count exactly.
    tail: (buffer) => {
      const room = buffer + capacity;
      let sum = 0;
      phases.forEach((counts, phase) => {
        for (let index = 0; index < counts.values.length; index++) {
          const over = shareAbove(counts, index, room);
          const earlier = over < 1 ? height(curves[phase], Math.max(room - counts.values[index], 0)) : 0;
          sum += stationary[phase] * counts.probabilities[index] * (over + (1 - over) * earlier);
        }
      });
      return Math.min(sum, 1);
    },
  };
}

function height({ levels, logs, rate }: Curve, at: number): number {
  const cell = cellOf(levels, at);
  const slope = cell + 1 < levels.length ? (logs[cell + 1] - logs[cell]) / (levels[cell + 1] - levels[cell]) : -rate;
  return Math.exp(logs[cell] + slope * (at - levels[cell]));
}

function area({ levels, logs, rate }: Curve): number {
  let sum = Math.exp(logs[levels.length - 1]) / rate;
  for (let cell = 0; cell + 1 < levels.length; cell++) {
    const fall = logs[cell + 1] - logs[cell];
    sum += (levels[cell + 1] - levels[cell]) * Math.exp(logs[cell]) * (fall < 0 ? Math.expm1(fall) / fall : 1);
  }
  return sum;
}
