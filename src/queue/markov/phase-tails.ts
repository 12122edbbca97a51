/**
 * The tail T of the queue, given the phase, obeys T(phase, x) = E T(phase a slot earlier, x + capacity - arrivals),
 * with T = 1 below zero. On a grid of levels that is a chain which ends in overflow or escape, solved here.
 */
import { emptyAbsorbing, overflowProbabilities } from './absorption.js';
import type { Chain } from './chain.js';
import { cellOf, type Grid, lander } from './landing.js';

/** `[phase][level]`: the probability that the queue exceeds the level, at the start of a slot in that phase. */
export type PhaseTails = number[][];

/** Every phase shares one grid. Cost: levels × phases³ × the levels crossed by a step up × those by a step down. */
export function chainTails(chain: Chain, backward: number[][], capacity: number, grid: Grid): PhaseTails {
  const { levels } = grid;
  const size = chain.phases.length;
  const landers = chain.phases.map((counts) => lander(counts, grid));
  const firsts: number[] = [];
  const lasts: number[] = [];
  for (const level of levels) {
    const lowest = Math.max(cellOf(levels, level + capacity - chain.most) - 1, 0);
    const highest = Math.min(cellOf(levels, level + capacity - chain.least) + 1, levels.length - 1);
    for (let phase = 0; phase < size; phase++) {
      firsts.push(lowest * size);
      lasts.push(highest * size + size - 1);
    }
  }
  const system = emptyAbsorbing(firsts, lasts);
  for (let row = 0; row < firsts.length; row++) {
    const { overflow, escape, weights, first } = landers[row % size](levels[Math.floor(row / size)] + capacity);
    const earlier = backward[row % size];
    let at = system.origins[row] + first * size;
    for (const weight of weights) for (const share of earlier) system.moves[at++] = weight * share;
    system.overflows.push(overflow);
    system.escapes.push(escape);
  }
  const after = overflowProbabilities(system);
  return backward.map((earlier) =>
    levels.map((_, level) => earlier.reduce((sum, share, phase) => sum + share * after[level * size + phase], 0)),
  );
}

/** Each phase has its own grid, and a whole turn of the cycle becomes one step. Cost: phases × levels² × a step's. */
export function cycleTails({ phases }: Chain, capacity: number, grids: Grid[]): PhaseTails {
  const steps = phases.map((counts, phase) => {
    const land = lander(counts, grids[phase]);
    return grids[(phase + 1) % phases.length].levels.map((level) => land(level + capacity));
  });
  const size = grids[0].levels.length;
  // A row holds the moves to the first phase's levels, then overflow, then escape.
  const width = size + 2;
  const room = width * Math.max(...steps.map((landings) => landings.length));
  let [turn, next] = [new Float64Array(room), new Float64Array(room)];
  for (let level = 0; level < size; level++) turn[level * width + level] = 1;
  for (const landings of steps) {
    next.fill(0);
    landings.forEach(({ overflow, escape, weights, first }, level) => {
      extend(next, level * width, turn, first * width, weights, width);
      next[level * width + size] += overflow;
      next[level * width + size + 1] += escape;
    });
    [turn, next] = [next, turn];
  }
  const system = emptyAbsorbing(Array<number>(size).fill(0), Array<number>(size).fill(size - 1));
  for (let level = 0; level < size; level++) {
    system.moves.set(turn.subarray(level * width, level * width + size), system.origins[level]);
    system.overflows.push(turn[level * width + size]);
    system.escapes.push(turn[level * width + size + 1]);
  }
  const tails = [overflowProbabilities(system)];
  for (const landings of steps.slice(0, -1)) {
    const before = tails[tails.length - 1];
    tails.push(
      landings.map(({ overflow, weights, first }) =>
        weights.reduce((sum, weight, at) => sum + weight * before[first + at], overflow),
      ),
    );
  }
  return tails;
}

/** Adds to one row of `target` the weighted sum of successive rows of `source`. */
function extend(
  target: Float64Array,
  to: number,
  source: Float64Array,
  from: number,
  weights: number[],
  width: number,
): void {
  for (let at = 0; at < weights.length; at++, from += width) {
    const weight = weights[at];
    if (weight > 0)
      for (let column = 0; column < width; column++) target[to + column] += weight * source[from + column];
  }
}
