/** What a class's trace says of its loss and its waits. Traffic arrives, and is sent, evenly within a slot. */
import { drainTimes } from '../drain-time.js';
import type { ClassOutcome, Trace } from './class-queue.js';

/** What is sent after waiting more than `maxDelay` slots. Beyond the last slot, the service stays as it was there. */
function lateAmount({ offered, lost, queued, service }: Trace, maxDelay: number): number {
  const { length } = offered;
  const whole = Math.min(Math.floor(maxDelay), length);
  const serviceIn = (slot: number): number => service[Math.min(slot, length - 1)];
  let inWholeSlots = 0;
  for (let slot = 0; slot < whole; slot++) inWholeSlots += service[slot];
  // How far the queue is beyond what the next `maxDelay` will send.
  let before = -inWholeSlots - (maxDelay - whole) * serviceIn(whole);
  let late = 0;
  for (let slot = 0; slot < length; slot++) {
    inWholeSlots += serviceIn(slot + whole) - service[slot];
    const after = queued[slot] - inWholeSlots - (maxDelay - whole) * serviceIn(slot + whole + 1);
    const start = slot > 0 ? queued[slot - 1] : 0;
    if ((before > 0 && start > 0) || (after > 0 && queued[slot] > 0)) {
      // A queue that empties or fills within the slot gets there before the slot ends.
      const idle = queued[slot] > 0 ? 0 : Math.max(service[slot] - start - offered[slot], 0);
      const end = after > 0 ? after + lost[slot] : after - idle;
      const [low, high] = [Math.min(before, end), Math.max(before, end)];
      const share = low >= 0 ? 1 : high / (high - low);
      late += Math.max(share * offered[slot] - (after > 0 ? lost[slot] : share * lost[slot]), 0);
    }
    before = after;
  }
  return late;
}

export function outcomeOf(trace: Trace, maxDelay: number): ClassOutcome {
  let [offered, lost, queued] = [0, 0, 0];
  for (let slot = 0; slot < trace.offered.length; slot++) {
    offered += trace.offered[slot];
    lost += trace.lost[slot];
    queued += trace.queued[slot];
  }
  const late = queued > 0 && maxDelay < Infinity ? lateAmount(trace, maxDelay) : 0;
  return { loss: lost && lost / offered, late: late && late / offered };
}

/** The wait, in slots, at each of these `percentiles` of the traffic that was sent. */
export function waitsOf({ offered, lost, queued, service }: Trace, percentiles: readonly number[]): number[] {
  const drains = drainTimes(queued, service);
  const waits = drains.map((drain, slot) => (drain + (slot > 0 ? drains[slot - 1] : 0)) / 2);
  const longestFirst = Uint32Array.from(waits.keys())
    .filter((slot) => waits[slot] > 0)
    .sort((one, other) => waits[other] - waits[one]);
  const sent = offered.reduce((total, amount, slot) => total + amount - lost[slot], 0);
  return percentiles.map((percentile) => {
    let left = (1 - percentile / 100) * sent;
    const slot = longestFirst.find((each) => (left -= offered[each] - lost[each]) < 0);
    return slot === undefined ? 0 : waits[slot];
  });
}
