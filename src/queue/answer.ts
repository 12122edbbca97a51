/** The long-run queue `Q[n] = max(0, Q[n-1] + A[n] - capacity)` under some traffic, in the traffic's unit. */
export interface QueueAnswer {
  /** How it was found, in kebab case. */
  method: string;
  /** Infinity where the mean does not exist. */
  mean: number;
  /** The share of slots with `Q > buffer`. It never rises with the buffer. */
  tail: (buffer: number) => number;
  /** For a simulation or a replay: the smallest probability that it could have seen. */
  resolution?: number;
}

const MEAN = Symbol('mean');
const LAZY_MEAN = {
  enumerable: true,
  get(this: { [MEAN]: () => number }): number {
    return this[MEAN]();
  },
};

/**
 * An answer whose mean is worked out when it is first read: a search for a capacity never reads it. All share one getter,
 * as V8 keeps each new getter, and the whole solution behind it, until a full collection.
 */
export function lazyAnswer(method: string, solveMean: () => number, tail: QueueAnswer['tail']): QueueAnswer {
  let mean: number | undefined;
  const answer = { method, tail, [MEAN]: () => (mean ??= solveMean()) };
  return Object.defineProperty(answer, 'mean', LAZY_MEAN) as typeof answer & { mean: number };
}

/** The answer for any traffic whose mean is at or above capacity: the queue grows without bound. */
export const OVERLOADED: QueueAnswer = { method: 'overloaded', mean: Infinity, tail: () => 1 };

/**
 * How much work an answer is worth. `best` is exact where that takes no more than seconds. `quick` is usually within a
 * few percent of it, for a forecast to list. `coarse` is several times quicker again, for comparing and searching.
 */
export type Effort = 'best' | 'quick' | 'coarse';

/** The queue at any positive capacity per slot; the same answer each time. The effort is `best` unless given. */
export type QueueSolver = (capacity: number, effort?: Effort) => QueueAnswer;
