import type { Queue } from './queue.js';

/**
 * How long the service of the slots that follow takes to send each of the queue's `lengths`. Beyond the last slot, the
 * service is its mean. O(n log n) for a service that varies.
 */
export function drainTimes(lengths: Float64Array, service: Queue['service']): Float64Array {
  if (typeof service === 'number') return lengths.map((length) => length && length / service);
  let total = 0;
  const served = service.map((amount) => (total += amount));
  const last = served.length - 1;
  return lengths.map((length, slot) => {
    const goal = served[slot] + length;
    if (goal === served[slot]) return 0;
    if (goal > total) return last - slot + ((goal - total) * served.length) / total;
    let [before, reached] = [slot, last];
    while (reached - before > 1) {
      const middle = (before + reached) >> 1;
      if (served[middle] < goal) before = middle;
      else reached = middle;
    }
    return before - slot + (goal - served[before]) / service[reached];
  });
}
