/** How fast the busy hour's need grows, and when it will reach the capacity. */
import { normalQuantile } from '../../numeric/normal.js';
import { findRoot } from '../../numeric/root.js';
import { withoutShift, type Shift } from '../events/level-shifts.js';
import { average } from '../weighted.js';
import { hourAt } from './profiles.js';
import { fitTrend, type History, type Trend } from './trend.js';
import { trimmedMean } from './trimmed-mean.js';

/** A later day is never. */
export const LONGEST_DAYS = 3650;
/** Growth is read from this many of each day's busiest hours, whose mean is steadier than the busiest alone. */
const TREND_HOURS = 6;
/** A shift with this score is as likely as not. */
const EVEN_SCORE = 2.5;

export interface Growth {
  /** The median factor in 30 days, and the ends of its range at the link's confidence. */
  perMonth: number;
  low: number;
  high: number;
  /** The median; null if never, or with no capacity. */
  daysUntilFull: number | null;
}

/** With the log of what the busy hour needs today, and the confidence of the range. */
export interface BusyTrend extends Trend {
  level: number;
  confidence: number;
}

/** For each past 24 hours, oldest first, the mean log need of its `count` busiest. */
function dailyLevels(logs: Float64Array, count: number): Float64Array {
  const first = logs.length % 24;
  return Float64Array.from({ length: Math.floor(logs.length / 24) }, (_, day) => {
    const hours = logs.subarray(first + 24 * day, first + 24 * (day + 1)).filter((log) => !Number.isNaN(log));
    return hours.length >= 20 ? average(hours.sort().subarray(-count)) : NaN;
  });
}

/** The busiest weekday's peak in the last three weeks, each moved on to today. */
function busyLevel(logs: Float64Array, slope: number): number {
  const peaks = dailyLevels(logs, 1).reverse();
  const today = (age: number): number => hourAt(peaks, age) + slope * (age + 0.5);
  const weekdays = [0, 1, 2, 3, 4, 5, 6].map((age) => trimmedMean([today(age), today(age + 7), today(age + 14)]));
  const sinceThen = trimmedMean(weekdays.map((usual, age) => today(age) - usual)) || 0;
  return Math.max(...weekdays.filter(Number.isFinite)) + sinceThen;
}

/** The largest shift is no growth, and nor is one back again. More steps the same way are. */
function oneOff(shifts: Shift[]): Shift[] {
  const [first] = shifts;
  return shifts.length > 0 ? [first, ...shifts.filter(({ size }) => size * first.size < 0).slice(0, 1)] : [];
}

function historyOf(logs: Float64Array, shifts: Shift[], weight: number): History {
  return {
    levels: dailyLevels(shifts.reduce(withoutShift, logs), TREND_HOURS),
    shifts: shifts.map(({ hour }) => Math.round((hour - (logs.length % 24)) / 24)),
    weight,
  };
}

/** `logs` are hourly log needs up to now, with these `shifts` in them. */
export function busyTrend(logs: Float64Array, shifts: Shift[], confidence: number): BusyTrend {
  const left = oneOff(shifts);
  // Only the last shift can be in doubt.
  const doubt = 1 / (1 + Math.exp(((left.at(-1)?.score ?? Infinity) ** 2 - EVEN_SCORE ** 2) / 2));
  const trend = fitTrend([historyOf(logs, left, 1 - doubt), historyOf(logs, left.slice(0, -1), doubt)], confidence);
  const known = doubt < 1 / 2 ? left : left.slice(0, -1);
  const level =
    busyLevel(known.reduce(withoutShift, logs), trend.slope) + known.reduce((total, { size }) => total + size, 0);
  return { ...trend, level, confidence };
}

/** The days until a `rise` from 0 reaches the `gap`, in logarithms. */
function daysFor(rise: (days: number) => number, gap: number): number {
  if (rise(0) >= gap) return 0;
  return rise(LONGEST_DAYS) < gap ? LONGEST_DAYS : findRoot((days) => rise(days) - gap, 0, LONGEST_DAYS, 0.01);
}

/**
 * The growth, and the range of the day on which the need reaches `full`, where the median has such a day. The early end takes
 * growth to be exponential, and the late end linear.
 */
export function growthTowards(
  { slope, low, high, level, swing, confidence }: BusyTrend,
  full: number | null,
): { growth: Growth; daysUntilFull: { low: number; high: number } | null } {
  const gap = Math.log(full ?? Infinity) - level;
  const median = Number.isNaN(gap) ? LONGEST_DAYS : daysFor((days) => slope * days, gap);
  const factors = { perMonth: Math.exp(30 * slope), low: Math.exp(30 * low), high: Math.exp(30 * high) };
  if (median === LONGEST_DAYS) return { growth: { ...factors, daysUntilFull: null }, daysUntilFull: null };
  const doubt = (end: number, days: number): number =>
    Math.hypot((end - slope) * days, normalQuantile((1 + confidence) / 2) * Math.sqrt(swing));
  const earliest = daysFor((days) => slope * days + doubt(high, days), gap);
  const latest = median && daysFor((days) => Math.log1p(Math.max(slope * days - doubt(low, days), -0.5)), gap);
  return {
    growth: { ...factors, daysUntilFull: Math.round(median) },
    // The busiest weekday may then be up to a week away.
    daysUntilFull: { low: Math.floor(earliest), high: latest && Math.min(Math.ceil(latest) + 6, LONGEST_DAYS) },
  };
}
