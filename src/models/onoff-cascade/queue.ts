import { OVERLOADED, type QueueSolver } from '../../queue/answer.js';
import { markovQueue, scaledAnswer } from '../../queue/markov/solve.js';
import { cascadeChain, switchOf } from './chain.js';
import { sourcesOf } from './sources.js';
import type { CascadeSpec } from './spec.js';
import { timeScaleQueue } from './time-scales.js';

/** Each source doubles the phases, and makes the solution eight times as slow. */
const MOST_IN_ONE_CHAIN = 6;

/** The D-BMAP/D/1 queue, at any capacity. `mean` is the model's. */
export function cascadeQueue(spec: CascadeSpec, mean: number): QueueSolver {
  const { sources = Infinity, scale = 1, base = 0 } = spec;
  const inArrivals: QueueSolver =
    sources <= MOST_IN_ONE_CHAIN
      ? markovQueue(cascadeChain(sourcesOf(spec).map(switchOf), spec.p))
      : (capacity) => timeScaleQueue(spec, capacity);
  return (capacity, effort) =>
    mean >= capacity ? OVERLOADED : scaledAnswer(inArrivals((capacity - base) / scale, effort), scale);
}
