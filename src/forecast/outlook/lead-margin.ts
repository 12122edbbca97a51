/** The safe margin of the day ahead: a quantile of past errors, sized for the lead time and the hour of the day. */
import { TUNING } from '../tuning.js';

const { margin: MARGIN } = TUNING.outlook;

/** Of a hindcast, in logarithms. `hour` counts from any fixed one. */
export interface PastError {
  band: number;
  hour: number;
  error: number;
  weight: number;
}

/** Covers the rounding of the stored needs on a link whose days repeat exactly. */
const LEAST_MARGIN = 0.002;

/** The mean absolute error of each group, with `share` of each other group's errors mixed in. */
function errorSizes(
  errors: PastError[],
  groups: number,
  groupOf: (error: PastError) => number,
  share: (one: number, other: number) => number,
): number[] {
  const [totals, weights] = [new Float64Array(groups), new Float64Array(groups)];
  for (const each of errors) {
    totals[groupOf(each)] += each.weight * Math.abs(each.error);
    weights[groupOf(each)] += each.weight;
  }
  return Array.from(totals, (_, group) => {
    const mixed = (values: Float64Array): number =>
      values.reduce((sum, value, other) => sum + value * share(group, other), 0);
    return mixed(totals) / mixed(weights) + 1e-9;
  });
}

function nearness(hour: number, other: number): number {
  const apart = Math.abs(hour - other);
  return Math.exp(-((Math.min(apart, 24 - apart) / MARGIN.neighbourHours) ** 2) / 2);
}

/** Gives the margin for a band of leads and an hour; null with too few errors. */
export function safeMargins(
  errors: PastError[],
  bands: number,
  confidence: number,
): ((band: number, hour: number) => number) | null {
  if (errors.length < MARGIN.fewestErrors) return null;
  const byLead = errorSizes(
    errors,
    bands,
    ({ band }) => band,
    (one, other) => (one === other ? 1 : 1e-6),
  );
  const byHour = errorSizes(errors, 24, ({ hour }) => hour % 24, nearness);
  // An hour's own errors are few, so only half of their difference from the others' is believed.
  const size = (band: number, hour: number): number => byLead[band] * Math.sqrt(byHour[hour % 24]);
  const scaled = errors
    .filter(({ error }) => error > 0)
    .map(({ band, hour, error, weight }) => ({ value: error / size(band, hour), weight }))
    .sort((one, other) => other.value - one.value);
  let misses = (1 - confidence) * errors.reduce((sum, { weight }) => sum + weight, 0);
  const quantile = scaled.find(({ weight }) => (misses -= weight) < 0)?.value ?? 0;
  return (band, hour) => Math.max(MARGIN.optimism * quantile * size(band, hour), LEAST_MARGIN);
}
