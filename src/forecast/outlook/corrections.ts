/** How a profile's recent errors carry on into the coming hours. */
import { TUNING } from '../tuning.js';
import { hourAt, lookBack, usualStep } from './profiles.js';
import { TrimmedMean } from './trimmed-mean.js';

const { corrections, latest: LATEST, peaks: PEAKS } = TUNING.outlook;

/** The hour under way, and the 24 after it. */
export const LEADS = 25;

const mean = new TrimmedMean(24);

/**
 * The log needs, less a share of how much further than usual each lay above its hour's mean. A need that rose with the
 * mean is a new level, while one that rose alone is mostly a burst. An hour whose mean is not known stays as it is.
 */
export function withUsualPeaks(logs: Float64Array, meanLogs: Float64Array): Float64Array {
  const peaks = logs.map((log, hour) => log - meanLogs[hour]);
  const usual = lookBack(peaks, peaks.length, 24, 24, PEAKS.days);
  return logs.map((log, hour) => log - (PEAKS.passing * (peaks[hour] - usual[hour]) || 0));
}

/** Of 24 errors, `step` hours apart, before `origin`. */
function lasting(errors: Float64Array, origin: number, step: number): number {
  for (let taken = 0; taken < 24; taken++) mean.add(hourAt(errors, origin - 1 - taken * step));
  return mean.take() || 0;
}

/**
 * The error of the last few hours. An hour's need is a peak, so one that stands alone above the others is a burst, and
 * seldom comes again. An hour counts less the further it lies from the newest, or from what came before that if lower.
 */
function latestError(errors: Float64Array, origin: number, day: number, step: number): number {
  const [newest, before] = [hourAt(errors, origin - 1), hourAt(errors, origin - 2)];
  const likely = Math.min(newest, before > day ? before : day);
  let [total, weights] = [0, 0];
  for (let age = 1; age <= LATEST.hours; age++) {
    const error = hourAt(errors, origin - age);
    if (Number.isNaN(error)) continue;
    const distance = Math.min(Math.abs(error - likely) / step || 0, LATEST.mostDistance);
    const weight = Math.exp(-age * LATEST.fading - LATEST.sharpness * distance);
    total += weight * error;
    weights += weight;
  }
  return weights > 0 ? total / weights : day;
}

/** Gives, for an origin, each correction's forecast of each lead from the hours before it. */
export function corrected(logs: Float64Array, profile: Float64Array): (origin: number) => number[][] {
  const errors = logs.map((log, hour) => log - profile[hour]);
  const step = usualStep(errors, 1);
  const fades = corrections.map(({ hours }) =>
    Array.from({ length: LEADS }, (_, lead) => Math.exp(-(lead + 1) / hours)),
  );
  return (origin) => {
    const [day, week] = [lasting(errors, origin, 1), lasting(errors, origin, 7)];
    const latest = latestError(errors, origin, day, step);
    return corrections.map(({ ofDay, ofWeek }, index) => {
      const level = ofDay * day + ofWeek * week;
      return fades[index].map((left, lead) => profile[origin + lead] + level + left * (latest - level));
    });
  };
}
