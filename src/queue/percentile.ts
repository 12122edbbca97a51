import type { QueueAnswer } from './answer.js';

/** In powers of e below the queue first tried. A percentile that is smaller still is as good as no queue. */
const DEEPEST = 40;

/**
 * The smallest queue that is exceeded with at most this probability, to a relative `tolerance`; Infinity where it is
 * beyond `longest`. The search starts from a `typical` queue, and the tail may be a staircase.
 */
export function queueExceeded(
  tail: QueueAnswer['tail'],
  probability: number,
  { typical, longest, tolerance }: { typical: number; longest: number; tolerance: number },
): number {
  if (tail(0) <= probability) return 0;
  let [low, high] = [Math.log(typical) - DEEPEST, Math.log(typical)];
  for (; tail(Math.exp(high)) > probability; [low, high] = [high, high + Math.log(4)]) {
    if (high > Math.log(longest)) return Infinity;
  }
  while (high - low > tolerance) {
    const middle = (low + high) / 2;
    if (tail(Math.exp(middle)) > probability) low = middle;
    else high = middle;
  }
  return Math.exp(high);
}
