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

/** The answer for any traffic whose mean is at or above capacity: the queue grows without bound. */
export const OVERLOADED: QueueAnswer = { method: 'overloaded', mean: Infinity, tail: () => 1 };
