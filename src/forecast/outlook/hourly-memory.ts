/** What a link needed in each hour of the last weeks. It is never changed in place, so a snapshot can hold it. */
import { largestNeeds, measuredCounts, overflowRank } from '../../queue/replay.js';
import { NO_EVENTS, type EventLog } from '../events/log.js';
import { TUNING } from '../tuning.js';
import { average } from '../weighted.js';
import { addToBilling, closeDay, NO_BILLING, type Billing } from './billing.js';
import { appendCodes, decodeRate, encodeRate } from './rate-codes.js';

export const HOUR_MS = 3_600_000;
export const WEEK_HOURS = 168;
const MEMORY_HOURS = 8 * WEEK_HOURS;
/** Means only correct the newest errors, so they are kept as far back as hindcasts go. */
const MEAN_HOURS = TUNING.outlook.hindcasts.reach;
/** The hour under way keeps its largest needs in about this many groups. */
const GROUPS = 24;

/** Slots that would overflow below about this capacity per second, and how many they are. */
type Group = [need: number, slots: number];

export interface HourlyMemory {
  /** Oldest first, up to before hour number `endHour`, counted from 1970. */
  needs: Uint16Array;
  /** Their mean offered rates, for as many of the newest as are known. */
  means: Uint16Array;
  endHour: number;
  /** The hour under way: how many of its slots were measured, their mean rate, what it needs so far, and its neediest slots. */
  open: { hour: number; measured: number; mean: number | null; need: number | null; largest: Group[] } | null;
  billing: Billing;
  events: EventLog;
}

export const NO_HOURS: HourlyMemory = {
  needs: new Uint16Array(),
  means: new Uint16Array(),
  endHour: 0,
  open: null,
  billing: NO_BILLING,
  events: NO_EVENTS,
};

/** Consecutive slots that begin within one hour, the first at `start`. */
export interface Piece {
  start: number;
  slotMs: number;
  /** As the port counted them, and as they were offered to it. */
  counts: Float64Array;
  offered: Float64Array;
  buffer: number;
  target: number;
}

/** Moves the hour under way among the others, if it is over at `time`. */
export function closeHour(memory: HourlyMemory, time: number): HourlyMemory {
  const { open, needs, means, endHour } = memory;
  if (!open || (open.hour + 1) * HOUR_MS > time) return memory;
  const closed = { ...memory, open: null, billing: closeDay(memory.billing, time) };
  if (open.need === null) return closed;
  return {
    ...closed,
    needs: appendCodes(needs, open.hour - endHour, [encodeRate(open.need)], MEMORY_HOURS),
    means: appendCodes(means, open.hour - endHour, [encodeRate(open.mean ?? NaN)], MEAN_HOURS),
    endHour: open.hour + 1,
  };
}

/** The `slots` neediest of these, neediest first, with neighbours merged so that the groups stay few. */
function merged(groups: Group[], slots: number): Group[] {
  const size = Math.ceil(slots / GROUPS);
  const kept: Group[] = [];
  let room = slots;
  for (const [need, all] of groups.sort(([one], [other]) => other - one)) {
    const count = Math.min(all, room);
    if (count === 0) break;
    room -= count;
    const last = kept.at(-1);
    if (last && last[1] + count <= size)
      kept[kept.length - 1] = [(last[0] * last[1] + need * count) / (last[1] + count), last[1] + count];
    else kept.push([need, count]);
  }
  return kept;
}

/** The need of the slot at this rank; 0 where fewer slots need any capacity. */
function needAt(groups: Group[], rank: number): number {
  let passed = 0;
  return groups.find(([, count]) => (passed += count) >= rank)?.[0] ?? 0;
}

/**
 * An hour needs the least capacity at which at most the target's share of its slots overflow, with the queue empty at
 * the start of each piece. One with under half of its slots measured stays missing.
 */
export function remember(
  before: HourlyMemory,
  { start, slotMs, counts, offered, buffer, target }: Piece,
): HourlyMemory {
  const memory = closeHour(before, start);
  const hour = Math.floor(start / HOUR_MS);
  const slots = measuredCounts(offered);
  if (slots.length === 0 || hour < memory.endHour) return memory;
  const [hourSlots, perSecond] = [HOUR_MS / slotMs, 1000 / slotMs];
  const rank = overflowRank(Math.ceil(hourSlots), target);
  const known = memory.open?.largest ?? [];
  const found = largestNeeds(slots, buffer, Math.min(rank, slots.length), needAt(known, rank) / perSecond);
  const largest = merged([...known, ...Array.from(found, (need): Group => [need * perSecond, 1])], rank);
  const { measured: earlier, mean: soFar } = memory.open ?? { measured: 0, mean: 0 };
  const measured = earlier + slots.length;
  const mean = soFar === null ? null : (soFar * earlier + average(slots) * slots.length * perSecond) / measured;
  const need = 2 * measured >= Math.floor(hourSlots) ? needAt(largest, overflowRank(measured, target)) : null;
  return {
    ...memory,
    open: { hour, measured, mean, need, largest },
    billing: addToBilling(memory.billing, counts, start, slotMs),
  };
}

function ratesBefore(codes: Uint16Array, { needs, endHour }: HourlyMemory, end: number): Float64Array {
  const first = Math.max(endHour - needs.length, end - MEMORY_HOURS);
  const rates = new Float64Array(Math.max(end - first, 0)).fill(NaN);
  for (let hour = Math.max(first, endHour - codes.length); hour < Math.min(end, endHour); hour++)
    rates[hour - first] = decodeRate(codes[hour - endHour + codes.length]);
  return rates;
}

/** The needs per second of the hours before hour number `end`, from the oldest that is kept. NaN is one not measured. */
export function needsBefore(memory: HourlyMemory, end: number): Float64Array {
  return ratesBefore(memory.needs, memory, end);
}

/** The mean rates of the same hours. */
export function meansBefore(memory: HourlyMemory, end: number): Float64Array {
  return ratesBefore(memory.means, memory, end);
}
