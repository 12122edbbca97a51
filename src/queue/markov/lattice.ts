import type { Effort, QueueAnswer } from '../answer.js';
import type { Chain } from './chain.js';
import { gridOf } from './landing.js';
import { chainTails, cycleTails, type PhaseTails } from './phase-tails.js';

const MOST_PARTS = 100;
/** Multiplications allowed for each pair of phases, and in all: about a second's worth, at best. */
const WORK_A_PAIR = 2e6;
const MOST_WORK = { best: 1.5e9, quick: 1e5, coarse: 0 };
const MOST_CELLS = 2e7;
/** The levels suffice once the tail over their last quarter is geometric to within this, or is too small to matter. */
const SETTLED = 1e-6;
const VANISHED = 1e-15;

/**
 * The exact queue, where whole counts meet a capacity that is a simple fraction: every level that the queue can take is
 * solved for, up to where the tail has become geometric. Null where there is no such lattice, or it is too large.
 */
export function latticeQueue(whole: Chain, capacity: number, wholeRate: number, effort: Effort): QueueAnswer | null {
  const parts = whole.whole ? denominatorOf(capacity) : null;
  if (parts === null) return null;
  const phases = whole.phases.map(({ values, probabilities, binWidth }) => ({
    values: Float64Array.from(values, (value) => value * parts),
    probabilities,
    binWidth,
  }));
  const chain = { ...whole, phases, least: whole.least * parts, most: whole.most * parts };
  const [served, rate] = [Math.round(capacity * parts), wholeRate / parts];
  const size = phases.length;
  for (
    let length = Math.max(2 * (chain.most - served), 16);
    affordable(chain, served, length, MOST_WORK[effort]);
    length *= 2
  ) {
    const grid = gridOf([...Array(length).keys()], rate);
    const byPhase = chain.backward
      ? chainTails(chain, chain.backward, served, grid)
      : cycleTails(chain, served, Array<typeof grid>(size).fill(grid));
    const tails = grid.levels.map((at) =>
      byPhase.reduce((sum, tail, phase) => sum + chain.stationary[phase] * tail[at], 0),
    );
    const last = tails[length - 1];
    if (last > VANISHED && !isGeometric(byPhase, rate)) continue;
    return {
      method: 'matrix-analytic',
      mean: (tails.reduce((sum, tail) => sum + tail, 0) + last / Math.expm1(rate)) / parts,
      tail: (buffer) => {
        const level = Math.floor(buffer * parts * (1 + 1e-12));
        return Math.min(level < length ? tails[level] : last * Math.exp(-rate * (level - length + 1)), 1);
      },
    };
  }
  return null;
}

function denominatorOf(capacity: number): number | null {
  for (let parts = 1; parts <= MOST_PARTS; parts++) {
    if (Math.abs(capacity * parts - Math.round(capacity * parts)) < 1e-14 * capacity * parts) return parts;
  }
  return null;
}

function affordable(
  { phases, backward, least, most }: Chain,
  served: number,
  length: number,
  mostWork: number,
): boolean {
  const size = phases.length;
  const [up, down] = [most - served + 1, Math.min(served - least + 1, length)];
  const valuesInAll = phases.reduce((sum, { values }) => sum + values.length, 0);
  const work = backward ? length * size ** 3 * up * down : length ** 2 * (valuesInAll + length);
  const cells = length * size * (up + down) * (backward ? size : 1);
  return work <= Math.min(WORK_A_PAIR * size ** 2, mostWork) && cells <= MOST_CELLS;
}

function isGeometric(byPhase: PhaseTails, rate: number): boolean {
  return byPhase.every((tails) => {
    const end = tails.length - 1;
    const from = Math.floor(0.75 * end);
    return tails
      .slice(from)
      .every((tail, at) => Math.abs(tail * Math.exp(rate * (from + at - end)) - tails[end]) <= SETTLED * tails[end]);
  });
}
