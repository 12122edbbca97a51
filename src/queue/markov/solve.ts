import { lazyAnswer, OVERLOADED, type Effort, type QueueAnswer, type QueueSolver } from '../answer.js';
import { type Chain, chainOf, type MarkovSource } from './chain.js';
import { decayRate } from './decay-rate.js';
import { gradedQueue } from './graded.js';
import { latticeQueue } from './lattice.js';
import { RESOLUTIONS } from './resolution.js';

export type { MarkovSource } from './chain.js';

/** A load this near to 1 cannot be told from it after rounding. */
const FULL_LOAD = 1 - 1e-12;
/** Of the logarithm of the decay rate. */
const RATE_TOLERANCE = { best: 1e-9, quick: 1e-9, coarse: 1e-4 };
const NEVER_QUEUES: QueueAnswer = { method: 'matrix-analytic', mean: 0, tail: () => 0 };

/**
 * The queue that a Markov-modulated source builds, at any capacity. Work that all capacities share is done at the first
 * call. A source may be stated in less detail for less effort. A call's cost does not grow with the counts, but does with the cube of the phases (linearly, for a cycle).
 */
export function markovQueue(source: MarkovSource | ((effort: Effort) => MarkovSource)): QueueSolver {
  const prepared = new Map<Effort | 'any', { chain: Chain; scale: number }>();
  return (capacity, effort = 'best') => {
    const key = typeof source === 'function' ? effort : 'any';
    let known = prepared.get(key);
    if (!known) {
      const stated = typeof source === 'function' ? source(effort) : source;
      prepared.set(key, (known = { chain: chainOf(stated), scale: stated.scale ?? 1 }));
    }
    const { chain, scale } = known;
    if (chain.mean * scale >= capacity * FULL_LOAD) return OVERLOADED;
    return scaledAnswer(solve(chain, capacity / scale, effort), scale);
  };
}

/** An answer in arrivals, turned into units of work. */
export function scaledAnswer(answer: QueueAnswer, scale: number): QueueAnswer {
  return lazyAnswer(
    answer.method,
    () => answer.mean * scale,
    (buffer) => (buffer < 0 ? 1 : answer.tail(buffer / scale)),
  );
}

function solve(chain: Chain, capacity: number, effort: Effort): QueueAnswer {
  if (chain.most * FULL_LOAD <= capacity) return NEVER_QUEUES;
  const rate = decayRate(chain, capacity, RATE_TOLERANCE[effort]);
  const exact = chain.rough ? null : latticeQueue(chain, capacity, rate, effort);
  return exact ?? gradedQueue(chain, capacity, rate, RESOLUTIONS[effort]);
}
