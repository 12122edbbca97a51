/** Feeds a link's hourly memory from its window, a piece at a time, and keeps the outlook that follows from it. */
import type { ForecastSettings } from '../../forecast/assessment.js';
import type { Logged } from '../../forecast/events/link-events.js';
import { logSlots } from '../../forecast/events/log.js';
import {
  closeHour,
  HOUR_MS,
  needsBefore,
  remember,
  WEEK_HOURS,
  type HourlyMemory,
} from '../../forecast/outlook/hourly-memory.js';
import type { DayAhead, OutlookJob } from '../../forecast/outlook/outlook.js';
import { recoverOffered } from '../../forecast/port/offered.js';
import { mapSlotValues } from '../../ingest/slot-record.js';
import type { History, Link } from '../link.js';
import { portSettings } from '../port-settings.js';
import type { Snapshot } from './snapshot.js';
import type { SlotWindow } from './slot-window.js';

/** A piece must fit in the window. */
const MOST_PIECE_SLOTS = 4096;
/** In slots. A slot that begins on the hour must not be rounded into the hour before. */
const ROUNDING = 1e-3;

type Grid = Pick<History, 'origin' | 'slotMs'>;

/** When slot number `slot` begins, in whole epoch milliseconds. */
export function startOf({ origin, slotMs }: Grid, slot: number): number {
  return Math.floor(origin + (slot + ROUNDING) * slotMs - ROUNDING * Math.max(slotMs - 1, 0));
}

/** The number of the first slot that begins at or after `time`. */
export function slotFrom(grid: Grid, time: number): number {
  const slot = Math.ceil((time - grid.origin) / grid.slotMs) - 1;
  return startOf(grid, slot) >= time ? slot : startOf(grid, slot + 1) >= time ? slot + 1 : slot + 2;
}

/** The piece that holds this slot. Its ends follow from the grid alone, never from how records were cut. */
export function pieceAround(history: History, slot: number): { from: number; to: number } {
  const length = Math.min(history.window.size, MOST_PIECE_SLOTS);
  const hour = Math.floor(startOf(history, slot) / HOUR_MS) * HOUR_MS;
  const first = slot - (slot % length);
  return {
    from: Math.max(first, slotFrom(history, hour)),
    to: Math.max(Math.min(first + length, slotFrom(history, hour + HOUR_MS)), slot + 1),
  };
}

/** Adds a piece of the window to the memory. */
export function rememberPiece({ history, settings }: Link, from: number, to: number): void {
  const { window, slotMs } = history;
  const part = (values: SlotWindow): Float64Array => values.counts(from, new Float64Array(to - from));
  const counts = part(window);
  const { forecastSettings, port } = portSettings(settings, {
    counts,
    counters: mapSlotValues(window.counters, part),
    port: history.port,
    notices: [],
    slot: to,
    capacities: history.capacities,
    history: { ...history, record: null },
  });
  const traffic = recoverOffered(counts, port, forecastSettings);
  const start = startOf(history, from);
  history.hours = { ...history.hours, events: logSlots(history.hours.events, traffic, start, forecastSettings) };
  // A slot longer than an hour says nothing of any one hour.
  if (slotMs > HOUR_MS) return;
  const { offered, possible } = traffic;
  // An hour's need does not count on a buffer that is only assumed.
  const buffer = port.bufferStated ? (forecastSettings.buffer ?? 0) : 0;
  const piece = {
    start,
    slotMs,
    counts: possible.counts,
    offered,
    buffer,
    target: settings.target,
  };
  history.hours = closeHour(remember(history.hours, piece), startOf(history, to));
}

/** The log of a snapshot's link, and the slots of the piece under way. */
export function loggedOf({ history, hours, slot, counts }: Snapshot): Logged {
  const from = Math.max(pieceAround(history, history.window.end).from, slot - counts.length);
  return { log: hours.events, slots: slot - from, start: startOf(history, from) };
}

/** For a link that was saved with a window but no memory. */
export function rememberWindow(link: Link): void {
  const { history } = link;
  let { to } = pieceAround(history, history.window.start);
  for (let from = history.window.start; to <= history.window.end; from = to, to = pieceAround(history, to).to) {
    rememberPiece(link, from, to);
  }
}

/** What a link's outlook is made from at `time`; undefined with too little history for one. */
export function outlookJob(
  hours: HourlyMemory,
  time: number,
  { capacity, confidence, slotSeconds }: ForecastSettings,
): OutlookJob | undefined {
  if (hours.endHour - hours.needs.length > time / HOUR_MS - WEEK_HOURS || hours.needs.length === 0) return undefined;
  return {
    memory: closeHour(hours, time),
    hour: Math.floor(time / HOUR_MS),
    capacity: capacity && capacity / slotSeconds,
    confidence,
  };
}

/** An outlook changes once an hour, and costs as much as several reports. */
export interface OutlookCache {
  key: string;
  needs: Uint16Array;
  outlook: DayAhead | null;
}

export function cacheOutlook(
  { hour, capacity, confidence, memory }: OutlookJob,
  outlook: DayAhead | null,
): OutlookCache {
  return { key: [hour, capacity, confidence, memory.endHour].join(), needs: memory.needs, outlook };
}

/** Undefined unless it was made from the same. */
export function cachedOutlook(cache: OutlookCache | undefined, job: OutlookJob): DayAhead | null | undefined {
  const { key, needs } = cacheOutlook(job, null);
  return cache?.needs === needs && cache.key === key ? cache.outlook : undefined;
}

/** What the hours of the last week needed, per second, for a chart. `start` is when the first of them began. */
export function recentHours({ hours, history, slot }: Pick<Snapshot, 'hours' | 'history' | 'slot'>): {
  start: number;
  needs: (number | null)[];
} {
  const time = startOf(history, slot);
  const end = Math.floor(time / HOUR_MS);
  const needs = needsBefore(closeHour(hours, time), end).subarray(-WEEK_HOURS);
  return { start: (end - needs.length) * HOUR_MS, needs: Array.from(needs, (need) => (need >= 0 ? need : null)) };
}
