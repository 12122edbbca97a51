/** What a port's counters show of its queue, and what they cannot. */
import { measuredCounts } from '../../queue/replay.js';
import type { Sample } from '../../stats/sample.js';
import type { ForecastSettings } from '../assessment.js';
import { newest } from '../candidates/level.js';
import { exceeds } from './impossible.js';
import type { PortTraffic } from './offered.js';
import { FULL_PACKET, jointTotals, type Port } from './port.js';
import { busyShare } from './saturation.js';

/** Why the counts cannot show the queue. */
export type BlindSpot = 'saturated' | 'smoothed' | 'no-buffer' | 'coarse';

export interface Observation {
  /** The share of offered packets that were dropped, in the window and in its last horizon; null without drops. */
  lossRatio: number | null;
  recentLossRatio: number | null;
  /** Whether the newest slots have all of the queue's drops counted. */
  dropsCounted: boolean;
  /** The share of slots in which sent counts were at the capacity: in the window or its last horizon, the larger. */
  busyShare: number;
  /** The buffer is small beside a slot's traffic. */
  coarse: boolean;
  /** Null where the counts, with what the port shows beside them, do show the queue. */
  blindSpot: BlindSpot | null;
}

/** A backlog above this share of the buffer may have been dropping. */
const NEARLY_FULL = 0.9;

function packetLoss(counts: Float64Array, port: Port, traffic: PortTraffic, slots: number): number | null {
  const { drops, packets } = port.counters;
  if (!drops) return null;
  const size = port.unit === 'bytes' ? (traffic.packetSize ?? FULL_PACKET) : 1;
  const known = newest(drops, slots);
  const noLoss = known.every(Number.isNaN) ? null : 0;
  if (!exceeds(known, 0)) return noLoss;
  const counted = newest(counts, slots).slice();
  for (let slot = 0, at = counts.length - counted.length; slot < counted.length; slot++, at++)
    counted[slot] = packets && packets[at] + counts[at] >= 0 ? packets[at] : counts[at] / size;
  const [dropped, passed] = jointTotals(known, counted);
  if (dropped === 0) return noLoss;
  return dropped / (traffic.counted === 'sent' ? dropped + passed : Math.max(dropped, passed));
}

/** Whether `values` are known in at least half of the newest `slots` measured ones. */
function knownLately(values: Float64Array | null, counts: Float64Array, slots: number): boolean {
  if (!values) return false;
  let [measured, known] = [0, 0];
  for (let slot = counts.length - 1; slot >= 0 && measured < slots; slot--) {
    if (Number.isNaN(counts[slot])) continue;
    measured++;
    if (!Number.isNaN(values[slot])) known++;
  }
  return 2 * known >= measured;
}

/** Bursts that the buffer cannot hold fit inside a typical slot or, on a link that is mostly quiet, a busy one. */
function isCoarse(sample: Sample | null, buffer: number | null): boolean {
  return sample !== null && buffer !== null && buffer < Math.max(sample.mean / 10, sample.quantile(0.99) / 100);
}

export function observePort(
  counts: Float64Array,
  port: Port,
  traffic: PortTraffic,
  sample: Sample | null,
  { capacity, buffer, horizon, target, slotSeconds }: ForecastSettings,
): Observation {
  const lately = (values: Float64Array | null): boolean => knownLately(values, counts, Math.max(horizon / 8, 8));
  const worst = (values: Float64Array, share: (slots: Float64Array) => number): number => {
    const measured = measuredCounts(values);
    return Math.max(share(measured), share(newest(measured, horizon)));
  };
  const sent = traffic.counted === 'sent' && capacity !== null && buffer !== null;
  const busy = sent ? worst(traffic.carried, (slots) => busyShare(slots, capacity, buffer, port.unit)) : 0;
  const dropsCounted = lately(traffic.lost) && !port.partialDrops;
  const queueShown =
    port.bufferStated &&
    traffic.backlog !== null &&
    lately(traffic.backlog) &&
    !traffic.backlog.some((queued) => queued >= NEARLY_FULL * (buffer ?? 0));
  const coarse = isCoarse(sample, buffer);
  const spots: [BlindSpot, boolean][] = [
    ['saturated', busy > target && !dropsCounted && !queueShown],
    ['smoothed', port.smoothed && !port.assumeSmooth],
    ['no-buffer', slotSeconds >= 1 && !port.bufferStated && !port.assumeSmooth],
    ['coarse', coarse && !port.assumeSmooth],
  ];
  return {
    lossRatio: packetLoss(counts, port, traffic, counts.length),
    recentLossRatio: packetLoss(counts, port, traffic, horizon),
    dropsCounted,
    busyShare: busy,
    coarse,
    blindSpot: spots.find(([, holds]) => holds)?.[0] ?? null,
  };
}
