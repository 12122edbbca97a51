/** When the busy hour's need will reach the capacity, if it goes on growing as it has. */
import { findRoot } from '../../numeric/root.js';
import { average } from '../weighted.js';
import { hourAt } from './profiles.js';
import { trimmedMean } from './trimmed-mean.js';

/** Two weeks of comparisons with the week before. */
const FEWEST_STEPS = 14;
const LONGEST_DAYS = 3650;
/** Growth counts as shown, and the range is drawn, at this many standard errors. */
const REACH = 2;

/** Growth is read from this many of each day's busiest hours, whose mean is steadier than the busiest alone. */
const TREND_HOURS = 6;

/** For each past 24 hours, newest first, the mean log need of its `count` busiest. */
function dailyPeaks(logs: Float64Array, count: number): Float64Array {
  return Float64Array.from({ length: Math.floor(logs.length / 24) }, (_, age) => {
    const hours = logs
      .subarray(logs.length - 24 * (age + 1), logs.length - 24 * age)
      .filter((log) => !Number.isNaN(log));
    return hours.length >= 20 ? average(hours.sort().subarray(-count)) : NaN;
  });
}

/** The standard deviation of normal values with this trimmed mean distance from 0. */
function spreadOf(deviations: Float64Array): number {
  return 1.43 * trimmedMean(deviations.map(Math.abs));
}

interface Trend {
  /** Of the logarithm, a day. */
  growth: number;
  growthError: number;
  /** The variance that a day adds to the level, and the standard deviation of one day's peak about it. */
  wander: number;
  noise: number;
}

/**
 * Each day is compared with the same weekday a week before. Successive comparisons are alike where the level wanders,
 * and then a week of them is worth only one.
 */
function fitTrend(peaks: Float64Array): Trend | null {
  const steps = peaks.map((peak, age) => peak - hourAt(peaks, age + 7));
  const count = steps.filter((step) => !Number.isNaN(step)).length;
  if (count < FEWEST_STEPS) return null;
  const weekly = trimmedMean(steps);
  const spread = spreadOf(steps.map((step) => step - weekly));
  const jitter = spreadOf(steps.map((step, age) => step - hourAt(steps, age + 1))) / Math.SQRT2;
  // A short series hides part of its own correlation.
  const correlation = Math.min(Math.max(1 - (jitter / spread) ** 2 || 0, 0) + 3 / count, 1);
  return {
    growth: weekly / 7,
    growthError: (spread / 7) * Math.sqrt((1 + 8 * correlation) / count),
    wander: (correlation * spread ** 2) / 7,
    noise: jitter / Math.SQRT2 || 0,
  };
}

/** The busiest weekday's peak in the last three weeks, each moved on to today. */
function busyLevel(peaks: Float64Array, growth: number): number {
  const today = (age: number): number => hourAt(peaks, age) + growth * (age + 0.5);
  const weekdays = [0, 1, 2, 3, 4, 5, 6].map((age) => trimmedMean([today(age), today(age + 7), today(age + 14)]));
  const sinceThen = trimmedMean(weekdays.map((usual, age) => today(age) - usual)) || 0;
  return Math.max(...weekdays.filter(Number.isFinite)) + sinceThen;
}

/** With the log of what the busy hour needs today. */
export interface BusyTrend extends Trend {
  level: number;
}

/** `logs` are hourly log needs up to now. Null with too few days. */
export function busyTrend(logs: Float64Array): BusyTrend | null {
  const peaks = dailyPeaks(logs, 1);
  const trend = fitTrend(dailyPeaks(logs, TREND_HOURS));
  return trend && { ...trend, noise: fitTrend(peaks)?.noise ?? 0, level: busyLevel(peaks, trend.growth) };
}

/** The early end takes growth to be exponential and the late end linear. Null without evidence of growth. */
export function daysUntilFull(trend: BusyTrend | null, capacity: number): { low: number; high: number } | null {
  if (!trend || !(trend.growth > REACH * trend.growthError + 1e-5)) return null;
  const { growth, growthError, wander, noise, level } = trend;
  const gap = Math.log(capacity) - level;
  if (!Number.isFinite(gap)) return null;
  const error = (days: number): number => REACH * Math.sqrt((growthError * days) ** 2 + wander * days + noise ** 2);
  const reached = (rise: (days: number) => number): number => {
    if (rise(0) >= gap) return 0;
    return rise(LONGEST_DAYS) < gap ? LONGEST_DAYS : findRoot((days) => rise(days) - gap, 0, LONGEST_DAYS, 0.01);
  };
  const low = reached((days) => growth * days + error(days));
  const high = reached((days) => Math.log1p(Math.max(growth * days - error(days), -0.5)));
  // The busiest weekday may then be up to a week away.
  return { low: Math.floor(low), high: high && Math.min(Math.ceil(high) + 6, LONGEST_DAYS) };
}
