/**
 * What an hour usually needs, in three ways. Each looks only at hours a day or more before the one that it speaks of, so
 * one series serves the forecast and every hindcast. No calendar is used: weekends and time zones are in the data.
 */
import { TUNING } from '../tuning.js';
import { WEEK_HOURS } from './hourly-memory.js';
import { TrimmedMean } from './trimmed-mean.js';

const { weekdays, profiles: PROFILES, hindcasts } = TUNING.outlook;
/** The oldest hindcast looks back on a week of errors. */
const REACH = hindcasts.reach + WEEK_HOURS;

/** Log needs by hour; NaN is an hour that is not known. */
type Hours = Float64Array;

export function hourAt(hours: Hours, index: number): number {
  return index >= 0 && index < hours.length ? hours[index] : NaN;
}

/** For each of `length` hours, the trimmed mean of `count` hours: the one `nearest` before it, and every `step` back. */
export function lookBack(hours: Hours, length: number, nearest: number, step: number, count: number): Hours {
  const mean = new TrimmedMean(count);
  const means = new Float64Array(length);
  for (let hour = 0; hour < length; hour++) {
    for (let taken = 0; taken < count; taken++) mean.add(hourAt(hours, hour - nearest - taken * step));
    means[hour] = mean.take();
  }
  return means;
}

/**
 * The same hour of the last `weeks`, and what is `expected` of it as one more. So where there are only two, a holiday or an
 * outage in one of them is not taken for a habit.
 */
function likeWeeks(hours: Hours, expected: Hours, weeks: number): Hours {
  const mean = new TrimmedMean(weeks + 1);
  return expected.map((prior, hour) => {
    for (let week = 1; week <= weeks; week++) mean.add(hourAt(hours, hour - week * WEEK_HOURS));
    if (hour >= 2 * WEEK_HOURS) mean.add(prior);
    return mean.take();
  });
}

/** The median size of the changes over `lag` hours, in the last fortnight. */
export function usualStep(hours: Hours, lag: number, end = hours.length): number {
  const steps = Float64Array.from({ length: 2 * WEEK_HOURS }, (_, age) =>
    Math.abs(hourAt(hours, end - 1 - age) - hourAt(hours, end - 1 - age - lag)),
  );
  const known = steps.filter((step) => step >= 0).sort();
  return (known[known.length >> 1] || 0) + 1e-6;
}

interface Past {
  logs: Hours;
  /** Of the week that ends with each hour. */
  levels: Hours;
  /** How far the hours around each lay above the level, in earlier weeks. */
  weekly: Hours;
  /** Of a day's change. */
  step: number;
}

/**
 * The same hour of earlier days. A day weighs more if it is recent, and if its weekday has been like this one at this
 * time: so Saturdays learn from Sundays, and the nights of all days from each other.
 */
function likeDays({ logs, levels, weekly, step }: Past, tuning: (typeof PROFILES)['steady' | 'sharp']): Hours {
  const { days, halfLife, levelShare, neighbours } = tuning;
  const byAge = Array.from({ length: days + 1 }, (_, age) => 2 ** (-age / halfLife));
  const [offsets, likeness, mean] = [new Float64Array(7), new Float64Array(7), new TrimmedMean(days)];
  const shapes = logs.map((log, hour) => log - levelShare * levels[hour]);
  const profile = weekly.map((own, hour) => {
    if (hour < logs.length - REACH) return NaN;
    for (let apart = 0; apart < 7; apart++) {
      const offset = own - hourAt(weekly, hour - 24 * apart) || 0;
      offsets[apart] = weekdays.share * offset;
      likeness[apart] = Math.exp(-Math.min((weekdays.sharpness * Math.abs(offset)) / step, weekdays.mostDistance));
    }
    for (let age = 1; age <= days; age++)
      mean.add(hourAt(shapes, hour - 24 * age) + offsets[age % 7], likeness[age % 7] * byAge[age]);
    return mean.take();
  });
  return profile.map((own, hour) => {
    const [before, after] = [hourAt(profile, hour - 1) - own || 0, hourAt(profile, hour + 1) - own || 0];
    return own + neighbours * (before + after) + levelShare * hourAt(levels, hour - 24);
  });
}

/** Each has `length` hours, and they are NaN at the same ones: those with no like hour in four weeks. */
export function profilesOf(logs: Hours, length: number): Hours[] {
  // Every seventh hour of a week visits each hour of the day once.
  const levels = lookBack(logs, length, 0, 7, 24);
  for (let hour = 1; hour < length; hour++) if (Number.isNaN(levels[hour])) levels[hour] = levels[hour - 1];
  const relative = logs.map((log, hour) => log - levels[hour]);
  const around = lookBack(relative, logs.length, -weekdays.around, 1, 2 * weekdays.around + 1);
  const weekly = likeWeeks(around, lookBack(around, length, 48, 24, 7), weekdays.weeks);
  const past = { logs, levels, weekly, step: usualStep(logs, 24) };
  const steady = likeDays(past, PROFILES.steady);
  const profiles = [steady, likeDays(past, PROFILES.sharp), likeWeeks(logs, steady, PROFILES.weeks)];
  for (let hour = 0; hour < length; hour++) {
    const known = profiles.find((profile) => !Number.isNaN(profile[hour]))?.[hour] ?? NaN;
    for (const profile of profiles) if (Number.isNaN(profile[hour])) profile[hour] = known;
  }
  return profiles;
}
