/** The values that `evaluateClasses` takes and gives. Amounts are in the traffic's unit, and times in slots. */

/** One class's finite first-in, first-out queue, and its claim on the port. */
export interface TrafficClass {
  /** The lowest is served first, and equal ones share by `weight`. */
  priority: number;
  weight: number;
  /** Served before any priority counts. */
  assured: number;
  ceiling: number;
  buffer: number;
  /** Traffic that waits longer is late. */
  maxDelay: number;
}

/** Queues that start empty, and share one constant service. */
export interface ClassQueue {
  service: number;
  classes: TrafficClass[];
}

/** A slot offers `scale` × its count + `offset`, or else nothing. All classes have the same slots, and all are measured. */
export interface ClassTraffic {
  slots: Float64Array;
  scale?: number;
  offset?: number;
}

/** What became of a class's traffic, slot for slot. */
export interface Trace {
  offered: Float64Array;
  lost: Float64Array;
  /** At the slot's end. */
  queued: Float64Array;
  /** What the class sent or, where its queue emptied, what the other classes would have left it. */
  service: Float64Array;
}

/** Shares of a class's offered traffic: what was dropped, and what was sent after waiting longer than `maxDelay`. */
export interface ClassOutcome {
  loss: number;
  late: number;
}
