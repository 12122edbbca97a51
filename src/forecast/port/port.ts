import type { Unit } from '../../units/quantity.js';
import type { BurstSample } from '../bursts/sample.js';
import type { ClassColumns } from '../classes/columns.js';
import type { ClassRule } from '../classes/rule.js';

/** Offered traffic is what arrives at a queue. Sent traffic is what leaves it, as counters and captures hold it. */
export const COUNTED = ['offered', 'sent'] as const;
export type Counted = (typeof COUNTED)[number];

/** Elastic senders back off at a full port and take what it gives, as TCP does. */
export const TRAFFIC_KINDS = ['elastic', 'inelastic'] as const;
export type TrafficKind = (typeof TRAFFIC_KINDS)[number];

/** What a port counts beside a link's own counts, slot for slot. NaN is a slot in which it is not known. */
export interface PortCounters extends ClassColumns {
  /** On a link that counts bytes. */
  packets?: Float64Array;
  /** On a link that counts packets. */
  bytes?: Float64Array;
  /** In packets. */
  drops?: Float64Array;
  /** At the slot's end: in bytes where bytes are counted at all, else in packets. */
  backlog?: Float64Array;
  /** The most that was queued during the slot, in the unit of `backlog`. */
  peakBacklog?: Float64Array;
  /** The packets that the queue marked as congested, in place of dropping them. */
  marks?: Float64Array;
}

/** The capacity per slot that was in force from slot `from` on. */
export interface CapacitySpan {
  from: number;
  capacity: number;
}

/** The capacity is per slot. */
export interface Line {
  slotSeconds: number;
  capacity: number | null;
  buffer: number | null;
}

/** How a link's counts were taken. */
export interface Port {
  unit: Unit;
  counters: PortCounters;
  /** What the user says that the counts are. Nothing overrules it. */
  counted: Counted | null;
  /** What their source says, which may be of another port than the one asked about. */
  sourceCounted: Counted | null;
  /** The bytes that a packet takes of the capacity beyond those counted; null where nobody says. */
  overhead: number | null;
  /** By place in the counts, oldest first. Absent where every slot had the present capacity. */
  capacities?: CapacitySpan[];
  /** Per slot, as its source has it, whatever the user says. */
  sourceCapacity?: number;
  /** Its source says that it is down. */
  down?: boolean;
  /** A fine recording of the link, and how many slots ago it ended. */
  sample?: BurstSample & { ageSlots: number };
  classes?: ClassRule[];
  /** What the user or the source says of the senders, of the queue, and of TCP's share of the bytes. */
  traffic?: TrafficKind;
  aqm?: boolean;
  tcpShare?: number;
  /** The counters are those of one queue, so none of its drops is a frame that the port filtered. */
  ofOneQueue?: boolean;
  bufferStated: boolean;
  assumeSmooth: boolean;
  /** The source averaged the counts over more than a slot. */
  smoothed: boolean;
  /** The source may not see all of the queue's drops. */
  partialDrops: boolean;
  /** The counts are scaled up from a random 1 packet in `oneIn`. `size` is the sizes' mean square over their mean. */
  sampling?: { oneIn: number; size: number | null };
}

/** Counts of what was offered, with nothing beside them. */
export const OFFERED: Port = {
  unit: 'packets',
  counters: {},
  counted: 'offered',
  sourceCounted: null,
  overhead: 0,
  bufferStated: true,
  assumeSmooth: false,
  smoothed: false,
  partialDrops: false,
};

/** Ethernet's usual largest payload. Where only bytes are counted, it gives the highest share of packets lost. */
export const FULL_PACKET = 1500;

/** The totals of two series over the slots in which both are known. */
export function jointTotals(one: Float64Array, other: Float64Array): [number, number] {
  let first = 0;
  let second = 0;
  for (let slot = 0; slot < one.length; slot++) {
    if (Number.isNaN(one[slot] + other[slot])) continue;
    first += one[slot];
    second += other[slot];
  }
  return [first, second];
}

/** The mean bytes in a packet; null unless both were counted. */
export function meanPacketSize(counts: Float64Array, { packets, bytes }: PortCounters): number | null {
  const [totalBytes, totalPackets] = packets
    ? jointTotals(counts, packets)
    : bytes
      ? jointTotals(bytes, counts)
      : [0, 0];
  return totalBytes > 0 && totalPackets > 0 ? totalBytes / totalPackets : null;
}

/** No real buffer holds a second of traffic, so slots from this length up are polls. */
export const SHORTEST_POLL_SECONDS = 1;

/** Whether the slots are polls: long, and far longer than the buffer takes to drain. */
export function isPolled({ slotSeconds, capacity, buffer }: Line): boolean {
  return slotSeconds >= SHORTEST_POLL_SECONDS && (buffer ?? 0) <= (capacity ?? Infinity) / 10;
}

/** The slots from `from` to before `to`, which had one capacity. */
export interface Stretch extends CapacitySpan {
  to: number;
}

/** So many slots of a port whose capacity is now `present`, cut where that changed. */
export function stretchesOf({ capacities }: Port, slots: number, present: number): Stretch[] {
  const spans = capacities ?? [{ from: 0, capacity: present }];
  return spans.map(({ from, capacity }, index) => ({ from, capacity, to: spans.at(index + 1)?.from ?? slots }));
}

/** The `values`, with NaN in the slots whose capacity is not one to `keep`. */
export function whereCapacity(values: Float64Array, port: Port, keep: (capacity: number) => boolean): Float64Array {
  if (!port.capacities) return values;
  const kept = values.slice();
  for (const { from, to, capacity } of stretchesOf(port, values.length, 0))
    if (!keep(capacity)) kept.fill(NaN, from, to);
  return kept;
}

/** The port of the slots from place `first` on. */
export function portFrom(port: Port, first: number): Port {
  const columns = Object.entries(port.counters) as [string, Float64Array | undefined][];
  const spans = port.capacities?.filter((_, index, all) => (all.at(index + 1)?.from ?? Infinity) > first);
  return {
    ...port,
    counters: Object.fromEntries(columns.map(([column, values]) => [column, values?.subarray(first)])),
    capacities: spans?.map((span) => ({ ...span, from: Math.max(span.from - first, 0) })),
  };
}
