/** The safe margin of the day ahead: a quantile of past errors, sized for the lead time and the hour of the day. */

/** Of a hindcast, in logarithms. `hour` counts from any fixed one. */
export interface PastError {
  band: number;
  hour: number;
  error: number;
  weight: number;
}

/** Fewer errors than about two days of hindcasts give say too little of the margin. */
const FEWEST_ERRORS = 200;
/** Hours of the day share their errors with neighbours about this many hours away. */
const NEIGHBOUR_HOURS = 3;
/** The weights were chosen on the same errors, which flatters them by about this much. */
const OPTIMISM = 1.05;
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
  return Math.exp(-((Math.min(apart, 24 - apart) / NEIGHBOUR_HOURS) ** 2) / 2);
}

/** Gives the margin for a band of leads and an hour; null with too few errors. */
export function safeMargins(
  errors: PastError[],
  bands: number,
  confidence: number,
): ((band: number, hour: number) => number) | null {
  if (errors.length < FEWEST_ERRORS) return null;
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
  return (band, hour) => Math.max(OPTIMISM * quantile * size(band, hour), LEAST_MARGIN);
}
