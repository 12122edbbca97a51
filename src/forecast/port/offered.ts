/** Recovers the traffic that was offered to a port from what its counters show. Every statistic is taken after this. */
import { measuredCounts } from '../../queue/replay.js';
import type { Unit } from '../../units/quantity.js';
import type { ForecastSettings } from '../assessment.js';
import { hiddenQueue } from './hidden-queue.js';
import { leaveOutImpossible, type PossibleTraffic } from './impossible.js';
import { FULL_PACKET, meanPacketSize, stretchesOf, type Counted, type Port, type Stretch } from './port.js';
import { outrunsCapacity, pilesUpAtCapacity, type Load } from './saturation.js';
import { withoutStrayDrops } from './stray-drops.js';

/** What a packet takes of an Ethernet port beyond the bytes that Linux or a capture counts. */
const LIKELY_FRAMING = 24;

/** Counters that disagree can imply any size. The largest is that of Linux's offloaded packets. */
const possibleSize = (bytes: number): number => Math.min(Math.max(bytes, 1), 2 ** 19);

/** Slot for slot with the counts, in the link's unit and with framing. NaN is a slot that is not known. */
export interface PortTraffic {
  offered: Float64Array;
  /** It takes several passes to tell, and most callers want only the counts. */
  counted: () => Counted;
  /** The counts with the most framing that they may need. */
  carried: Float64Array;
  /** The packets that the queue dropped, in missed polls too: the port's discards, less any that ignore load. */
  drops: Float64Array | null;
  /** Those other discards, per second. */
  strayRate: number;
  /** What the queue dropped; null where drops are not counted. */
  lost: Float64Array | null;
  /** What was queued at each slot's end; null where the port does not show it. */
  backlog: Float64Array | null;
  /** The most that was queued during each slot; null where the port does not show it. */
  peakBacklog: Float64Array | null;
  /** Null where only one of packets and bytes is counted. */
  packetSize: number | null;
  /** The counters that all of the above come from. */
  possible: PossibleTraffic;
}

function withFraming(
  counts: Float64Array,
  { counters: { packets } }: Port,
  overhead: number,
  size: number,
): Float64Array {
  if (overhead === 0) return counts;
  const framed = new Float64Array(counts.length);
  for (let slot = 0; slot < counts.length; slot++) {
    const count = packets ? packets[slot] : NaN;
    framed[slot] = counts[slot] + overhead * (Number.isNaN(count) ? counts[slot] / size : count);
  }
  return framed;
}

/** A dropped packet is taken to be as large as those sent in its slot. */
function lostIn(drops: Float64Array, counts: Float64Array, port: Port, overhead: number, size: number): Float64Array {
  const { packets } = port.counters;
  const lost = drops.slice();
  for (let slot = 0; slot < lost.length; slot++) {
    if (Number.isNaN(counts[slot])) lost[slot] = NaN;
    else if (port.unit === 'bytes' && lost[slot] > 0)
      lost[slot] *= overhead + (packets && packets[slot] > 0 ? possibleSize(counts[slot] / packets[slot]) : size);
  }
  return lost;
}

function queuedIn(
  backlog: Float64Array | undefined,
  { unit, counters: { bytes } }: Port,
  overhead: number,
  size: number,
): Float64Array | null {
  const factor = unit === 'bytes' ? 1 + overhead / size : bytes ? 1 / size : 1;
  return backlog?.map((queued) => queued * factor) ?? null;
}

function loadIn(counts: Float64Array, carried: Float64Array, { from, to, capacity }: Stretch, unit: Unit): Load | null {
  const low = measuredCounts(counts.subarray(from, to));
  return low.length === 0 ? null : { low, high: measuredCounts(carried.subarray(from, to)), capacity, unit };
}

