/** The values that `evaluate` and `needed` take and give. Amounts are in the traffic's unit, and times in slots. */

/** Counts that are each multiplied by `scale`. */
export interface ScaledTraffic {
  slots: Float64Array;
  scale: number;
}

/** What arrives in each slot. NaN is a slot that was not measured: it neither drains nor fills the queue, nor counts. */
export type Traffic = Float64Array | ScaledTraffic;

/** A first-in, first-out queue that starts empty: `Q[n] = max(0, Q[n-1] + A[n] - service[n])`. */
export interface Queue {
  /** What can be sent in a slot: the same in all, or one amount for each slot of the traffic. */
  service: number | Float64Array;
  buffer: number;
  /** Whether what passes the buffer is lost. Otherwise it waits, and the buffer only marks an overflow. */
  finite?: boolean;
}

/** The points at which an outcome's distributions are read. */
export interface Readings {
  /** Queue lengths, ascending from 0 or more. */
  sizes?: readonly number[];
  /** Of the delay, from 0 to 100. */
  percentiles?: readonly number[];
}

/** What a queue did with some traffic. With no measured slot, every figure is NaN. */
export interface Outcome {
  /** The share of slots in which the queue passed its buffer. */
  overflow: number;
  /** The share of the traffic that was lost: 0 unless the queue is finite. */
  loss: number;
  /** Of the queue at the end of a slot. */
  mean: number;
  /** At each of the `sizes`: the share of slots that ended with more queued, and how often the queue rose past it. */
  tail: number[];
  rises: number[];
  /** At each of the `percentiles` of the slots: the time to send what is queued at a slot's end. */
  delay: number[];
}

/** The most that is accepted of one figure of an {@link Outcome}. */
export type Objective = { overflow: number } | { loss: number };
