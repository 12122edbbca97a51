/** What was queued at each slot's end, from a port that counts what it sent and dropped, but shows no backlog. */
import type { Unit } from '../../units/quantity.js';
import { busyTolerance } from './saturation.js';

/** The mean height of a Brownian excursion, in standard deviations of a Brownian bridge. */
const EXCURSION = Math.sqrt(8 / Math.PI);

export interface Queue {
  /** Per slot. */
  capacity: number;
  buffer: number;
  unit: Unit;
}

/** The root mean square of the steps between successive slots, over the root of 2: the spread of one slot's traffic. */
function slotSpread(sent: Float64Array, lost: Float64Array): number {
  let [squares, steps] = [0, 0];
  for (let slot = 1; slot < sent.length; slot++) {
    const step = sent[slot] + lost[slot] - sent[slot - 1] - lost[slot - 1];
    if (Number.isNaN(step)) continue;
    squares += step * step;
    steps++;
  }
  return steps > 0 ? Math.sqrt(squares / steps / 2) : 0;
}

/**
 * Fills the slots between two whose queue is known. All that is known of them is that the queue touched neither end
 * of the buffer, so it takes the mean path of a random walk that does not: a straight line, bowed towards the middle.
 */
function bridge(queue: Float64Array, from: number, to: number, buffer: number, spread: number): void {
  const [first, last] = [queue[from], queue[to]];
  for (let slot = from + 1; slot < to; slot++) {
    const across = (slot - from) / (to - from);
    const line = first + across * (last - first);
    const bow = EXCURSION * spread * Math.sqrt(across * (1 - across) * (to - from));
    queue[slot] = line + Math.min(Math.max(buffer / 2 - line, -bow), bow);
  }
}

/** The queue of a port that was never `busy`, as most are not; null for any other. */
function idleQueue(sent: Float64Array, busy: number): Float64Array | null {
  const queue = new Float64Array(sent.length);
  for (let slot = 0; slot < sent.length; slot++) {
    if (sent[slot] >= busy) return null;
    if (Number.isNaN(sent[slot])) queue[slot] = NaN;
  }
  return queue;
}

/**
 * The queue is empty after a slot that sent less than the capacity, and full after one that was busy and dropped. It is
 * NaN where `sent` is. `lost` is in the unit of `sent`.
 */
export function hiddenQueue(sent: Float64Array, lost: Float64Array, { capacity, buffer, unit }: Queue): Float64Array {
  const busy = capacity - busyTolerance(capacity, unit);
  const idle = idleQueue(sent, busy);
  if (idle) return idle;
  const spread = slotSpread(sent, lost);
  const queue = new Float64Array(sent.length).fill(NaN);
  for (let first = 0, end: number; first < sent.length; first = end + 1) {
    let known = -1;
    for (end = first; end < sent.length && !Number.isNaN(sent[end]); end++) {
      if (sent[end] >= busy && !(lost[end] > 0)) continue;
      queue[end] = sent[end] >= busy ? buffer : 0;
      if (known < 0) queue.fill(queue[end], first, end);
      else bridge(queue, known, end, buffer, spread);
      known = end;
    }
    queue.fill(known < 0 ? 0 : queue[known], Math.max(first, known), end);
    // A queue falls by no more than is sent.
    for (let slot = first + 1; slot < end; slot++) {
      if (sent[slot] >= busy) queue[slot] = Math.max(queue[slot], queue[slot - 1] - sent[slot]);
    }
    for (let slot = end - 1; slot > first; slot--) {
      queue[slot - 1] = Math.min(queue[slot - 1], queue[slot] + sent[slot]);
    }
  }
  return queue;
}