function whatWasCounted(
  { counts, port }: PossibleTraffic,
  carried: Float64Array,
  { capacity, slotSeconds }: ForecastSettings,
): Counted {
  if (port.counted) return port.counted;
  if (port.sourceCounted === 'offered') return 'offered';
  if (port.counters.drops ?? port.counters.backlog ?? port.counters.peakBacklog) return 'sent';
  const stretches = capacity === null ? [] : stretchesOf(port, counts.length, capacity);
  const loads = stretches.flatMap((stretch) => loadIn(counts, carried, stretch, port.unit) ?? []);
  if (loads.length === 0) return port.sourceCounted ?? 'offered';
  if (port.sourceCounted === 'sent' && !loads.some((load) => outrunsCapacity(load, slotSeconds))) return 'sent';
  return loads.some(pilesUpAtCapacity) ? 'sent' : 'offered';
}

/**
 * Sent + dropped + the change in the queue. Counters are not read at quite one moment, so the sum can come out below
 * zero; what is lacking is then taken from the next slot.
 */
export function balance(sent: Float64Array, lost: Float64Array | null, queue: Float64Array | null): Float64Array {
  const offered = new Float64Array(sent.length);
  for (let slot = 0, owed = 0; slot < sent.length; slot++) {
    const change = queue && slot > 0 ? queue[slot] - queue[slot - 1] : 0;
    const sum = sent[slot] + (lost ? lost[slot] || 0 : 0) + (change || 0) - owed;
    owed = sum < 0 ? -sum : 0;
    offered[slot] = Math.max(sum, 0);
  }
  return offered;
}

/** The backlog where the port shows it, and elsewhere what its drops imply. */
function queueOf(
  { lost, backlog, carried, possible: { counts, port } }: PortTraffic,
  sent: Float64Array,
  { capacity: present, buffer, slotSeconds }: ForecastSettings,
): Float64Array | null {
  if (backlog?.every((queued, slot) => !Number.isNaN(queued) || Number.isNaN(sent[slot]))) return backlog;
  if (!lost || present === null || buffer === null || !port.bufferStated) return backlog;
  const implied = new Float64Array(sent.length).fill(NaN);
  for (const stretch of stretchesOf(port, sent.length, present)) {
    const { from, to, capacity } = stretch;
    const load = loadIn(counts, carried, stretch, port.unit);
    // The queue of a faster port has nothing to do with this capacity and buffer.
    if (!load || outrunsCapacity(load, slotSeconds)) continue;
    implied.set(
      hiddenQueue(sent.subarray(from, to), lost.subarray(from, to), { capacity, buffer, unit: port.unit }),
      from,
    );
  }
  return backlog?.map((queued, slot) => (Number.isNaN(queued) ? implied[slot] : queued)) ?? implied;
}

export function recoverOffered(claimed: Float64Array, source: Port, forecastSettings: ForecastSettings): PortTraffic {
  const possible = leaveOutImpossible(claimed, source, forecastSettings);
  const { counts, port } = possible;
  const { unit, counters } = port;
  const packetSize = meanPacketSize(counts, counters);
  const size = possibleSize(packetSize ?? FULL_PACKET);
  const overhead = unit === 'bytes' ? (port.overhead ?? 0) : 0;
  const framed = withFraming(counts, port, overhead, size);
  const mayNeedFraming = port.overhead === null && port.counted !== 'offered' && counters.packets;
  const carried = mayNeedFraming ? withFraming(counts, port, LIKELY_FRAMING, size) : framed;
  const { drops, strayRate } = port.ofOneQueue
    ? { drops: counters.drops ?? null, strayRate: 0 }
    : withoutStrayDrops(counters.drops, counts, forecastSettings);
  let counted: Counted | undefined;
  const traffic = {
    offered: framed,
    counted: (): Counted => (counted ??= whatWasCounted(possible, carried, forecastSettings)),
    carried,
    drops,
    strayRate,
    lost: drops && lostIn(drops, counts, port, overhead, size),
    backlog: queuedIn(counters.backlog, port, overhead, size),
    peakBacklog: queuedIn(counters.peakBacklog, port, overhead, size),
    packetSize,
    possible,
  };
  if (!(traffic.lost ?? traffic.backlog) || traffic.counted() === 'offered') return traffic;
  return { ...traffic, offered: balance(framed, traffic.lost, queueOf(traffic, framed, forecastSettings)) };
}
