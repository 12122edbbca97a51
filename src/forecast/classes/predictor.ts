/** What the classes of a port are expected to do under any scheduler, capacity or load. Advice and admission search it. */
import type { ClassOutcome, ClassQueue } from '../../queue/classes/class-queue.js';
import type { Basis, Forecast } from '../assessment.js';

export interface WhatIf extends ClassQueue {
  /** The factor on the number of users. */
  growth?: number;
  /** The factor on all traffic, as a safe margin. */
  scale?: number;
  /** By class: a constant rate on top, per slot. */
  added?: number[];
  /** Bursts that were inferred are taken at their worse end, and in the busiest polls. */
  cautious?: boolean;
}

/** A class at the port as it is. Its delays are in slots. */
export interface ClassState extends ClassOutcome, Pick<Forecast, 'overflowProbability' | 'meanQueue'> {
  waits: number[];
  basis: Basis;
  /** The mean of what the other classes leave it, per slot. */
  service: number;
  /** The most of its traffic that can be late, where the counts cannot show its queue; otherwise `late`. */
  mostLate: number;
  /** It was held back, and its drops are not counted. */
  lossUnseen: boolean;
  /** It fared far worse than the scheduler explains. */
  unexplained: boolean;
  /** In the window, and in its last horizon. Null where that cannot be seen. */
  measuredLate: number | null;
  lastHorizon: { loss: number | null; late: number | null };
}

export interface Predictor {
  outcomes: (whatIf: WhatIf) => ClassOutcome[];
  /** By class: the mean count that `outcomes` rests on. */
  levels: number[];
  states: () => ClassState[];
}

/** Searches end within this share of their answer, on the side that passes. */
const TOLERANCE = 0.004;

/** A search gives up at this many times, or one part in this many, of where it began. */
const REACH = 2 ** 14;

export function misses({ loss, late }: ClassOutcome, target: number): boolean {
  return Math.max(loss, late) > target;
}

/** The least value that passes a test which all larger ones pass too, from a `guess` above 0. Infinity if none does. */
export function leastPassing(passes: (value: number) => boolean, guess: number): number {
  const above = passes(guess);
  let near: number;
  let far = guess;
  for (let step = 1.125; ; step *= step) {
    [near, far] = [far, above ? Math.max(far / step, guess / REACH) : Math.min(far * step, guess * REACH)];
    if (far === near) return above ? far : Infinity;
    if (passes(far) !== above) break;
  }
  let [low, high] = above ? [far, near] : [near, far];
  while (high > low * (1 + TOLERANCE)) {
    const middle = Math.sqrt(low * high);
    if (passes(middle)) high = middle;
    else low = middle;
  }
  return high;
}
