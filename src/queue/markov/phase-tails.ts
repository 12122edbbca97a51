/**
 * The tail T of the queue, given the phase, obeys T(phase, x) = E T(phase a slot earlier, x + capacity - arrivals),
 * with T = 1 below zero. On a grid of levels that is a chain which ends in overflow or escape, solved here.
 */
import { Absorbing } from './absorption.js';
import type { Chain } from './chain.js';
import { type Grid, lander, type Landing } from './landing.js';

/** `[phase][level]`: the probability that the queue exceeds the level, at the start of a slot in that phase. */
export type PhaseTails = number[][];

/** Every phase shares one grid. Cost: levels × phases³ × the levels crossed by a step up × those by a step down. */
export function chainTails(chain: Chain, backward: number[][], capacity: number, grid: Grid): PhaseTails {
  const { levels } = grid;
  const size = chain.phases.length;
  const landers = chain.phases.map((counts) => lander(counts, grid));
  const system = new Absorbing(size * levels.length);
  const { moves } = system;
  for (const level of levels) {
    for (let phase = 0; phase < size; phase++) {
      const { overflow, escape, weights, first, end } = landers[phase](level + capacity);
      for (let earlier = 0; earlier < size; earlier++) {
        const share = backward[phase][earlier];
        for (let at = first; at < end; at++) moves[at * size + earlier] = weights[at] * share;
      }
      system.add(first * size, end * size, overflow, escape);
    }
  }
  const after = system.solve();
  return backward.map((shares) =>
    levels.map((_, level) => {
      let sum = 0;
      for (let earlier = 0; earlier < size; earlier++) sum += shares[earlier] * after[level * size + earlier];
      return sum;
    }),
  );
}

/** Each phase has its own grid, and a whole turn of the cycle becomes one step. Cost: phases × levels² × a step's. */
export function cycleTails({ phases }: Chain, capacity: number, grids: Grid[]): PhaseTails {
  const steps = phases.map((counts, phase) => {
    const land = lander(counts, grids[phase]);
    return grids[(phase + 1) % phases.length].levels.map((level): Landing => {
      const { overflow, escape, weights, first, end } = land(level + capacity);
      return { overflow, escape, weights: weights.slice(0, end), first, end };
    });
  });
  const size = grids[0].levels.length;
  // A row holds the moves to the first phase's levels, then overflow, then escape.
  const width = size + 2;
  const room = width * Math.max(...steps.map((landings) => landings.length));
  let [turn, next] = [new Float64Array(room), new Float64Array(room)];
  for (let level = 0; level < size; level++) turn[level * width + level] = 1;
  for (const landings of steps) {
    next.fill(0);
    landings.forEach((landing, level) => extend(next, level * width, turn, landing, width));
    [turn, next] = [next, turn];
  }
  const system = new Absorbing(size);
  for (let level = 0; level < size; level++) {
    system.moves.set(turn.subarray(level * width, level * width + size));
    system.add(0, size, turn[level * width + size], turn[level * width + size + 1]);
  }
  const tails = [system.solve()];
  for (const landings of steps.slice(0, -1)) {
    const before = tails[tails.length - 1];
    tails.push(
      landings.map(({ overflow, weights, first, end }) => {
        for (let at = first; at < end; at++) overflow += weights[at] * before[at];
        return overflow;
      }),
    );
  }
  return tails;
}

/** Adds to the row of `target` that starts at `to` a landing's weighted sum of the rows of `source`, three at a time. */
function extend(target: Float64Array, to: number, source: Float64Array, landing: Landing, width: number): void {
  const { weights, end } = landing;
  let at = landing.first;
  for (; at + 3 <= end; at += 3) {
    const first = weights[at];
    const second = weights[at + 1];
    const third = weights[at + 2];
    for (let column = to, from = at * width; column < to + width; column++, from++) {
      target[column] += first * source[from] + second * source[from + width] + third * source[from + 2 * width];
    }
  }
  for (; at < end; at++) {
    const weight = weights[at];
    for (let column = 0; column < width; column++) target[to + column] += weight * source[at * width + column];
  }
  target[to + width - 2] += landing.overflow;
  target[to + width - 1] += landing.escape;
}
