import { evaluate } from './evaluate.js';
import type { Objective, Queue, Traffic } from './queue.js';
import { largestNeeds, overflowRank } from './replay.js';
import { withoutGaps } from './traffic.js';

/** A search ends when it is this close, relative to its answer. It errs on the side that meets the objective. */
const TOLERANCE = 1e-6;

/** A queue without the one thing that is to be found. */
export type OpenQueue = (Omit<Queue, 'service'> & { service?: never }) | (Omit<Queue, 'buffer'> & { buffer?: never });

/**
 * The least value of what the queue leaves out, at which the traffic meets the objective: the constant service of a
 * queue with only a buffer, or the buffer of one with only a service. An objective of loss takes the queue as finite.
 * The service for an overflow in a queue that is not finite is exact, in one pass. The rest take about 25.
 */
export function needed(traffic: Traffic, queue: OpenQueue, objective: Objective): number {
  const { slots, scale, service } = withoutGaps(traffic, queue.service ?? 0);
  if (slots.length === 0 || scale === 0) return 0;
  const { buffer } = queue;
  const finite = 'loss' in objective || queue.finite;
  if (buffer !== undefined && !finite) {
    const rank = overflowRank(slots.length, objective.overflow);
    const needs = largestNeeds(slots, buffer / scale, rank, 0);
    return needs.length < rank ? 0 : scale * needs[0];
  }
  const meets = (value: number): boolean => {
    const tried = buffer === undefined ? { service, buffer: value, finite } : { service: value, buffer, finite };
    const { loss, overflow } = evaluate({ slots, scale }, tried);
    return 'loss' in objective ? loss <= objective.loss : overflow <= objective.overflow;
  };
  return leastThat(meets, scale * slots.reduce((most, count) => Math.max(most, count), 0));
}

/** The least value from 0 up that passes a test, which all larger ones pass too. The search starts from `guess`. */
function leastThat(passes: (value: number) => boolean, guess: number): number {
  if (passes(0)) return 0;
  let [low, high] = [0, guess];
  while (high > 0 && high < Infinity && !passes(high)) [low, high] = [high, 4 * high];
  while (high - low > TOLERANCE * high) {
    const middle = (low + high) / 2;
    if (passes(middle)) high = middle;
    else low = middle;
  }
  return high;
}
