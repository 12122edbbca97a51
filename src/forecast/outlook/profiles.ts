/**
 * What an hour usually needs, in four ways. Each looks only at hours a day or more before the one that it speaks of, so
 * one series serves the forecast and every hindcast. No calendar is used: weekends and time zones are in the data.
 */
import { WEEK_HOURS } from './hourly-memory.js';
import { TrimmedMean } from './trimmed-mean.js';

/** How much of the difference between two weekdays in past weeks is expected again. */
const WEEKDAY_SHARE = 0.7;
const WEEKS = 4;
/** Weekdays are compared over this many hours either side. */
const AROUND = 3;

/** Log needs by hour; NaN is an hour that is not known. */
type Hours = Float64Array;

export function hourAt(hours: Hours, index: number): number {
  return index >= 0 && index < hours.length ? hours[index] : NaN;
}

/** The same hour in the last `count` periods, and `around` hours either side of it. */
function sameHour(logs: Hours, length: number, period: number, count: number, around = 0): Hours {
  const mean = new TrimmedMean(count * (2 * around + 1));
  return new Float64Array(length).map((_, hour) => {
    for (let back = period; back <= count * period; back += period) {
      for (let lag = Math.max(back - around, 24); lag <= back + around; lag++) mean.add(hourAt(logs, hour - lag));
    }
    return mean.take();
  });
}

/** For each hour, how far it lay above the same hour `days` earlier, in past weeks; 0 where that is not known. */
function weekdayOffsets(logs: Hours, length: number, days: number): Hours {
  const [totals, counts] = [new Float64Array(length + 1), new Float64Array(length + 1)];
  for (let hour = 0; hour < length; hour++) {
    const step = hourAt(logs, hour) - hourAt(logs, hour - 24 * days);
    totals[hour + 1] = totals[hour] + (step || 0);
    counts[hour + 1] = counts[hour] + Number(!Number.isNaN(step));
  }
  const mean = new TrimmedMean(WEEKS);
  return new Float64Array(length).map((_, hour) => {
    for (let week = 1; week <= WEEKS; week++) {
      const from = Math.max(hour - week * WEEK_HOURS - AROUND, 0);
      const to = Math.max(hour - week * WEEK_HOURS + AROUND + 1, 0);
      mean.add((totals[to] - totals[from]) / (counts[to] - counts[from]));
    }
    return mean.take() || 0;
  });
}

/** The same hour of the last fortnight, each day moved by how its weekday differs from this one. */
function weekdayAdjusted(logs: Hours, length: number): Hours {
  const offsets = [1, 2, 3, 4, 5, 6].map((days) => weekdayOffsets(logs, length, days));
  const mean = new TrimmedMean(14);
  return new Float64Array(length).map((_, hour) => {
    for (let days = 1; days <= 14; days++) {
      mean.add(hourAt(logs, hour - 24 * days) + (days % 7 && WEEKDAY_SHARE * offsets[(days % 7) - 1][hour]));
    }
    return mean.take();
  });
}

/** Each has `length` hours, and they are NaN at the same ones: those with no like hour in four weeks. */
export function profilesOf(logs: Hours, length: number): Hours[] {
  const profiles = [
    weekdayAdjusted(logs, length),
    sameHour(logs, length, 24, 4),
    sameHour(logs, length, 24, 7, 1),
    sameHour(logs, length, WEEK_HOURS, WEEKS),
  ];
  for (let hour = 0; hour < length; hour++) {
    const known = profiles.find((profile) => !Number.isNaN(profile[hour]))?.[hour] ?? NaN;
    for (const profile of profiles) if (Number.isNaN(profile[hour])) profile[hour] = known;
  }
  return profiles;
}
