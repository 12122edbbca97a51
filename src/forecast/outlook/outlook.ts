/** The day ahead, from a link's hourly memory alone. */
import { changesIn, type Change } from '../events/changes.js';
import { levelShifts } from '../events/level-shifts.js';
import { percentile95 } from './billing.js';
import { acrossClockChange } from './clock-change.js';
import { forecastHours } from './day-ahead.js';
import { busyTrend, growthTowards, type BusyTrend, type Growth } from './growth.js';
import { HOUR_MS, meansBefore, needsBefore, WEEK_HOURS, type HourlyMemory } from './hourly-memory.js';
import { trimmedMean } from './trimmed-mean.js';

/** `start` is in epoch milliseconds, and the capacities are per second. */
export interface OutlookHour {
  start: number;
  requiredCapacity: number;
  safeCapacity: number;
}

export interface Outlook {
  hours: OutlookHour[];
  /** In a report: the hour under way, where it began before the first of `hours`. */
  thisHour?: OutlookHour | null;
  /** The hour of the UTC day that needed most over the last week, and what it needed on a usual day. */
  busyHour: { hourUtc: number; requiredCapacity: number };
  /** Of five-minute mean rates as counted, over the last 30 whole days. */
  percentile95: number | null;
  growth: Growth;
  /** The range about `growth.daysUntilFull`. Its late end is open at 3,650. */
  daysUntilFull: { low: number; high: number } | null;
}

/** An outlook as it is kept for its hour. */
export interface DayAhead extends Outlook {
  trend: BusyTrend;
  /** The events that the hours show. */
  changes: Change[];
}

export interface OutlookJob {
  memory: HourlyMemory;
  /** The number of the first hour to forecast. Only earlier ones are read. */
  hour: number;
  /** Per second. */
  capacity: number | null;
  confidence: number;
}

/** A forecast must have seen a weekend and the days between, or its first Monday would be a surprise. */
const FEWEST_HOURS = 6 * 24;
/** An hour that was all but idle counts as this share of a usual one, which keeps it from deciding a mean of logarithms. */
const LEAST_SHARE = 0.01;

function busyHour(needs: Float64Array, end: number): Outlook['busyHour'] {
  const usual = Array.from({ length: 24 }, (_, age) => ({
    hourUtc: (end - 1 - age) % 24,
    requiredCapacity: trimmedMean(Array.from({ length: 7 }, (_, day) => needs[needs.length - 1 - age - 24 * day])) || 0,
  }));
  return usual.reduce((busiest, hour) => (hour.requiredCapacity > busiest.requiredCapacity ? hour : busiest));
}

/** With 25 hours, so that it can serve for the whole of the first: see {@link outlookFrom}. Null with too little history. */
export function forecastOutlook({ memory, hour, capacity, confidence }: OutlookJob): DayAhead | null {
  const needs = needsBefore(memory, hour);
  const measured = needs.filter((need) => need >= 0);
  if (needs.length < WEEK_HOURS || measured.length < FEWEST_HOURS) return null;
  const busy = measured.filter((need) => need > 0).sort();
  const floor = busy.length > 0 ? LEAST_SHARE * busy[busy.length >> 1] : 1;
  const logs = needs.map((need) => Math.log(Math.max(need, floor)));
  const meanLogs = meansBefore(memory, hour).map((mean) => Math.log(Math.max(mean, floor)));
  const moved = acrossClockChange(logs);
  const forecasts = forecastHours(moved(logs), moved(meanLogs), confidence);
  if (!forecasts) return null;
  const rate = (log: number): number => (busy.length > 0 ? Math.exp(log) : 0);
  const shifts = levelShifts(logs);
  const trend = busyTrend(logs, shifts, confidence);
  return {
    trend,
    changes: changesIn(logs, shifts, hour),
    hours: forecasts.map(({ required, safe }, lead) => ({
      start: (hour + lead) * HOUR_MS,
      requiredCapacity: rate(required),
      safeCapacity: rate(safe),
    })),
    busyHour: busyHour(needs, hour),
    percentile95: percentile95(memory.billing, hour * HOUR_MS),
    ...growthTowards(trend, busy.length > 0 ? capacity : null),
  };
}

/** The outlook as a report gives it: for the next 24 whole hours at `time`. */
export function outlookFrom(outlook: Outlook | null, time: number): Outlook | null {
  if (!outlook) return null;
  const hours = outlook.hours.filter(({ start }) => start >= time).slice(0, 24);
  const thisHour = outlook.hours.findLast(({ start }) => start < time) ?? null;
  const { busyHour, percentile95, growth, daysUntilFull } = outlook;
  return { hours, busyHour, percentile95, growth, daysUntilFull, thisHour };
}
