/** What a port's fine slots show of senders that take whatever it gives. */
import { FULL_PACKET } from '../port/port.js';
import { busyTolerance } from '../port/saturation.js';
import { TUNING } from '../tuning.js';
import type { Unit } from '../../units/quantity.js';

const { afterSlots, fewestEpisodes, leastOnset, overshoot, mostOvershoot, mostPull, leastAfterDrop } = TUNING.elastic;

/** Slots of about 10 ms at one capacity, all measured. Amounts are per slot. */
export interface FineSlots {
  capacity: number;
  unit: Unit;
  sent: Float64Array;
  offered: Float64Array;
  lost: Float64Array;
  queued: Float64Array;
}

function total(values: Float64Array, from = 0, to = values.length): number {
  let sum = 0;
  for (let slot = from; slot < to; slot++) sum += values[slot];
  return sum;
}

export interface Fullness {
  utilisation: number;
  loss: number;
  /** The share of the traffic that was sent while the port was full. */
  whileFull: number;
}

export function fullnessOf({ capacity, unit, sent, offered, lost, queued }: FineSlots): Fullness {
  const [busy, queue] = [capacity - busyTolerance(capacity, unit), 2 * (unit === 'bytes' ? FULL_PACKET : 1)];
  const isFull = (slot: number): boolean =>
    sent[slot] >= busy || lost[slot] > 0 || Math.max(queued[slot], queued[slot - 1] || 0) > queue;
  return {
    utilisation: total(sent) / sent.length / capacity,
    loss: total(lost) / total(offered) || 0,
    whileFull: total(sent.filter((_, slot) => isFull(slot))) / total(sent) || 0,
  };
}

/** The mean offered load a few round trips after it was from `low` to `high`, all as shares of the capacity. */
function loadAfter({ offered, capacity }: FineSlots, low: number, high: number): { load: number; count: number } {
  const [from, to] = afterSlots;
  let [sum, count] = [0, 0];
  for (let slot = from; slot + to < offered.length; slot++) {
    const load = total(offered, slot - from, slot) / from / capacity;
    if (load < low || load >= high) continue;
    sum += total(offered, slot + from - 1, slot + to - 1) / (to - from) / capacity;
    count++;
  }
  return { load: sum / count, count };
}

/** For each spell of drops after which the queue drained: the load that was offered while it did, up to 1. */
function loadsWhileDraining({ offered, lost, queued, capacity }: FineSlots): number[] {
  const loads: number[] = [];
  for (let last = 0; last < lost.length; last++) {
    if (lost[last] === 0) continue;
    let end = last + 1;
    while (lost[end] === 0 && queued[end] > queued[last] / 4) end++;
    if (lost[end] === 0 && end + 2 <= lost.length)
      loads.push(Math.min(total(offered, last + 2, end + 2) / (end - last) / capacity, 1));
  }
  return loads;
}

/**
 * Whether the offered rate overshoots as in slow start, is drawn back to the capacity, and falls after a drop but goes
 * on. Bursts that ignore the port stay above its capacity, or stop.
 */
export function backsOff(slots: FineSlots, { utilisation }: Fullness): boolean {
  const [at, above] = [loadAfter(slots, 0.8, 1.2), loadAfter(slots, overshoot.load, Infinity)];
  const overshoots = above.count >= Math.max(overshoot.fewest, overshoot.share * at.count);
  const stays = at.load >= Math.max(leastOnset.load, utilisation + leastOnset.overMean);
  const returns = above.load <= Math.min(mostOvershoot, at.load + mostPull);
  const draining = overshoots && stays && returns ? loadsWhileDraining(slots) : [];
  return draining.length >= fewestEpisodes && total(Float64Array.from(draining)) / draining.length >= leastAfterDrop;
}
