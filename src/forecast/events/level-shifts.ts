/** Finds the hours at which a link's level changed at once, and stayed changed. */
import { WEEK_HOURS } from '../outlook/hourly-memory.js';
import { hourAt } from '../outlook/profiles.js';
import { medianAt, upTo } from './median.js';

/** A step is measured over these numbers of hours either side: it is sudden, and it lasts. */
const SPANS = [6, 24, 72];
/** The hours that must have followed it. */
const FEWEST_HOURS = 24;
const LEAST_SIZE = Math.log(1.15);
/** Its size at once, over its size from the week before to the week after. */
const SUDDENNESS = { least: 0.6, most: 2 };
const MOST_SHIFTS = 4;
const NEAR_WEEKS = [-3, -2, -1, 1, 2, 3].map((week) => week * WEEK_HOURS);
const NEAR_HOURS = [-2, -1, 0, 1, 2];
const WEEK = upTo(WEEK_HOURS);

/** A shift with this score is beyond doubt. */
export const CLEAR_SCORE = 3.5;

/** From index `hour` on, the logs are higher by `size`. The `score` is in standard deviations of the link's other steps. */
export interface Shift {
  hour: number;
  size: number;
  score: number;
}

export function withoutShift(logs: Float64Array, { hour, size }: Omit<Shift, 'score'>): Float64Array {
  return logs.map((log, at) => (at < hour ? log : log - size));
}

function around(values: Float64Array, hour: number, steps: number[]): number {
  return medianAt(steps, (step) => hourAt(values, hour + step));
}

/** Gives the mean of the values from one index to before another; NaN where under `fewest` are known. */
function meansOf(values: Float64Array): (from: number, to: number, fewest: number) => number {
  const [totals, counts] = [new Float64Array(values.length + 1), new Float64Array(values.length + 1)];
  for (let at = 0; at < values.length; at++) {
    totals[at + 1] = totals[at] + (values[at] || 0);
    counts[at + 1] = counts[at] + Number(!Number.isNaN(values[at]));
  }
  return (from, to, fewest) => {
    const first = Math.max(from, 0);
    const end = Math.min(to, values.length);
    const count = counts[end] - counts[first];
    return count >= fewest ? (totals[end] - totals[first]) / count : NaN;
  };
}

/** Each hour over the same hour of the nearest weeks. */
function overWeeks(logs: Float64Array): Float64Array {
  return logs.map((log, hour) => log - around(logs, hour, NEAR_WEEKS));
}

/** Each hour over the usual shape of a day, which is far steadier where weekends are like other days. */
function overDays(logs: Float64Array): Float64Array {
  const mean = meansOf(logs);
  const days = upTo(Math.ceil(logs.length / 24)).map((day) => 24 * day);
  const shape = logs.map((log, hour) => log - mean(hour - 12, hour + 12, 20));
  const usual = upTo(24).map((hour) => around(shape, hour, days));
  return logs.map((log, hour) => log - usual[hour % 24]);
}

/** By each of those two measures, the step up at each hour. Bursts of an hour or two are passed over. */
function stepsOf(logs: Float64Array): Float64Array[] {
  return [overDays(logs), overWeeks(logs)].map((surprises) => {
    const mean = meansOf(surprises.map((_, hour) => around(surprises, hour, NEAR_HOURS)));
    return logs.map((_, hour) => {
      let total = 0;
      for (const span of SPANS) {
        const fewest = Math.min(span, FEWEST_HOURS) / 2;
        total += mean(hour, hour + span, fewest) - mean(hour - span, hour, fewest);
      }
      return total / SPANS.length;
    });
  });
}

/** The shift that is largest both at once and from one week to the next. */
function largestShift(logs: Float64Array, steps: Float64Array): Omit<Shift, 'score'> | undefined {
  const isPeak = (hour: number): boolean => {
    let peak = Math.abs(steps[hour]) > LEAST_SIZE / 2;
    for (let other = hour - 12; peak && other <= hour + 12; other++) peak = !(hourAt(steps, other) / steps[hour] > 1);
    return peak;
  };
  const overWeekBefore = (hour: number): number => hourAt(logs, hour) - hourAt(logs, hour - WEEK_HOURS);
  return upTo(logs.length - FEWEST_HOURS + 1)
    .filter(isPeak)
    .map((hour) => ({ hour, size: medianAt(WEEK, (later) => overWeekBefore(hour + later)) }))
    .filter(({ size }) => Math.abs(size) > LEAST_SIZE)
    .sort((one, other) => other.size * steps[other.hour] - one.size * steps[one.hour])
    .at(0);
}

/** Against the steps that are left `without` the shift; 0 for one that did not come at once. */
function scoreOf({ hour, size }: Omit<Shift, 'score'>, without: Float64Array): number {
  const hours = upTo(without.length);
  const { step, spread } = stepsOf(without)
    .map((steps) => ({ step: size + steps[hour], spread: 1.48 * medianAt(hours, (at) => Math.abs(steps[at])) }))
    .reduce((best, each) => (each.spread < best.spread && !Number.isNaN(each.step) ? each : best));
  const sudden = Math.abs(step) > LEAST_SIZE && step / size > SUDDENNESS.least && step / size < SUDDENNESS.most;
  return sudden ? Math.abs(step) / (spread + 1e-3) : 0;
}

/** By days, the end of a weekend may pass for it; by weeks, its echo a week later. So each proposes one. */
function clearestShift(logs: Float64Array): Shift | undefined {
  const [daily, weekly] = stepsOf(logs);
  const both = daily.map((step, hour) => (step + weekly[hour]) / 2 || step);
  return [both, weekly]
    .flatMap((steps) => largestShift(logs, steps) ?? [])
    .filter(({ hour }, at, all) => at === 0 || hour !== all[0].hour)
    .map((shift) => ({ ...shift, score: scoreOf(shift, withoutShift(logs, shift)) }))
    .sort((one, other) => other.score - one.score)
    .find(({ score }) => score > 0);
}

/** In hourly `logs`, of which NaN is not known. The largest comes first, and only the last may be in doubt. */
export function levelShifts(logs: Float64Array, most = MOST_SHIFTS): Shift[] {
  const shift = most > 0 ? clearestShift(logs) : undefined;
  if (!shift) return [];
  const others = shift.score >= CLEAR_SCORE ? levelShifts(withoutShift(logs, shift), most - 1) : [];
  return [shift, ...others.filter(({ hour }) => Math.abs(hour - shift.hour) >= FEWEST_HOURS)];
}
