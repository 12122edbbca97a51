/** The share of offered packets that a port dropped, over any of its slots. */
import { measuredCounts } from '../../queue/replay.js';
import { average } from '../weighted.js';
import { exceeds } from './impossible.js';
import type { PortTraffic } from './offered.js';
import { FULL_PACKET } from './port.js';

/** Packets, slot for slot. A slot whose drops are NaN does not count. */
export interface PacketCounts {
  drops: Float64Array;
  offered: Float64Array;
}

/** A missed poll still has its drops. What it sent is not known, and is taken to be the window's mean. */
export function packetCounts(drops: Float64Array, traffic: PortTraffic): PacketCounts {
  // With no drop, every share is 0 whatever was offered.
  if (!exceeds(drops, 0)) return { drops, offered: drops };
  const { counts, port } = traffic.possible;
  const { packets } = port.counters;
  const size = port.unit === 'bytes' ? (traffic.packetSize ?? FULL_PACKET) : 1;
  const offered = counts.map((count, slot) => (packets && packets[slot] + count >= 0 ? packets[slot] : count / size));
  const usual = average(measuredCounts(offered)) || 0;
  const sent = traffic.counted() === 'sent';
  for (let slot = 0; slot < offered.length; slot++) {
    if (Number.isNaN(offered[slot])) offered[slot] = drops[slot] > 0 ? usual : 0;
    if (sent) offered[slot] += drops[slot];
  }
  return { drops, offered };
}

/** Over the slots from `from` to before `to`. The `share` is null where no drops are known. */
export function lossOver(
  { drops, offered }: PacketCounts,
  from = 0,
  to = drops.length,
): { dropped: number; share: number | null } {
  let [dropped, total, known] = [0, 0, false];
  for (let slot = Math.max(from, 0); slot < to; slot++) {
    if (Number.isNaN(drops[slot])) continue;
    dropped += drops[slot];
    total += offered[slot];
    known = true;
  }
  return { dropped, share: known ? dropped && dropped / Math.max(dropped, total) : null };
}
