import type { PacketCounts } from '../forecast/port/packet-loss.js';
import type { CapacitySpan } from '../forecast/port/port.js';

const MOST_POINTS = 600;

/** NaN is a slot that was not measured. `packets` are there where drops are counted. */
export interface ChartSlots {
  counts: Float64Array;
  packets?: PacketCounts;
  /** By place in the counts. */
  capacities?: CapacitySpan[];
}

export interface Point {
  /** Per slot. */
  mean: number;
  peak: number;
  /** How many of its slots were not measured. */
  missing: number;
  /** Where drops are counted: the packets that the queue dropped, and their share of those offered. */
  drops?: number;
  lossRatio?: number;
}

/** Counts thinned for a chart. Each point stands for a run of slots, and is null where none of them was measured. */
export interface Traffic {
  /** When slot 0 began, in epoch milliseconds; null where there is no clock. */
  origin: number | null;
  slotSeconds: number;
  /** The slots covered: the first, and the one after the last. */
  first: number;
  end: number;
  /** Runs begin at multiples of this, so that a moving window keeps its shape. The two at the ends may be short. */
  slotsPerPoint: number;
  points: (Point | null)[];
  /** Where the capacity has changed: what it was per slot, from each slot number `from` on. */
  capacities?: CapacitySpan[];
  /** What each hour of the last week needed, per second, from `start` on. */
  hours?: { start: number; needs: (number | null)[] };
}

function pointOf({ counts, packets }: ChartSlots, from: number, to: number): Point | null {
  let [sum, peak, measured, drops, offered, counted] = [0, 0, 0, 0, 0, false];
  for (let slot = from; slot < to; slot++) {
    if (packets && packets.drops[slot] >= 0) {
      drops += packets.drops[slot];
      offered += packets.offered[slot];
      counted = true;
    }
    if (Number.isNaN(counts[slot])) continue;
    sum += counts[slot];
    peak = Math.max(peak, counts[slot]);
    measured++;
  }
  const loss = counted && { drops, lossRatio: drops && drops / Math.max(drops, offered) };
  return measured > 0 ? { mean: sum / measured, peak, missing: to - from - measured, ...loss } : null;
}

/** Thins the slots so that every peak, drop and gap still shows. One pass. */
export function thinTraffic(
  slots: ChartSlots,
  place: Pick<Traffic, 'origin' | 'slotSeconds' | 'first'>,
  mostPoints = MOST_POINTS,
): Traffic {
  const { first } = place;
  const end = first + slots.counts.length;
  const slotsPerPoint = Math.max(Math.ceil(slots.counts.length / mostPoints), 1);
  const points: Traffic['points'] = [];
  for (let from = first - (first % slotsPerPoint); from < end; from += slotsPerPoint)
    points.push(pointOf(slots, Math.max(from - first, 0), Math.min(from + slotsPerPoint, end) - first));
  const capacities = slots.capacities?.map(({ from, capacity }) => ({ from: first + from, capacity }));
  return { ...place, end, slotsPerPoint, points, ...(capacities && { capacities }) };
}

/** From one time to another, in epoch milliseconds; or from the first slot, where there is no clock. */
export interface Span {
  from: number;
  to: number;
}

/** Those of the slots from `first` to before `end` that lie, at least in part, within the span. */
export function slotsWithin(
  { origin, slotSeconds, first, end }: Pick<Traffic, 'origin' | 'slotSeconds' | 'first' | 'end'>,
  span: Span,
): [from: number, to: number] {
  const slotAt = (time: number): number =>
    Math.min(Math.max(Number(((time - (origin ?? 0)) / 1000 / slotSeconds).toFixed(4)), first), end);
  return [Math.floor(slotAt(span.from)), Math.ceil(slotAt(span.to))];
}

/** The part of finely thinned `traffic` that lies in the span, thinned again for a chart. Its `first` must be 0. */
export function zoomTraffic(traffic: Traffic, span: Span | null): Traffic {
  const { points, slotsPerPoint: fine } = traffic;
  const [from, to] = span ? slotsWithin(traffic, span) : [0, traffic.end];
  const group = Math.max(Math.ceil((to - from) / fine / MOST_POINTS), 1);
  const slotsPerPoint = group * fine;
  const first = from - (from % slotsPerPoint);
  const end = Math.min(Math.ceil(to / slotsPerPoint) * slotsPerPoint, traffic.end);
  const merged = Array.from({ length: Math.ceil((end - first) / slotsPerPoint) }, (_, index): Point | null => {
    const start = first + index * slotsPerPoint;
    const parts = points
      .slice(start / fine, start / fine + group)
      .flatMap((point, at) =>
        point ? { ...point, slots: Math.min(fine, end - start - at * fine) - point.missing } : [],
      );
    const total = (value: (part: (typeof parts)[number]) => number): number =>
      parts.reduce((sum, part) => sum + value(part), 0);
    const [measured, counts] = [total(({ slots }) => slots), total(({ slots, mean }) => slots * mean)];
    if (measured === 0) return null;
    const loss = parts.some(({ drops }) => drops !== undefined) && {
      drops: total(({ drops = 0 }) => drops),
      lossRatio: total(({ slots, mean, lossRatio = 0 }) => slots * mean * lossRatio) / counts || 0,
    };
    const missing = Math.min(slotsPerPoint, end - start) - measured;
    return { mean: counts / measured, peak: Math.max(...parts.map(({ peak }) => peak)), missing, ...loss };
  });
  return { ...traffic, first, end, slotsPerPoint, points: merged };
}
