import { drainTimes } from './drain-time.js';
import type { Outcome, Queue, Readings, Traffic } from './queue.js';
import { overflowRank, replay, type Totals } from './replay.js';
import { withoutGaps } from './traffic.js';

/** Runs the traffic through the queue. One pass over the slots, and a sort if delays are asked for. */
export function evaluate(traffic: Traffic, queue: Queue, { sizes = [], percentiles = [] }: Readings = {}): Outcome {
  const { slots, scale, service } = withoutGaps(traffic, queue.service);
  const { buffer, finite } = queue;
  const lengths = percentiles.length > 0 ? new Float64Array(slots.length) : undefined;
  let totals: Totals;
  if (typeof service === 'number') {
    totals = replay(slots, scale, { service, buffer, finite }, sizes, lengths);
  } else {
    // A queue feels only each slot's excess over its service.
    const excess = slots.map((count, slot) => scale * count - service[slot]);
    totals = replay(excess, 1, { service: 0, buffer, finite }, sizes, lengths);
    totals.offered = scale * slots.reduce((sum, count) => sum + count, 0);
  }
  const longestFirst = lengths ? drainTimes(lengths, service).sort().reverse() : [];
  const delayAt = (percentile: number): number =>
    longestFirst[Math.min(overflowRank(slots.length, 1 - percentile / 100), slots.length) - 1] ?? NaN;
  return {
    overflow: totals.overflows / slots.length,
    loss: slots.length > 0 ? totals.lost && totals.lost / totals.offered : NaN,
    mean: totals.queued / slots.length,
    tail: totals.above.map((above) => above / slots.length),
    rises: totals.rises,
    delay: percentiles.map(delayAt),
  };
}
