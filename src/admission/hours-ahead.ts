/** The part of the day ahead that a flow with a duration must fit. */
import { HOUR_MS } from '../forecast/outlook/hourly-memory.js';
import type { Outlook } from '../forecast/outlook/outlook.js';
import { highestSafeCapacity } from '../forecast/outlook/peak-hour.js';

/** From `start`, in epoch milliseconds, the link needs this much per second without the reserved flows. */
export interface HourAhead {
  start: number;
  safeCapacity: number;
  /** It stands for all the time after the outlook, by the busiest hour as growth will leave it when the flow ends. */
  grown?: boolean;
}

/** When a flow starts and ends, in epoch milliseconds. */
export interface Period {
  from: number;
  to: number;
}

/** When the outlook's last hour ends. */
export function outlookEnd(outlook: Outlook | null): number {
  return (outlook?.hours.at(-1)?.start ?? -Infinity) + HOUR_MS;
}

/** The hours that a flow spans, in order. */
export function hoursSpanned(outlook: Outlook | null, capacity: number, { from, to }: Period): HourAhead[] {
  if (!outlook) return [];
  const known = outlook.thisHour ? [outlook.thisHour, ...outlook.hours] : outlook.hours;
  const hours = known.filter(({ start }) => start < to && start + HOUR_MS > from);
  const start = outlookEnd(outlook);
  // Growth that may be chance is no ground for a refusal.
  if (to <= start || !outlook.daysUntilFull || outlook.growth.low <= 1) return hours;
  // In a straight line to the capacity, at the earliest day that it may be reached.
  const busiest = highestSafeCapacity(outlook);
  const share = Math.min(1, (to - from) / (24 * HOUR_MS * outlook.daysUntilFull.low));
  return [...hours, { start, safeCapacity: busiest + share * Math.max(0, capacity - busiest), grown: true }];
}

/**
 * Whether these hours, which the flow spans, take the place of the forecast for the horizon. They do where they cover
 * the flow and the horizon runs on past them: it then holds busy hours that the flow will never meet.
 */
export function replaceHorizon(hours: HourAhead[], { from, to }: Period, horizonMs: number): boolean {
  if (hours.length === 0 || hours.some(({ grown }) => grown)) return false;
  const end = hours[hours.length - 1].start + HOUR_MS;
  return hours[0].start <= from && to <= end && horizonMs > Math.max(end - from, HOUR_MS);
}
