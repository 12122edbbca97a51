import type { Report } from './report.js';

/** What a list of links says of each. Capacities are per second. */
export interface Summary extends Pick<
  Report,
  'link' | 'unit' | 'slotSeconds' | 'slots' | 'state' | 'verdict' | 'warnings'
> {
  capacity: number | null;
  target: number;
  overflowProbability: number | null;
  safeCapacity: number | null;
  /** As measured: in the window, and in its newest slots. */
  lossRatio: number | null;
  recentLossRatio: number | null;
}

export function summaryOf(report: Report): Summary {
  const { link, unit, slotSeconds, slots, state, verdict, warnings, settings, forecast, measured } = report;
  const { capacity, target } = settings;
  const { overflowProbability = null, safeCapacity = null } = forecast ?? {};
  const { lossRatio, recentLossRatio } = measured;
  const figures = { capacity, target, overflowProbability, safeCapacity, lossRatio, recentLossRatio };
  return { link, unit, slotSeconds, slots, state, verdict, warnings, ...figures };
}
