import type { Report } from '../pipeline/report.js';
import { formatNumber, formatRate } from '../units/format.js';

/** How a link can stand, with the most pressing first. */
export const STANDINGS = [
  'overloaded',
  'at-risk',
  'marginal',
  'stale',
  'within-target',
  'no-forecast',
  'warming-up',
  'idle',
] as const;
export type Standing = (typeof STANDINGS)[number];

/** What a link is judged by, as the list of links gives it. */
export interface Outline extends Pick<Report, 'state' | 'warnings'> {
  capacity: number | null;
  target: number;
  overflowProbability: number | null;
  safeCapacity: number | null;
}

export function outlineOf({ state, warnings, settings: { capacity, target }, forecast }: Report): Outline {
  const { overflowProbability = null, safeCapacity = null } = forecast ?? {};
  return { state, warnings, capacity, target, overflowProbability, safeCapacity };
}

export function standingOf({
  state,
  warnings,
  capacity,
  target,
  overflowProbability,
  safeCapacity,
}: Outline): Standing {
  if (state !== 'ready') return state;
  if (overflowProbability === null || capacity === null) return 'no-forecast';
  if (warnings.some(({ code }) => code === 'overloaded')) return 'overloaded';
  if (overflowProbability > target) return 'at-risk';
  return (safeCapacity ?? Infinity) > capacity ? 'marginal' : 'within-target';
}

/** A report's answer, in a sentence or two. */
export function verdictOf(report: Report): string {
  const outline = outlineOf(report);
  const { overflowProbability, safeCapacity } = outline;
  const safe = safeCapacity === null ? '' : ` A safe capacity is ${formatRate(safeCapacity, report.unit)}.`;
  const figure = `overflow is forecast at ${formatNumber(overflowProbability ?? NaN)}`;
  const target = `the target of ${formatNumber(outline.target)}`;
  return {
    overloaded: `Overloaded: the mean load is at or above capacity.${safe}`,
    'at-risk': `At risk: ${figure}, above ${target}.${safe}`,
    marginal: `Marginal: ${figure}, within ${target}, but with no safe margin.${safe}`,
    stale: 'No recent traffic has been measured, so there is no current forecast.',
    'within-target': `Within target: ${figure}, against ${target}.${safe}`,
    'no-forecast': `Give a capacity and a buffer to forecast overflow.${safe}`,
    'warming-up': 'There are too few slots for a forecast.',
    idle: 'The link carried no traffic.',
  }[standingOf(outline)];
}
