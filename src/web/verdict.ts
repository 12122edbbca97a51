import type { Report } from '../pipeline/report.js';
import { formatNumber, formatRate } from '../units/format.js';

/** A report's answer, in a sentence or two. */
export function verdictOf({ state, forecast, settings, unit, warnings }: Report): string {
  if (state === 'stale') return 'No recent traffic has been measured, so there is no current forecast.';
  if (state === 'warming-up') return 'There are too few slots for a forecast.';
  if (state === 'idle') return 'The link carried no traffic.';
  const { overflowProbability = null, safeCapacity = null } = forecast ?? {};
  const safe = safeCapacity === null ? '' : ` A safe capacity is ${formatRate(safeCapacity, unit)}.`;
  if (overflowProbability === null || settings.capacity === null)
    return `Give a capacity and a buffer to forecast overflow.${safe}`;
  if (warnings.some(({ code }) => code === 'overloaded'))
    return `Overloaded: the mean load is at or above capacity.${safe}`;

  const figure = `overflow is forecast at ${formatNumber(overflowProbability)}`;
  const target = `the target of ${formatNumber(settings.target)}`;
  if (overflowProbability > settings.target) return `At risk: ${figure}, above ${target}.${safe}`;
  if ((safeCapacity ?? Infinity) > settings.capacity)
    return `Marginal: ${figure}, within ${target}, but with no safe margin.${safe}`;
  return `Within target: ${figure}, against ${target}.${safe}`;
}
