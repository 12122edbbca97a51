/** Finds the slot that no port could have counted, as when a counter leaps or a poller divides by the wrong time. */
import { formatDuration, formatRate } from '../../units/format.js';
import type { Unit } from '../../units/quantity.js';
import type { Warning } from '../../units/warning.js';
import type { ForecastSettings } from '../assessment.js';
import type { Port } from './port.js';

/** What gigabit Ethernet carries in a second. Its smallest packet takes 84 bytes. */
const GIGABIT = { bytes: 125e6, packets: 125e6 / 84 };
/** The fastest Ethernet, of IEEE 802.3dj, in gigabits a second. */
const FASTEST_PORT = 1600;
/**
 * The multiples of the capacity that a slot may hold. A late poll doubles what a port sent. Polls may be of a port ten
 * times as fast as the one asked about. A short slot may hold a burst from a much faster one.
 */
const MOST_LOAD = { sent: 2.5, polled: 11, burst: 100 };
/** An impossible slot is at least this many times the busiest slot that stays. */
const LEAST_LEAP = 4;
/** RRDtool shares one bad poll between two slots. A longer run is overload. */
const LONGEST_RUN = 2;

/** A window without its impossible slots. It is the window itself if there are none. */
export interface PossibleTraffic {
  counts: Float64Array;
  port: Port;
  /** Each by its place in the window, with the count that it claimed. */
  leftOut: { slot: number; count: number }[];
}

type Line = Pick<ForecastSettings, 'capacity' | 'slotSeconds'>;

/** The most that a slot can hold. Where nothing bounds the traffic, only the speed of real ports does. */
function ceilingOf(port: Port, { capacity: present, slotSeconds }: Line): number {
  const { unit, counted, sourceCounted, counters, capacities = [] } = port;
  const capacity = present && Math.max(present, ...capacities.map((span) => span.capacity));
  const gigabit = GIGABIT[unit] * slotSeconds;
  if (capacity === null || (counted ?? sourceCounted) === 'offered') {
    return Math.max(FASTEST_PORT * gigabit, MOST_LOAD.burst * (capacity ?? 0));
  }
  const fromPort = (counted ?? sourceCounted) === 'sent' || counters.drops !== undefined;
  if (slotSeconds < (fromPort ? 1 : 10)) return Math.max(MOST_LOAD.burst * capacity, gigabit);
  return (counted === 'sent' ? MOST_LOAD.sent : MOST_LOAD.polled) * capacity;
}

/** The slots above the ceiling that stand alone, and the busiest of all the others. */
function loneSlots(counts: Float64Array, ceiling: number): { lone: number[]; busiest: number } {
  const lone: number[] = [];
  let [busiest, measured] = [0, 0];
  for (let first = 0, end = 1; first < counts.length; first = end++) {
    const above = counts[first] > ceiling;
    while (above && counts[end] > ceiling) end++;
    for (let slot = first; slot < end; slot++) {
      if (above && end - first <= LONGEST_RUN) lone.push(slot);
      else if (counts[slot] > busiest) busiest = counts[slot];
      if (counts[slot] >= 0) measured++;
    }
  }
  lone.sort((one, other) => counts[other] - counts[one]);
  while (lone.length > 0 && counts[lone[lone.length - 1]] < LEAST_LEAP * busiest) {
    busiest = Math.max(busiest, counts[lone.pop() ?? 0]);
  }
  // What keeps happening is the link's habit, and a link that is otherwise silent has nothing to compare it with.
  const rare = lone.length <= Math.min(measured / 6, Math.max(6, measured / 1000)) && busiest > 0;
  return { lone: rare ? lone.sort((one, other) => one - other) : [], busiest };
}

export function exceeds(counts: Float64Array, ceiling: number): boolean {
  for (let slot = 0; slot < counts.length; slot++) if (counts[slot] > ceiling) return true;
  return false;
}

/**
 * Makes impossible slots missing. A missing slot would take its drops with it, so one that has drops is given the
 * count of the busiest other slot instead. Costs one pass, and no copy, where no slot is above the ceiling.
 */
export function leaveOutImpossible(counts: Float64Array, port: Port, line: Line): PossibleTraffic {
  const ceiling = ceilingOf(port, line);
  const { lone, busiest } = exceeds(counts, ceiling) ? loneSlots(counts, ceiling) : { lone: [], busiest: 0 };
  if (lone.length === 0) return { counts, port, leftOut: [] };
  const other = port.unit === 'bytes' ? 'packets' : 'bytes';
  const [kept, beside] = [counts.slice(), port.counters[other]?.slice()];
  for (const slot of lone) {
    kept[slot] = (port.counters.drops?.[slot] ?? 0) > 0 ? busiest : NaN;
    if (beside) beside[slot] = NaN;
  }
  return {
    counts: kept,
    port: beside ? { ...port, counters: { ...port.counters, [other]: beside } } : port,
    leftOut: lone.map((slot) => ({ slot, count: counts[slot] })),
  };
}

/** Whether what was left out could yet be traffic: a burst from a faster port, or the start of an overload. */
export function mayBeReal({ counts, port, leftOut }: PossibleTraffic, { capacity }: Line): boolean {
  if (port.counted === 'sent' || capacity === null) return false;
  return leftOut.some(({ slot, count }) => count < MOST_LOAD.burst * capacity || slot === counts.length - 1);
}

function claim(count: number, unit: Unit, { capacity, slotSeconds }: Line): string {
  const against =
    capacity === null ? 'more than any port carries' : `on a link of ${formatRate(capacity / slotSeconds, unit)}`;
  return `${formatRate(count / slotSeconds, unit)}, ${against}`;
}

/** `end` is the number of slots from the link's first to the window's end. */
export function impossibleWarnings({ counts, port, leftOut }: PossibleTraffic, end: number, line: Line): Warning[] {
  if (leftOut.length === 0) return [];
  const [{ slot, count }] = leftOut;
  const later = counts.length - slot - 1;
  const when = later > 0 ? `${formatDuration(later * line.slotSeconds)} before the newest` : 'the newest';
  const more = leftOut.length > 1 ? `, with ${leftOut.length - 1} more like it` : '';
  const undo =
    count > ceilingOf({ ...port, counted: 'offered' }, line) ? '' : ' If it is real, set counted to offered.';
  const message =
    `Slot ${end - later}, ${when}, claims ${claim(count, port.unit, line)}. ` +
    `It was left out as a fault of the counter or its poller${more}.${undo}`;
  return [{ code: 'impossible-slot', message }];
}
